#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** Checks of a legged robot's motion, from the scenario's shapes alone: they use neither Terrain nor free spaces. */
namespace ompl_tamp::detail
{
    /** Waypoints, against the obstacles that are known. */
    std::optional<std::string> findFaultInWaypoints(const Scenario &scenario, const Result &plan);

    /** A run, against the hidden obstacles too, with its controls. */
    std::optional<std::string> findFaultInLeggedRun(const Scenario &scenario, const Run &run);
}  // namespace ompl_tamp::detail
