#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>

#include <ompl/base/Planner.h>

/** What the report draws of a geometric planner's work in a planar scenario. */
namespace ompl_tamp::detail
{
    /** The cells that `belief` takes to be occupied, and the obstacles that sensing corrected.
     */
    void drawBelief(const RoadmapWorld &world, const RoadmapWorld::Belief &belief, std::vector<Layer> &layers);

    /** If `byRisk`, the weights of the planner's edges are their risks. */
    void drawRoadmap(const ompl::base::Planner &planner, bool byRisk, std::vector<Layer> &layers);

    /** The risk of each edge of the path and the places sensed, from the result's tables. */
    void drawRisks(const RoadmapWorld &world, double sensingRange, Result &result);
}  // namespace ompl_tamp::detail
