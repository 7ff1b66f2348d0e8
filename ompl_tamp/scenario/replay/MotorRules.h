#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>

/** An arm's limits on jerk and effort, for plans that have passed the replay. All throw Fault. */
namespace ompl_tamp::detail
{
    void requireJerkLimits(const Scenario &scenario, const Trajectory &plan);

    /** At `time` into a step, with the loads that the trace has. The efforts come from virtual work, with differences
       of the links' poses, and so share nothing with the planner's recursion. */
    void requireEffortLimits(const Scenario &scenario, const ArmTrace &trace, const std::vector<double> &state,
                             const std::vector<double> &control, double time);
}  // namespace ompl_tamp::detail
