#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <Eigen/Geometry>

/** Between poses in the plane and poses in space. */
namespace ompl_tamp::detail
{
    inline Eigen::Isometry3d inSpace(const Pose2 &pose)
    {
        const Vec2 axis = Vec2::unit(pose.heading);
        Eigen::Isometry3d lifted = Eigen::Isometry3d::Identity();
        lifted.linear().topLeftCorner<2, 2>() << axis.x, -axis.y, axis.y, axis.x;
        lifted.translation() << pose.position.x, pose.position.y, 0.;
        return lifted;
    }

    inline Vec2 shadowOf(const Eigen::Isometry3d &pose)
    {
        return {pose(0, 3), pose(1, 3)};
    }

    /** As seen from above. */
    inline Pose2 inPlane(const Eigen::Isometry3d &pose)
    {
        return {shadowOf(pose), std::atan2(pose(1, 0), pose(0, 0))};
    }
}  // namespace ompl_tamp::detail
