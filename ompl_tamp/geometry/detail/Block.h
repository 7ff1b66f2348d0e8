#pragma once

#include <ompl_tamp/geometry/Solid.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

#include <optional>

namespace ompl_tamp::detail
{
    /** The bounds of a solid, or a region: a box, or a cylinder along its z. */
    struct Block
    {
        Eigen::Isometry3d frame;  ///< at its centre
        Eigen::Vector3d half;
        bool round;

        static Block of(const Solid &solid, const Eigen::Isometry3d &pose)
        {
            Block block{pose, solid.bounds().sizes() / 2., solid.kind() == Solid::Kind::Cylinder};
            block.frame.translation() = toWorld(pose, solid.bounds().center());
            return block;
        }

        /** The axis that is nearest to the vertical. */
        int steepestAxis() const
        {
            int axis = 0;
            frame.linear().row(2).cwiseAbs().maxCoeff(&axis);
            return axis;
        }

        /** Whether it has a level face on top, within half a degree. */
        bool isUpright() const
        {
            return std::abs(frame(2, steepestAxis())) > std::cos(M_PI / 360.) && (!round || steepestAxis() == 2);
        }

        /** The height of an upright block's top if `side` is 1, and of its bottom if it is -1. */
        double level(double side) const
        {
            return frame(2, 3) + side * half[steepestAxis()];
        }

        /** How far inside an upright block's outline `point` is, seen from above. */
        double inset(const Eigen::Vector3d &point) const
        {
            Eigen::Vector3d local = toLocal(frame, {point.x(), point.y(), frame(2, 3)}).cwiseAbs();
            local[steepestAxis()] = -UNLIMITED;
            return round ? half.x() - local.head<2>().norm() : (half - local).minCoeff();
        }

        /** How far inside it `point` is. */
        double depth(const Eigen::Vector3d &point) const
        {
            const Eigen::Vector3d local = toLocal(frame, point).cwiseAbs();
            return round ? std::min(half.x() - local.head<2>().norm(), half.z() - local.z())
                         : (half - local).minCoeff();
        }

        /** How far it reaches from its centre along a unit vector. */
        double reach(const Eigen::Vector3d &direction) const
        {
            const Eigen::Vector3d local = (frame.linear().transpose() * direction).cwiseAbs();
            return round ? half.x() * local.head<2>().norm() + half.z() * local.z() : half.dot(local);
        }

        /** How far inside this box all of a solid is. */
        double depth(const Solid &solid, const Eigen::Isometry3d &pose) const
        {
            const Eigen::Isometry3d local = chain(frame.inverse(), pose);
            double least = UNLIMITED;
            for (int axis = 0; axis < 3; ++axis)
                for (const double side : {-1., 1.})
                    least = std::min(
                        least,
                        half[axis] -
                            side * toWorld(local, solid.support(side * local.linear().row(axis).transpose()))[axis]);
            return least;
        }

        double volume() const
        {
            return half.prod() * (round ? 2. * M_PI : 8.);
        }
    };
}  // namespace ompl_tamp::detail
