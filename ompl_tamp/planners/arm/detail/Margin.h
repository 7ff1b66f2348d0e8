#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

/** The arm's margin from obstacles. It gives way between a link and an obstacle that are nearer at an end of a motion.
 */
namespace ompl_tamp::detail::arm
{
    using TightPairs = std::vector<spheres::Obstacles::LinkAndSolid>;

    /** The least gap that the collision test is sure to accept as keeping the margin. */
    double safeMargin(const Model &model);

    /** The links, and the load, that are nearer to an obstacle than the safeMargin(), in order. */
    TightPairs findTightPairs(const Model &model, const spheres::Obstacles &obstacles, const Joints &joints,
                              const std::optional<PlacedSolid> &load);

    /** A free, straight step away from `end` that leaves as few of its tight pairs tight as possible; or nothing if no
        step helps. `load` is in the tool's frame. */
    std::optional<Joints> stepIntoMargin(const Context &context, const CollisionChecker &checker,
                                         const Constraints &constraints, const Joints &end,
                                         const std::optional<PlacedSolid> &load);
}  // namespace ompl_tamp::detail::arm
