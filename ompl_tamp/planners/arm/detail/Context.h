#pragma once

#include <ompl_tamp/planners/arm/detail/Settings.h>
#include <ompl_tamp/robots/arm/detail/Constraints.h>
#include <ompl_tamp/robots/arm/detail/GoalSet.h>
#include <ompl_tamp/task/arm/detail/Statics.h>

#include <ompl/control/SpaceInformation.h>

/** ArmPlanner's search. docs/arms-method.md describes it. */
namespace ompl_tamp::detail::arm
{
    using Path = std::vector<Joints>;

    /** The gap that a motion keeps from obstacles, unless it begins or ends nearer. */
    constexpr double LEAST_CLEARANCE = 2e-4;

    /** The collision test cannot tell a motion that passes nearer than this from one that touches. */
    constexpr double NEAREST_MOTION = 6e-5;

    /** A change of a configuration that is smaller than this is rounding. */
    constexpr double NEGLIGIBLE_CHANGE = 1e-9;

    /** Of a change in the configuration of a robot that has a base. */
    inline bool travels(const Eigen::Ref<const Joints> &change)
    {
        return change.head<2>().norm() > NEGLIGIBLE_CHANGE;
    }

    inline bool turnsOnTheSpot(const Eigen::Ref<const Joints> &change)
    {
        return !travels(change) && std::abs(change[2]) > NEGLIGIBLE_CHANGE;
    }

    /** The problem, as every part of the search sees it, with the limits that the SpaceInformation states. */
    struct Context
    {
        /** Throws Error for a setting that cannot be honoured. */
        Context(const Model &model, const Settings &settings, const ompl::control::SpaceInformation &si, Joints start,
                Random &random, StopCondition stop);

        /** Throws Stopped. */
        void poll() const
        {
            if (stop())
                throw Stopped("stopped");
        }

        bool drives() const
        {
            return model.arm.base != Arm::Base::Fixed;
        }

        /** The room that is left round a solid for the error of its position. */
        double slack(int solid) const
        {
            return sigmas * model.sigmas[solid];
        }

        double largestSlack() const
        {
            return sigmas > 0. ? sigmas * *std::max_element(model.sigmas.begin(), model.sigmas.end()) : 0.;
        }

        /** Angles without limits turn the short way round. */
        Joints difference(const Joints &from, const Joints &to) const;

        /** The same, without allocating. */
        void putDifference(const Joints &from, const Joints &to, Joints &change) const
        {
            change = to - from;
            for (Eigen::Index i = 0; i < change.size(); ++i)
                if (std::abs(change[i]) > M_PI && std::isinf(lower[i]))
                    change[i] = wrapAngle(change[i]);
        }

        /** The seconds that a straight motion takes from rest to rest. */
        double duration(const Joints &change) const;

        /** Calls the user's inverse kinematics, or else ours. The result is within the limits. */
        bool solve(const Eigen::Isometry3d &tool, Joints &joints, const Aim &aim = {}) const;

        /** Those that hold whatever the action: the arm's own, and those for the load that it has in `situation`. */
        Constraints constraintsIn(const Situation &situation) const;

        bool limitsJerk() const
        {
            return jerkStep.minCoeff() < UNLIMITED;
        }

        const Model &model;
        const Settings &settings;
        Random &random;
        StopCondition stop;
        Joints home;                               ///< the start, which is taken to be a good posture
        Joints lower, upper, speed, acceleration;  ///< the first two are infinite for an angle that wraps
        Joints jerkStep;    ///< the most that an acceleration may change from one step to the next
        Joints weights;     ///< about how far a unit of each variable moves the robot
        double step;        ///< every duration is a multiple of it
        double sigmas{0.};  ///< how many standard deviations of an error this attempt allows for
        std::optional<InverseKinematics> kinematics;
        Constraints lasting;  ///< the arm's own

        /** The goal's configurations within the limits, by the user's inverse kinematics if there is one. */
        GoalSet restrict(GoalSet goals) const;
    };

    /** A robot, perhaps with a load, among obstacles. */
    struct CollisionChecker
    {
        const spheres::SphereRobot &robot;
        const spheres::Obstacles &obstacles;
        double clearance{LEAST_CLEARANCE};

        bool isFree(const Joints &joints) const
        {
            return spheres::isFree(robot, obstacles, {joints.data()}, clearance);
        }

        bool isFree(const Joints &from, const Joints &change) const
        {
            return spheres::isFree(robot, obstacles, {from.data(), change.data()}, clearance);
        }
    };
}  // namespace ompl_tamp::detail::arm
