#pragma once

#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    /** Throws FileError for a key that one arm can be given, and several cannot. */
    void requireRulesOfArmFleet(const Scenario &fleet);

    /** Holds each arm to the rules for one, and then all of them to one task and to keeping clear of each other.
        As for one arm, only a plan is held to margins, path constraints, and limits on jerk and effort. `plan` must
       have a trajectory for each robot. */
    ReplayVerdict replayArmFleet(const Scenario &fleet, const Trajectory &plan, const ReplayRules &rules);
}  // namespace ompl_tamp::detail
