#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Takes a plan that ignores the scenario's moving obstacles through them, one motion after another, each by a
        search of at most `expansions`. Nothing if it finds no way. */
    std::optional<Trajectory> throughMovers(const Scenario &scenario, const Result &plan, unsigned expansions,
                                            const StopCondition &stop);
}  // namespace ompl_tamp::detail
