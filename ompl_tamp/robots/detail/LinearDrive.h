#pragma once

#include <ompl_tamp/robots/RobotModel.h>
#include <ompl_tamp/robots/Vehicle.h>

#include <Eigen/Core>

#include <optional>

namespace ompl_tamp::detail
{
    /** The kinematics of a base whose velocity in its own frame is linear in its controls. */
    struct LinearDrive
    {
        /** Forwards, to the left, and the turn rate. */
        Eigen::Vector3d velocityOf(const double *control) const
        {
            return jacobian * Eigen::Map<const Eigen::VectorXd>(control, jacobian.cols());
        }

        Eigen::Matrix3Xd jacobian;  ///< the velocity for one unit of each control
        Eigen::VectorXd forward;    ///< the control that drives straight ahead at 1 m/s
        Eigen::VectorXd turn;       ///< the control that turns on the spot at 1 rad/s
        VehicleLimits limits;       ///< of which the speed and the turn rate can be had at once
    };

    /** Measures the drive by calling the model's rate() in `area`. If the model has none that can stop, drive ahead
        and turn on the spot, the reason goes to `whyNot`. */
    std::optional<LinearDrive> findLinearDrive(const RobotModel &model, const Box2 &area,
                                               std::string *whyNot = nullptr);

    /** Whether the state begins with a position in the plane and an angle. */
    bool hasPlanarPose(const RobotModel &model);
}  // namespace ompl_tamp::detail
