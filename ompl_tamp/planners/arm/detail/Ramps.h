#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

/** Timed motions, as accelerations that are held for whole steps. */
namespace ompl_tamp::detail::arm
{
    /** Steps whose accelerations are the same, or change evenly. */
    struct Ramp
    {
        Joints acceleration;  ///< in its first step
        unsigned steps;
        Joints slope{};  ///< what each further step adds; empty for nothing
    };

    /** Moves on by `duration` at a constant acceleration. */
    inline void accelerate(Joints &position, Joints &velocity, const Joints &acceleration, double duration)
    {
        position += duration * (velocity + duration / 2. * acceleration);
        velocity += duration * acceleration;
    }

    /** Calls `visit(acceleration, steps)` for each stretch of constant acceleration, of at most `longest` steps. */
    template <typename Visit>
    void forEachHold(const std::vector<Ramp> &ramps, unsigned longest, const Visit &visit)
    {
        Joints acceleration;
        for (const Ramp &ramp : ramps)
        {
            acceleration = ramp.acceleration;
            for (unsigned left = ramp.steps; left > 0;)
            {
                const unsigned steps = ramp.slope.size() > 0 ? 1 : std::min(left, longest);
                visit(acceleration, steps);
                left -= steps;
                if (ramp.slope.size() > 0)
                    acceleration += ramp.slope;
            }
        }
    }

    /** Where a robot is, and how it moves, as it goes through ramps. */
    class RampFollower
    {
    public:
        RampFollower(Joints position, Joints velocity, double step);

        /** Goes through the ramp, and returns that motion, which holds until the next call. With a slope it is the
            cubic through the ends of the steps, from which those stray by a few microradians. */
        spheres::Motion follow(const Ramp &ramp);

        Joints position, velocity;

    private:
        double step_;
        Eigen::MatrixX4d terms_;
    };

    /** The fewest steps, or nearly, over which averaging keeps these constant accelerations to the limit on jerk. */
    int smoothingWindow(const Context &context, const std::vector<Ramp> &ramps);

    /** The moving average of constant accelerations, as in Biagiotti and Melchiorri, "FIR Filters for Online
        Trajectory Planning with Time- and Frequency-Domain Specifications". It keeps every limit on position, speed
        and acceleration, lasts `window` steps longer, and ends with a step that has no acceleration. */
    std::vector<Ramp> smoothed(const std::vector<Ramp> &ramps, int window);

    /** The greatest shares of their limits that a motion takes. */
    struct Strain
    {
        double speed{0.}, effort{0.}, slip{0.};

        bool isBearable() const
        {
            return std::max({speed, effort, slip}) <= 1.;
        }
    };

    /** Of the constraints' speeds and efforts, and of the sliding that smoothing gives a differential base. */
    Strain strainOf(const Context &context, const Constraints &constraints, Joints position, Joints velocity,
                    const std::vector<Ramp> &ramps);

    /** Whether the motion keeps to the constraints in every way. */
    bool keepsTo(const Context &context, const Constraints &constraints, const Joints &position, const Joints &velocity,
                 const std::vector<Ramp> &ramps);
}  // namespace ompl_tamp::detail::arm
