#include <ompl_tamp/scenario/traffic/VehicleMotion.h>

#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/robots/detail/Vehicles.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A speed this far past a zone's rule, in m/s, is rounding. The replay forgives more. */
        constexpr double GOVERNOR_SLACK = 2e-4;
    }  // namespace

    VehicleMotion::VehicleMotion(const ompl::control::SpaceInformationPtr &spaces)
      : spaces_(spaces)
      , vehicle_(*vehicleOf(spaces))
      , limits_(vehicle_.limits())
      , stateSize_(spaces->getStateSpace()->as<ompl::base::RealVectorStateSpace>()->getBounds().low.size())
      , controlSize_(spaces->getControlSpace()->getDimension())
      , from_(makeState(*spaces))
      , to_(makeState(*spaces))
      , control_(makeControl(*spaces))
    {
    }

    Twist VehicleMotion::twist(const double *state) const
    {
        std::copy_n(state, stateSize_, values(from_.get()));
        return vehicle_.twist(from_.get());
    }

    void VehicleMotion::command(const double *state, const Twist &wanted, double duration, double *control) const
    {
        std::copy_n(state, stateSize_, values(from_.get()));
        vehicle_.command(from_.get(), wanted, duration, control_.get());
        std::copy_n(values(control_.get()), controlSize_, control);
    }

    Twist VehicleMotion::outcome(const double *state, const double *control, double duration) const
    {
        std::copy_n(state, stateSize_, values(from_.get()));
        std::copy_n(control, controlSize_, values(control_.get()));
        vehicle_.propagate(from_.get(), control_.get(), duration, to_.get());
        if (limits_.acceleration < UNLIMITED)
            return vehicle_.twist(to_.get());
        const Pose2 before = vehicle_.pose(from_.get()), after = vehicle_.pose(to_.get());
        const double ahead = (after.position - before.position).dot(Vec2::unit(before.heading));
        const double speed = std::copysign(vehicle_.peak(from_.get(), control_.get(), duration).speed, ahead);
        const double turnRate = wrapAngle(after.heading - before.heading) / duration;
        return {speed, turnRate, speed != 0. ? turnRate / speed : 0.};
    }

    double VehicleMotion::propagate(double *state, const double *control, double duration) const
    {
        const double speed = outcome(state, control, duration).speed;
        std::copy_n(values(to_.get()), stateSize_, state);
        return speed;
    }

    double VehicleMotion::propagateWithinLimits(double *state, double *control, double duration) const
    {
        Twist reached = outcome(state, control, duration);
        if (limits_.acceleration < UNLIMITED && !spaces_->satisfiesBounds(to_.get()))
        {
            command(state, reached, duration, control);
            reached = outcome(state, control, duration);
        }
        std::copy_n(values(to_.get()), stateSize_, state);
        return reached.speed;
    }

    void VehicleMotion::slowTo(double speed, const double *state, double duration, double *control) const
    {
        Twist wanted = outcome(state, control, duration);
        // It cannot lose more speed than this in one step, and turns by what it has left.
        const double now = twist(state).speed, most = limits_.acceleration * duration;
        const double reached = std::clamp(speed, now - most, now + most);
        wanted.turnRate *= wanted.speed != 0. ? std::clamp(reached / wanted.speed, 0., 1.) : 0.;
        wanted.speed = speed;
        command(state, wanted, duration, control);
    }

    void VehicleMotion::obey(const ZoneIndex &zones, double reach, const double *state, double duration,
                             double *control) const
    {
        const double speed = outcome(state, control, duration).speed;
        const Pose2 before = vehicle_.pose(from_.get()), after = vehicle_.pose(to_.get());
        double limit = zones.speedLimit(after.position, reach);
        double along = zones.alongAisles(after.position, speed * Vec2::unit(after.heading));
        if (limits_.acceleration == UNLIMITED)  // then the control's speed holds from the first moment
        {
            limit = std::min(limit, zones.speedLimit(before.position));
            along = std::min(along, zones.alongAisles(before.position, speed * Vec2::unit(before.heading)));
        }
        if (along < -GOVERNOR_SLACK)
        {
            Twist turning = outcome(state, control, duration);
            turning.speed = 0.;
            command(state, turning, duration, control);
        }
        else if (std::abs(speed) > limit + GOVERNOR_SLACK)
            slowTo(std::copysign(limit, speed), state, duration, control);
    }
}  // namespace ompl_tamp::detail
