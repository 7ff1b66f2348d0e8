#pragma once

#include <ompl_tamp/collision/detail/BallCollision.h>
#include <ompl_tamp/robots/RobotModel.h>

namespace ompl_tamp::detail
{
    /** The world of a robot that flies. Its regions are in the order of the scenario's, which hold their names. */
    struct Airspace
    {
        Eigen::AlignedBox3d bounds;
        std::vector<SolidObstacle> obstacles;
        std::vector<std::size_t> hidden;   ///< those of them with `known: false`, in order
        std::vector<PlacedSolid> regions;  ///< boxes

        /** For the robot's ball, which may leave the bounds if they are only for its centre. */
        CollisionWorldPtr worldFor(const RobotModel &model, bool boundsAreForCenter) const
        {
            const Eigen::Vector3d far = Eigen::Vector3d::Constant(UNLIMITED);
            return std::make_shared<BallCollision>(model.description().bodies[0].radius(), obstacles,
                                                   boundsAreForCenter ? Eigen::AlignedBox3d(-far, far) : bounds);
        }

        /** How far outside a region a point is; 0 inside. */
        double outside(std::size_t region, const Eigen::Vector3d &point) const
        {
            return regions[region].solid.bounds().exteriorDistance(regions[region].pose.inverse() * point);
        }
    };

    /** The pose of a robot in space: its position, turned by the rotation or the heading that follows that. */
    inline Eigen::Isometry3d flyingPose(const RobotModel &model, const double *state)
    {
        const std::vector<StatePart> &parts = model.description().state;
        const bool rotates = parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation;
        const Eigen::AngleAxisd heading(model.bodyPose(state, 0).heading, Eigen::Vector3d::UnitZ());
        return Eigen::Translation3d(state[0], state[1], state[2]) *
               (rotates ? Eigen::Quaterniond(state + 3).normalized() : Eigen::Quaterniond(heading));
    }
}  // namespace ompl_tamp::detail
