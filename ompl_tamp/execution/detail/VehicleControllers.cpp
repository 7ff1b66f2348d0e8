#include <ompl_tamp/execution/detail/VehicleControllers.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/ControlRules.h>
#include <ompl_tamp/execution/detail/Gains.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/robots/detail/Vehicles.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        /** Below this share of the top speed in one direction, turning round is quicker than driving that way. */
        constexpr double SLOWEST_USEFUL_GEAR = 0.5;

        /** A car may have no room to turn round, so it reverses down to this share of its cruising speed. Any slower,
           and its legs would time out. */
        constexpr double SLOWEST_CAR_GEAR = 0.2;

        double signOf(double value)
        {
            return value < 0. ? -1. : 1.;
        }

        /** The rate at which to close `gap` without overshoot, using half of `braking`. */
        double approachRate(double gap, double braking, double step)
        {
            const double size = std::abs(gap);
            return size > 0. ? signOf(gap) * std::min(size / step, std::sqrt(braking * size)) : 0.;
        }

        /** The slots of CarController's memory. */
        enum CarSlot : std::size_t
        {
            GEAR,
            SHUNTING
        };
    }  // namespace

    VehicleController::VehicleController(const oc::SpaceInformationPtr &si)
      : FeedbackController(si)
      , vehicle_(vehicleOf(si))
      , drive_(driveLimitsOf(*si, *vehicle_))
      , limits_(drive_.limits)
      , cruise_(limits_.speed)
      , onlyGear_(std::min(drive_.forward, drive_.reverse) < SLOWEST_USEFUL_GEAR * limits_.speed
                      ? signOf(drive_.forward - drive_.reverse)
                      : 0.)
    {
    }

    void VehicleController::command(const ob::State *state, Twist wanted, oc::Control *result) const
    {
        // A rate that is part of the state stays just inside its bound, so that rounding cannot take it out.
        const double inset = isFirstOrder(limits_) ? 0. : 1e-9;
        wanted.speed =
            std::clamp(wanted.speed, inset * limits_.speed - drive_.reverse, drive_.forward - inset * limits_.speed);
        wanted.turnRate = limited(wanted.turnRate, (1. - inset) * limits_.turnRate);
        wanted.curvature = limited(wanted.curvature, (1. - inset) * limits_.curvature);
        vehicle_->command(state, wanted, controlPeriod(*si_), result);
    }

    double VehicleController::distance(const ob::State *a, const ob::State *b) const
    {
        return (vehicle_->pose(a).position - vehicle_->pose(b).position).norm();
    }

    void VehicleController::settle(ob::State *state) const
    {
        vehicle_->setPose(state, vehicle_->pose(state));
    }

    double VehicleController::duration(const Leg &leg) const
    {
        return distance(leg.from, leg.to) / cruise_ + cruise_ / limits_.acceleration;
    }

    double VehicleController::leastNeighbourhood() const
    {
        return cruise_ * controlPeriod(*si_);
    }

    std::string VehicleController::describeLimits() const
    {
        std::string text;
        for (const double limit : {limits_.speed, limits_.acceleration, limits_.turnRate, limits_.turnAcceleration,
                                   limits_.curvature, limits_.curvatureRate})
            text += " " + (limit == UNLIMITED ? "-" : formatNumber(limit, 9));
        return text;
    }

    Frame2 LineController::frameOf(const Leg &leg) const
    {
        const Vec2 end = vehicle_->pose(leg.to).position, along = end - vehicle_->pose(leg.from).position;
        const double length = along.norm();
        return {end, length > 0. ? (1. / length) * along : Vec2{1., 0.}};
    }

    Vec2 LineController::aim(const Leg &leg, const Pose2 &pose) const
    {
        const Frame2 frame = frameOf(leg);
        const double ahead = frame.toLocal(pose.position).x + lookahead_;
        return Frame2::of(pose).toLocal(frame.toWorld({leg.last ? std::min(ahead, 0.) : ahead, 0.}));
    }

    bool LineController::arrived(const Leg &leg, const ob::State *state) const
    {
        return frameOf(leg).toLocal(vehicle_->pose(state).position).x >= -leg.radius;
    }

    void LineController::drawEntry(const Leg &leg, double spread, Random &random, ob::State *result) const
    {
        // The robot switches a radius early. Entering at the node would leave that stretch out of every edge.
        const Frame2 frame = frameOf(leg);
        const Vec2 offset{-leg.radius, spread * (random.uniform() - random.uniform())};
        si_->copyState(result, leg.from);
        vehicle_->setPose(result, {vehicle_->pose(leg.from).position + frame.rotate(offset),
                                   frame.axis.angle() + random.uniform(-0.5, 0.5)});
    }

    UnicycleController::UnicycleController(const oc::SpaceInformationPtr &si, double cruise, double reversePenalty)
      : LineController(si, reversePenalty)
    {
        if (limits_.curvature != UNLIMITED)
            throw std::invalid_argument("UnicycleController needs a vehicle that turns on the spot");
        // A robot that is slow to brake or to start turning must drive more slowly, and look further ahead.
        cruise_ = std::min({cruise_, cruise, 1.5 * limits_.acceleration});
        const double lag = 1. / std::min(limits_.turnRate, std::sqrt(limits_.turnAcceleration));
        lookahead_ = cruise_ * std::max(0.8 * lag, 3. * controlPeriod(*si));
        turningRound_ = cruise_ * M_PI * lag;
    }

    double UnicycleController::turnTowards(double angle) const
    {
        return approachRate(gains::TURN * angle, limits_.turnAcceleration, controlPeriod(*si_));
    }

    void UnicycleController::control(const Leg &leg, const ob::State *state, Memory &memory, oc::Control *result) const
    {
        const double step = controlPeriod(*si_);
        const Pose2 pose = vehicle_->pose(state), target = vehicle_->pose(leg.to);
        const Vec2 gap = target.position - pose.position;
        const double left = gap.norm(), twist = wrapAngle(target.heading - pose.heading);

        double &aligning = memory[0];
        if (leg.last && left < 0.5 * leg.radius)
            aligning = 1.;
        else if (left > leg.radius && (std::abs(twist) < 0.1 || left > leg.radius + lookahead_))
            aligning = 0.;

        Twist wanted;
        if (aligning != 0.)
            wanted = {limited(approachRate(gap.dot(Vec2::unit(pose.heading)), limits_.acceleration, step), cruise_),
                      turnTowards(twist)};
        else
        {
            const Vec2 point = aim(leg, pose), bearing = (1. / std::max(point.norm(), 1e-9)) * point;
            const double gear = onlyGear_ != 0. ? onlyGear_ : signOf(bearing.x + left / getLongestReverse());
            wanted = {cruise_ * bearing.x, turnTowards(gear * bearing.y)};
            if (gear * bearing.x < 0.)
                wanted = {0., turnTowards((gear * bearing).angle())};
            if (!isFirstOrder(limits_))
                wanted.speed *= std::pow(bearing.x, 4);
            if (leg.last || !isFirstOrder(limits_))
                wanted.speed = limited(wanted.speed, approachRate(left, limits_.acceleration, step));
        }
        command(state, wanted, result);
    }

    std::string UnicycleController::identity() const
    {
        return "unicycle" + describeLimits();
    }

    CarController::CarController(const oc::SpaceInformationPtr &si, double reversePenalty)
      : LineController(si, reversePenalty)
    {
        if (limits_.curvature == UNLIMITED)
            throw std::invalid_argument("CarController needs a vehicle with a least turning radius");
        const double radius = 1. / limits_.curvature;
        // Slow enough to stop, and to turn the wheels fully, within about two turning radii.
        cruise_ =
            std::min({cruise_, 2. * std::sqrt(limits_.acceleration * radius),
                      2. * radius * limits_.curvatureRate / limits_.curvature, radius / (2. * controlPeriod(*si))});
        lookahead_ = 2. * radius;
        const double reversing = std::min(drive_.reverse / cruise_, 1.);
        turningRound_ = 2. * M_PI * radius * reversing;
        if (onlyGear_ > 0. && reversing >= SLOWEST_CAR_GEAR)
            onlyGear_ = 0.;
    }

    void CarController::begin(const Leg &leg, const ob::State *state, Memory &memory) const
    {
        const Vec2 point = aim(leg, vehicle_->pose(state));
        const double gear = signOf(vehicle_->twist(state).speed);
        const bool isFar = distance(state, leg.to) > getLongestReverse();
        memory[GEAR] = onlyGear_ != 0. ? onlyGear_ : isFar ? 1. : gear * point.x < -0.4 * point.norm() ? -gear : gear;
    }

    void CarController::control(const Leg &leg, const ob::State *state, Memory &memory, oc::Control *result) const
    {
        const double step = controlPeriod(*si_), speed = vehicle_->twist(state).speed;
        const Pose2 pose = vehicle_->pose(state);
        const Frame2 target = Frame2::of(vehicle_->pose(leg.to));
        const Vec2 place = target.toLocal(pose.position);
        double &gear = memory[GEAR];
        Vec2 point = aim(leg, pose);
        double room = leg.last ? place.norm() : UNLIMITED;

        const bool passed = place.norm() < 0.5 * lookahead_ && gear * point.x < 0.;
        if (leg.last && std::min(drive_.forward, drive_.reverse) > 0. && (place.norm() < 0.3 * leg.radius || passed))
            memory[SHUNTING] = 1.;
        if (memory[SHUNTING] != 0.)
        {
            const double reach = 1.5 * lookahead_, beyond = gear * place.x;
            if (beyond > reach)
                gear = -gear;
            point = Frame2::of(pose).toLocal(target.toWorld({place.x + 0.7 * gear * lookahead_, 0.}));
            // It creeps through the goal, which may ask for a low speed, and through each change of gear.
            room = std::min(std::abs(place.x), std::abs(reach - beyond)) + 0.02 * lookahead_;
        }

        Twist wanted;
        wanted.curvature = gear * point.x > 0. ? 2. * point.y / std::max(point.squaredNorm(), 1e-9)
                                               : signOf(point.y) * limits_.curvature;
        const double bend = std::min(std::abs(wanted.curvature) / limits_.curvature, 1.);
        wanted.speed = gear * std::min(cruise_ * (1. - gains::BEND_SLOWING * bend),
                                       approachRate(room, limits_.acceleration, gains::STOPPING_STEPS * step));
        if (speed * gear < 0.)
            wanted.curvature = 0.;  // still rolling the other way, where this steering would do the opposite
        wanted.turnRate = wanted.speed * wanted.curvature;
        command(state, wanted, result);
    }

    double CarController::leastNeighbourhood() const
    {
        return 0.5 * lookahead_;
    }

    std::string CarController::identity() const
    {
        return "car" + describeLimits();
    }

    PostureController::PostureController(const oc::SpaceInformationPtr &si) : VehicleController(si)
    {
        if (limits_.curvature != UNLIMITED || !isFirstOrder(limits_))
            throw std::invalid_argument("PostureController needs a first-order unicycle");
        if (onlyGear_ != 0.)
            throw std::invalid_argument("the paper's controller drives both ways, which the control bounds forbid");
    }

    void PostureController::begin(const Leg &leg, const ob::State *state, Memory &memory) const
    {
        // Forwards from behind the target and backwards from before it, or the robot would arrive facing away.
        const double x = relative(vehicle_->pose(leg.to), vehicle_->pose(state)).position.x;
        memory[0] = -signOf(x) * std::clamp(std::abs(x), gains::LEAST_SPEED * cruise_, 0.5 * cruise_);
    }

    void PostureController::control(const Leg &leg, const ob::State *state, Memory &memory, oc::Control *result) const
    {
        const double step = controlPeriod(*si_);
        const Pose2 pose = relative(vehicle_->pose(leg.to), vehicle_->pose(state));
        const Vec2 heading = Vec2::unit(pose.heading);
        double &speed = memory[0];
        const Vec2 push{-gains::ALONG_P * pose.position.x - gains::ALONG_D * speed * heading.x,
                        -gains::ACROSS_P * pose.position.y - gains::ACROSS_D * speed * heading.y};
        const double turnRate =
            heading.cross(push) / (signOf(speed) * std::max(std::abs(speed), gains::LEAST_SPEED * cruise_));
        const double clock = 1. / std::max({1., std::abs(speed) / cruise_, std::abs(turnRate) / limits_.turnRate});
        command(state, {clock * speed, clock * turnRate}, result);
        speed += clock * step * heading.dot(push);
    }

    void PostureController::drawEntry(const Leg &leg, double /*spread*/, Random &random, ob::State *result) const
    {
        const Pose2 node = vehicle_->pose(leg.from);
        const Vec2 offset = leg.radius * Vec2::unit(random.uniform(-M_PI, M_PI));
        si_->copyState(result, leg.from);
        vehicle_->setPose(result, {node.position + offset, random.uniform(-M_PI, M_PI)});
    }

    std::string PostureController::identity() const
    {
        return "posture" + describeLimits();
    }
}  // namespace ompl_tamp::detail
