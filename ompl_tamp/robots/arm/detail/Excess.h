#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <optional>

/** How far a position or an orientation is past its tolerances, for goals and for path constraints. */
namespace ompl_tamp::detail::arm
{
    /** The part of `vector` that lies outside a ball about the origin. */
    template <typename Vector>
    Vector outsideBall(const Vector &vector, double radius)
    {
        const double length = vector.norm();
        return length > radius ? Vector((1. - radius / length) * vector) : Vector(Vector::Zero());
    }

    inline Eigen::Vector3d outsideBox(const Eigen::Vector3d &vector, const Eigen::Vector3d &half)
    {
        return vector - vector.cwiseMax(-half).cwiseMin(half);
    }

    /** The same for a box, a sphere or a cylinder whose bounds reach to `half`. */
    inline Eigen::Vector3d outsidePrimitive(Solid::Kind kind, const Eigen::Vector3d &half, const Eigen::Vector3d &point)
    {
        if (kind == Solid::Kind::Sphere)
            return outsideBall(point, half.x());
        Eigen::Vector3d outside = outsideBox(point, half);
        if (kind == Solid::Kind::Cylinder)
            outside.head<2>() = outsideBall<Eigen::Vector2d>(point.head<2>(), half.x());
        return outside;
    }

    inline Eigen::Vector3d rotationVector(const Eigen::Matrix3d &rotation)
    {
        const Eigen::AngleAxisd turn(rotation);
        return turn.angle() * turn.axis();
    }

    /** The three angles that ToolPose::axisTolerances bound: the rotation vector along `axes`, or without those the
        intrinsic Euler angles about x, y and z, of which the second is within a right angle. */
    inline Eigen::Vector3d angleErrors(const Eigen::Matrix3d &wanted, const Eigen::Matrix3d &orientation,
                                       const std::optional<Eigen::Matrix3d> &axes)
    {
        const Eigen::Matrix3d r = wanted.transpose() * orientation;
        if (axes)
            return axes->transpose() * wanted * rotationVector(r);
        return {std::atan2(-r(1, 2), r(2, 2)), std::asin(std::clamp(r(0, 2), -1., 1.)), std::atan2(-r(0, 1), r(0, 0))};
    }
}  // namespace ompl_tamp::detail::arm
