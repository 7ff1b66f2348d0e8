#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail
{
    /** An arm's timed trajectory, or the joined one of several, as frames, with a pose for each body of the scenario's
     * drawing. */
    struct ArmAnimation
    {
        /** Throws Fault for an action that cannot happen. */
        ArmAnimation(const Scenario &scenario, const Trajectory &given);

        std::vector<std::vector<Eigen::Isometry3d>> frames;
        std::vector<double> times;
        std::vector<std::size_t> frameOfState;
    };
}  // namespace ompl_tamp::detail
