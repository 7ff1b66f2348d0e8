#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <ompl/control/StatePropagator.h>

namespace ompl_tamp
{
    /** \brief How a vehicle is moving, or is asked to move. While it drives, turnRate = speed * curvature. At rest, a
        car still has the curvature of its wheels, and a unicycle may still turn. */
    struct Twist
    {
        double speed{0.};      ///< in m/s
        double turnRate{0.};   ///< in rad/s
        double curvature{0.};  ///< in 1/m
    };

    /** \brief Bounds on the magnitudes of a Twist and of its rates of change in time. */
    struct VehicleLimits
    {
        double speed{1.};                    ///< in m/s
        double acceleration{UNLIMITED};      ///< in m/s²
        double turnRate{UNLIMITED};          ///< in rad/s
        double turnAcceleration{UNLIMITED};  ///< in rad/s²
        double curvature{UNLIMITED};      ///< unlimited for a vehicle that turns on the spot, which must limit turnRate
        double curvatureRate{UNLIMITED};  ///< in 1/(m s)

        double reverseSpeed{UNLIMITED};    ///< if less than \e speed; 0 for a vehicle that cannot reverse
        double leastSpeed{0.};             ///< positive for a vehicle that cannot stop, such as an aeroplane
        double rightTurnRate{UNLIMITED};   ///< clockwise, if less than \e turnRate
        double rightCurvature{UNLIMITED};  ///< clockwise, if less than \e curvature
    };

    /** \brief A propagator for a robot that drives in the plane along its heading, forwards or in reverse.

        Any propagator will do for SMAP. One that derives from this class is also steered by hybrid A* and a tracking
        controller, which is quicker than trajectory optimization. */
    class Vehicle : public ompl::control::StatePropagator
    {
    public:
        using StatePropagator::StatePropagator;

        /** \brief The speed is finite, and the limits on both sides are positive. */
        virtual VehicleLimits limits() const = 0;

        /** \brief Of the point that drives along the heading, such as the middle of the rear axle. */
        virtual Pose2 pose(const ompl::base::State *state) const = 0;

        /** \brief Moves \e state to \e pose, at rest. Whatever else the state holds stays as it is. */
        virtual void setPose(ompl::base::State *state, const Pose2 &pose) const = 0;

        /** \brief The part of the motion that is held in \e state. What the control sets directly is zero. */
        virtual Twist twist(const ompl::base::State *state) const = 0;

        /** \brief The control within bounds that brings the motion nearest to \e wanted after \e duration. */
        virtual void command(const ompl::base::State *state, const Twist &wanted, double duration,
                             ompl::control::Control *control) const = 0;

        /** \brief Upper bounds on the speed and the turn rate while \e control is held for \e duration. */
        virtual Twist peak(const ompl::base::State *state, const ompl::control::Control *control,
                           double duration) const = 0;
    };

    /** \brief How a SpaceInformation keeps one. */
    using VehiclePtr = std::shared_ptr<Vehicle>;
}  // namespace ompl_tamp
