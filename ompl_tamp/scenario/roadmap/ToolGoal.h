#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** The `tool_goal` of a 3D scenario, which must have one. */
namespace ompl_tamp::detail
{
    /** Some that reach it, by inverse kinematics. If none is free, at most one that is not. */
    Table toolGoalConfigurations(const Scenario &scenario, const CollisionScene &scene, std::uint32_t seed);

    /** By the tree's own forward kinematics. */
    bool reachesToolGoal(const Scenario &scenario, const double *configuration);
}  // namespace ompl_tamp::detail
