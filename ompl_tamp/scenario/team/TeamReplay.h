#pragma once

#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    /** Throws FileError for what several arms, or the vehicles beside them, cannot be asked. */
    void requireRulesOfTeam(const Scenario &team);

    /** Holds any vehicles to the rules of a fleet, and then the arms, with the vehicles' stand-ins, to their own. */
    ReplayVerdict replayTeam(const Scenario &team, const Trajectory &plan, const ReplayRules &rules);
}  // namespace ompl_tamp::detail
