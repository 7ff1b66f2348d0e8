#pragma once

#include <ompl_tamp/scenario/convoy/Course.h>

namespace ompl_tamp::detail::convoy
{
    /** The course of each robot. The first step of each leg `needs` all that must be done before any step of that leg,
        and there is no cycle among these needs. `plan` must have passed the replay. Throws Error if no order is found.
     */
    std::vector<Course> orderedCourses(const Scenario &fleet, const Trajectory &plan, double tolerance);
}  // namespace ompl_tamp::detail::convoy
