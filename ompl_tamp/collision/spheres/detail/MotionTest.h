#pragma once

#include <ompl_tamp/collision/spheres/detail/Obstacles.h>
#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>

namespace ompl_tamp::detail::spheres
{
    /** The configurations `from + t * velocity + t² / 2 * acceleration + t³ / 6 * jerk`, for t from 0 to 1. Each is an
        array with a value for each variable; a null one is all zeros. */
    struct Motion
    {
        const double *from, *velocity{nullptr}, *acceleration{nullptr}, *jerk{nullptr};

        /** A variable's value at `t`. */
        double at(std::size_t i, double t) const
        {
            return from[i] + t * (of(velocity, i) + t / 2. * (of(acceleration, i) + t / 3. * of(jerk, i)));
        }

        /** A bound on the size of its rate, from the control points of that as a Bézier curve. */
        double fastest(std::size_t i) const
        {
            const double first = of(velocity, i), middle = first + of(acceleration, i) / 2.,
                         last = first + of(acceleration, i) + of(jerk, i) / 2.;
            return std::max({std::abs(first), std::abs(middle), std::abs(last)});
        }

        /** The greatest size of its acceleration. */
        double sharpest(std::size_t i) const
        {
            return std::max(std::abs(of(acceleration, i)), std::abs(of(acceleration, i) + of(jerk, i)));
        }

        static double of(const double *values, std::size_t i)
        {
            return values != nullptr ? values[i] : 0.;
        }
    };

    /** Whether the robot stays clear of itself, and `padding` or their margin away from the obstacles, in
        continuous time. Passing within 0.05 mm more, and 8 millionths of the robot's extent and of its base's travel,
        may count as contact. Any number of threads may call it.

        The motion is cut into intervals, one to each lane of a vector. The robot is placed at the middle of each, and
       each sphere must stay on its side of the plane at the nearest point of each obstacle, for its velocity and a
        bound on its acceleration. An interval that this leaves undecided is cut again. Where a sphere only covers a
       solid, GJK or FCL has the last word.

        For a contact, the gradient of its gap is added to `gradient`, which has a value for each variable. */
    bool isFree(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding = 0.,
                double *gradient = nullptr);

    /** As isFree(), but only at `samples` evenly spaced times or a few more, of which the last is the motion's end. It
        is several times quicker, and where it is false so is isFree(). Solids that are not spheres are tested at fewer.
     */
    bool isFreeAtSamples(const SphereRobot &robot, const Obstacles &obstacles, const Motion &motion, double padding,
                         std::size_t samples, double *gradient = nullptr);
}  // namespace ompl_tamp::detail::spheres
