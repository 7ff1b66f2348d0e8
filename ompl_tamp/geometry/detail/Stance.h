#pragma once

#include <ompl_tamp/geometry/detail/Block.h>

#include <functional>

/** The ways in which a solid can stand on a level floor, with z up. */
namespace ompl_tamp::detail
{
    /** The outward normals of the faces of its convex hull on which it stands, with the lowest centre of mass first.
        For a cylinder those are its ends, and a ball has one. */
    const std::vector<Eigen::Vector3d> &stableFaces(const Solid &solid);

    /** `rotation`, turned so that this direction of the solid's frame points down. */
    Eigen::Matrix3d standingOn(const Eigen::Vector3d &face, const Eigen::Matrix3d &rotation);

    /** The nearest rotation at which it rests: on a stable face, or on the side of a cylinder. A ball stays as it is.
     */
    Eigen::Matrix3d nearestRest(const Solid &solid, const Eigen::Matrix3d &rotation);

    /** The upright box of about the least footprint round a convex shape, given its support function. */
    Block tightestLevelBox(const std::function<Eigen::Vector3d(const Eigen::Vector3d &)> &farthest);

    /** A solid that stands in one way, with the upright block round it by which it is placed and packed. */
    struct Stance
    {
        static Stance of(const Solid &solid, const Eigen::Matrix3d &rotation);

        /** The block, turned about the vertical, with the middle of its bottom at `base`. */
        Block at(const Eigen::Vector3d &base, double yaw) const;

        Eigen::Vector3d half;
        bool round;
        Eigen::Isometry3d inBlock;  ///< the pose of the solid in the frame of the block
    };
}  // namespace ompl_tamp::detail
