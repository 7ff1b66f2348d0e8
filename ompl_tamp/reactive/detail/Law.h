#pragma once

#include <ompl_tamp/reactive/Signals.h>
#include <ompl_tamp/reactive/detail/Diffeomorphism.h>

/** The navigation law of Arslan and Koditschek, "Sensor-Based Reactive Navigation in Unknown Convex Sphere Worlds", in
    the model space, and its pull-back to the robot. */
namespace ompl_tamp::detail::reactive
{
    /** The convex, obstacle-free region of points that are nearer to the robot than to any obstacle. */
    class LocalFreeSpace
    {
    public:
        LocalFreeSpace(Vec2 center, double radius);

        /** An obstacle `distance` off, with `away` the unit vector from it towards the centre. */
        void avoid(Vec2 away, double distance);

        /** The disks and the hull of a model space. */
        void avoid(const Diffeomorphism &map);

        /** From the centre to the point nearest `goal`. */
        Vec2 towards(Vec2 goal) const;

        /** The same, along the line of the unit vector `heading`, as a signed length. */
        double along(Vec2 heading, Vec2 goal) const;

    private:
        Vec2 center_;
        double radius_;
        Ring corners_;  ///< about the centre
    };

    struct Limits
    {
        double speed, turnRate;
        double gain;             ///< in 1/s
        double room{UNLIMITED};  ///< how far the robot may stray while it turns
    };

    /** The model unicycle's speed is stretch v, and its turn rate bend v + swing w. */
    struct Lift
    {
        Lift(const Image &at, double angle);

        Vec2 heading;
        double stretch, bend, swing;
    };

    /** Forwards only. The gains are lowered to meet the limits, because clipping would leave the model's path. */
    Velocity steerUnicycle(const Image &at, double heading, const LocalFreeSpace &free, Vec2 goal,
                           const Limits &limits);

    /** Gives the point `lead` ahead of the robot, which is fully actuated, the velocity `wanted` or a share of it. */
    Velocity steerPoint(Vec2 wanted, double heading, double lead, const Limits &limits);

    /** The pose after an exact arc. */
    Pose2 advanced(const Pose2 &pose, const Velocity &velocity, double duration);
}  // namespace ompl_tamp::detail::reactive
