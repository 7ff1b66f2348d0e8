#pragma once

#include <ompl_tamp/scenario/convoy/ArmCourse.h>

namespace ompl_tamp::detail::convoy
{
    /** Each step comes to need the steps of other arms that the plan has earlier, and in which the two could touch if
        each strays by its own of the `tolerances`. Two stand-ins need nothing of each other. Every need points back in
       the plan's time, so there is no cycle. */
    void addNeedsOfPassing(std::vector<ArmCourse> &courses, const std::vector<double> &tolerances);
}  // namespace ompl_tamp::detail::convoy
