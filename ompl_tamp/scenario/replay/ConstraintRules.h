#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Holds an arm's plan, which has passed the replay, to its path constraints, its objects' tilts and its limits on
        effort, at the ends of each step and every few milliseconds within. Throws Fault. */
    void requireConstraintsAndEfforts(const Scenario &scenario, const Trajectory &plan);
}  // namespace ompl_tamp::detail
