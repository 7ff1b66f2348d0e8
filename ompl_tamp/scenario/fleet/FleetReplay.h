#pragma once

#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    /** Throws FileError for what one robot that drives or flies can be asked, and several cannot. */
    void requireRulesOfFleet(const Scenario &fleet);

    /** Whether the actions, sorted by time, do the task, with each robot that drives or flies in its action's region.
     */
    std::optional<std::string> findFaultInActions(const Scenario &fleet, const Trajectory &plan);

    /** Holds each robot to the rules for one, and then all of them to one task and to keeping clear of each other. */
    ReplayVerdict replayFleet(const Scenario &fleet, const Trajectory &plan, const ReplayRules &rules);
}  // namespace ompl_tamp::detail
