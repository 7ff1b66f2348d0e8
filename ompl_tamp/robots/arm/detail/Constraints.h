#pragma once

#include <ompl_tamp/collision/spheres/detail/MotionTest.h>
#include <ompl_tamp/robots/arm/detail/PathBounds.h>

namespace ompl_tamp::detail::arm
{
    /** All the constraints on one motion of an arm, which must outlive them. Copies are cheap. */
    class Constraints
    {
    public:
        explicit Constraints(const Arm &arm) : arm_(&arm)
        {
        }

        /** The motion begins at `start`. Messages call the constraint `name`. Throws std::invalid_argument. */
        void add(const PathConstraint &constraint, const Joints &start, const std::string &name);

        /** Applies the arm's limits on effort. */
        void limitEfforts(const Payload &payload);

        /** Whether any configuration is ruled out. */
        bool restrictPath() const
        {
            return !bounds_.empty();
        }

        bool restrictTiming() const
        {
            return !speedLimits_.empty() || payload_.has_value();
        }

        bool holdAt(const Joints &joints) const
        {
            return findFault(joints) == nullptr;
        }

        /** Null if they hold. */
        const std::string *findFault(const Joints &joints) const;

        /** Whether they hold in continuous time. The motion is halved until bounds on the speed and the acceleration of
            each constrained point show that it cannot get outside between two samples. */
        bool holdAlong(const spheres::Motion &motion) const;

        /** The same for a straight motion, which must also leave room for the blends at its ends. */
        bool allowEdge(const Joints &from, const Joints &change) const;

        /** Moves `joints` a little way inside all the bounds, by damped least squares within the limits. A base stays
            where it is. Returns whether the constraints hold there. */
        bool project(Joints &joints, const Joints &lower, const Joints &upper) const;

        /** The kinematics of the first link whose pose is bounded; null if there is none. */
        const InverseKinematics *guide() const;

        /** About the nearest place to `point` at which the bounds on positions would hold. */
        Eigen::Vector3d nearestPlace(Eigen::Vector3d point) const;

        /** The greatest speed of a point, as a share of its limit. */
        double speedShare(const Joints &position, const Joints &velocity) const;

        /** The greatest effort that moving takes, as a share of what gravity leaves of the limit. */
        double effortShare(const Joints &position, const Joints &velocity, const Joints &acceleration) const;

    private:
        struct SpeedLimit
        {
            InverseKinematics kinematics;
            Eigen::Vector3d offset;
            double speed;
        };

        bool holdAlong(const spheres::Motion &motion, double reserve) const;

        const Arm *arm_;
        std::vector<PathBoundPtr> bounds_;
        std::vector<std::shared_ptr<const SpeedLimit>> speedLimits_;
        std::optional<Payload> payload_;  ///< if efforts are limited
    };
}  // namespace ompl_tamp::detail::arm
