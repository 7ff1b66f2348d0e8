#pragma once

#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>

namespace ompl_tamp::detail::arm
{
    /** A load, as a point that has its mass. */
    struct Payload
    {
        std::size_t link{0};
        double mass{0.};
        Eigen::Vector3d center{Eigen::Vector3d::Zero()};  ///< in the link's frame
    };

    /** The torque or the force on each variable that gives this motion under gravity, without friction. It is the
        recursive Newton-Euler algorithm, in the world's frame. */
    Joints inverseDynamics(const KinematicTree &tree, const Payload &payload, const Joints &position,
                           const Joints &velocity, const Joints &acceleration);
}  // namespace ompl_tamp::detail::arm
