#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/collision/detail/SolidIndex.h>
#include <ompl_tamp/collision/spheres/detail/MotionTest.h>
#include <ompl_tamp/geometry/detail/Sweep.h>

namespace ompl_tamp::detail
{
    /** The solid back end for a kinematic tree, behind CollisionScene. A configuration is the tree's variables. */
    class TreeCollision final : public CollisionWorld
    {
    public:
        TreeCollision(KinematicTreePtr robot, const std::vector<SolidObstacle> &obstacles);
        TreeCollision(const TreeCollision &) = delete;
        TreeCollision &operator=(const TreeCollision &) = delete;

        double clearance(const double *configuration, double cap) const override
        {
            return nearest(configuration, cap).gap;
        }

        /** The obstacle may be another link. The direction is for the link that is nearest. */
        Proximity nearest(const double *configuration, double cap) const override;

        bool isFree(const double *from, const double *to) const override;

        /** What touches what, by FCL alone. */
        std::optional<std::string> findContact(const double *configuration) const;

    private:
        std::string label(std::size_t part) const;
        bool avoidsObstacles(Sweep &sweep, std::size_t part, const Sweep::Span &span) const;

        KinematicTreePtr robot_;
        SolidIndex index_;
        const spheres::SphereRobot *spheres_{nullptr};  ///< null where sweeping each part is better
        spheres::Obstacles primitives_;                 ///< which borrow from the index
    };
}  // namespace ompl_tamp::detail
