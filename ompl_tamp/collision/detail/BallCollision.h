#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/collision/detail/SolidIndex.h>

namespace ompl_tamp::detail
{
    /** The solid back end for a robot that one ball holds, inside `bounds`. A configuration begins with the ball's
        centre. It needs no kinematics, so it is far quicker than a TreeCollision of one link; see
       `benchmark_collision`. */
    class BallCollision final : public CollisionWorld
    {
    public:
        BallCollision(double radius, const std::vector<SolidObstacle> &obstacles, const Eigen::AlignedBox3d &bounds);

        double clearance(const double *configuration, double cap) const override;
        Proximity nearest(const double *configuration, double cap) const override;
        bool isFree(const double *from, const double *to) const override;

    private:
        double distance(const SolidIndex::Piece *piece, const Eigen::Vector3d &center, double cap) const;

        /** From the centre; null for the bounds. */
        std::pair<double, const SolidIndex::Piece *> nearestTo(const Eigen::Vector3d &center, double cap) const;

        Solid ball_;
        Eigen::AlignedBox3d bounds_;
        SolidIndex index_;
    };
}  // namespace ompl_tamp::detail
