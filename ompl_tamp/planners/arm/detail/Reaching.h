#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    /** Free configurations that put the tool at one pose, the most predictable first: those that follow from `seed`,
        and then those from random seeds. All that it is given must outlive it. */
    struct Reaching
    {
        /** Nothing once the seeds are used up. */
        std::optional<Joints> next();

        const Context &context;
        const Eigen::Isometry3d &tool;
        const Joints &seed;
        const spheres::Obstacles &obstacles;
        int region;  ///< that a base must be over, or NOTHING
        /** At 0 an arm has no random seeds. Under 1 it keeps its posture, and turns no joint the long way round. */
        double spread;
        /** Whether the first seed is a part of the way home, which keeps the posture from drifting over a long plan. */
        bool leansHome{true};
        int attempt{-2};  ///< the random ones count from 0
    };

    /** Random seeds for inverse kinematics. A base needs more, since most places for it are blocked. */
    constexpr int ARM_SEEDS = 3, BASE_SEEDS = 40;
}  // namespace ompl_tamp::detail::arm
