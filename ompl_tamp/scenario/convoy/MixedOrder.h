#pragma once

#include <ompl_tamp/scenario/convoy/ArmCourse.h>
#include <ompl_tamp/scenario/convoy/Course.h>

namespace ompl_tamp::detail::convoy
{
    /** Puts the vehicles in the place of their stand-ins, in all that these and the arms need of each other. `all` has
       a course for each robot of the scenario, and `vehicles` are the indices of those that `courses` are of.
       Afterwards every need refers to a robot by such an index. Throws Error if the robots could then wait for each
       other. */
    void joinOrders(std::vector<ArmCourse> &all, const std::vector<std::size_t> &vehicles,
                    std::vector<Course> &courses);
}  // namespace ompl_tamp::detail::convoy
