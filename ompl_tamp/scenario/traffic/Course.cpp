#include <ompl_tamp/scenario/traffic/Course.h>

#include <ompl_tamp/scenario/traffic/Brakes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A step that is shorter than this, in m, only turns or waits. */
        constexpr double LEAST_STRETCH = 1e-5;

        /** The tracker takes over within this of the trajectory, in the model's distance. */
        constexpr double JOINING_DISTANCE = 0.1;

        /** A run is over within this many metres of its end. */
        constexpr double AT_END_OF_RUN = 0.04;
        /** A last turn is over within this many radians of its end. */
        constexpr double AT_END_OF_TURN = 0.05;

        /** Speeds and turn rates below this are rest. */
        constexpr double RESTING_RATE = 0.01;

        /** The shares of the limits on braking and on the turn's acceleration that steering counts on. */
        constexpr double BRAKING_SHARE = 0.85, TURNING_SHARE = 0.7;

        /** A small error of heading dies away at this rate, in 1/s, which steps of a tenth of a second can follow. */
        constexpr double HEADING_GAIN = 3.;

        /** The robot aims at least this many metres ahead on the trajectory. */
        constexpr double LEAST_LOOKAHEAD = 0.4;
        /** It also aims at least this many turning radii ahead, at its speed. */
        constexpr double LOOKAHEAD_RADII = 1.3;
        /** And it aims at least this many times its offset ahead, so that it comes back at no more than 18 degrees. */
        constexpr double LOOKAHEAD_OFFSETS = 3.;

        /** Where the trajectory speeds up, the speed that suits a step is that of this many seconds later. */
        constexpr double SPEED_PREVIEW = 0.4;

        /** A detour may be this share of the top speed, however slow its trajectory is. */
        constexpr double LEAST_SPEED_SHARE = 0.25;

        /** An offset is expected to be made up within this many metres. */
        constexpr double RETURN_DISTANCE = 6.;

        /** The angles by which a vehicle leaves its course: to pass, to dodge, and to step aside. */
        constexpr std::array<double, 3> VEERING_ANGLES{0.3, 0.75, 1.45};

        Vec2 positionIn(const double *state)
        {
            return {state[0], state[1]};
        }
    }  // namespace

    Course::Course(const RobotModelPtr &model, const Trajectory &steps, const TrajectoryTracker &tracker,
                   const VehicleMotion *vehicle, const ZoneIndex &zones)
      : model_(*model)
      , steps_(steps)
      , tracker_(tracker)
      , vehicle_(vehicle)
      , zones_(zones)
      , period_(model->description().step)
      , stop_(steps.controls.size())
      , manoeuvres_{Manoeuvre::follow(), Manoeuvre::halt()}
    {
        for (std::size_t k = 0; k < steps.controls.size(); ++k)
        {
            const Pose2 from = model_.bodyPose(steps.states[k].data(), 0);
            const Pose2 to = model_.bodyPose(steps.states[k + 1].data(), 0);
            const Vec2 way = to.position - from.position;
            Stretch &stretch = stretches_.emplace_back(Stretch{from.position, {}, way.norm(), 0., 0., 0., 0., 0, 0.});
            if (stretch.length < LEAST_STRETCH)
                continue;
            stretch.direction = 1. / stretch.length * way;
            stretch.gear = std::copysign(1., way.dot(Vec2::unit(from.heading)));
            stretch.curvature = wrapAngle(to.heading - from.heading) / stretch.length;
            stretch.speed = stretch.length / steps.durations[k];
            top_ = std::max(top_, stretch.speed);
        }
        measureRuns();
        if (vehicle == nullptr)
        {
            idle_ = Brakes(model).restingControl(steps.states[0].data()).value_or(idle_);
            return;
        }
        top_ = std::max(top_, LEAST_SPEED_SHARE * vehicle->limits().speed);
        manoeuvres_.insert(manoeuvres_.end(), {Manoeuvre::follow(0.), Manoeuvre::follow(0.5), Manoeuvre::veer(0., 1.)});
        for (const double side : {1., -1.})
        {
            manoeuvres_.push_back(Manoeuvre::veer(side * VEERING_ANGLES.back(), 0.));
            for (const double angle : VEERING_ANGLES)
                for (const double speed : {1., 0.5})
                    manoeuvres_.push_back(Manoeuvre::veer(side * angle, speed));
        }
        manoeuvres_.push_back(Manoeuvre::veer(0., -0.5));
    }

    void Course::measureRuns()
    {
        const std::size_t count = stretches_.size();
        std::vector<bool> hasAction(count + 1);
        for (const Trajectory::Action &action : steps_.actions)
            hasAction[action.at] = true;
        nextMoving_.assign(count + 1, count);
        for (std::size_t k = count; k-- > 0;)
        {
            Stretch &here = stretches_[k];
            const Stretch *next = k + 1 < count ? &stretches_[k + 1] : nullptr;
            const bool goesOn = next != nullptr && next->gear == here.gear && !hasAction[k + 1];
            here.left = here.length + (goesOn ? next->left : 0.);
            here.end = goesOn ? next->end : k + 1;
            here.time = steps_.durations[k] + (next != nullptr ? next->time : 0.);
            nextMoving_[k] = here.gear != 0. ? k : nextMoving_[k + 1];
        }
        const auto preview = static_cast<std::size_t>(std::ceil(SPEED_PREVIEW / period_));
        for (std::size_t k = 0; k < count; ++k)
            for (std::size_t later = k + 1; later < std::min(k + 1 + preview, stretches_[k].end); ++later)
                stretches_[k].speed = std::max(stretches_[k].speed, stretches_[later].speed);
    }

    Course::Bearing Course::bearingOf(const Place &place) const
    {
        const std::size_t k = nextMoving_[place.step];
        if (k >= stop_)
            return {nullptr, 0., 0.};
        const Stretch &stretch = stretches_[k];
        const Vec2 away = positionIn(place.state.data()) - stretch.from;
        return {&stretch, stretch.direction.cross(away), stretch.left - stretch.direction.dot(away)};
    }

    void Course::project(Place &place) const
    {
        std::size_t k = nextMoving_[place.step];
        if (k >= stop_)
            return;
        const Vec2 position = positionIn(place.state.data());
        const auto ahead = [&](std::size_t i) { return stretches_[i].direction.dot(position - stretches_[i].from); };
        const std::size_t end = stretches_[k].end, first = k;
        while (k + 1 < end && ahead(k + 1) >= 0.)
            ++k;
        while (k <= first && k > 0 && stretches_[k - 1].end == end && ahead(k) < 0.)
            --k;
        place.step = k;

        // A vehicle that cannot turn on the spot has no way to make up an offset at the end.
        const Bearing bearing = bearingOf(place);
        const bool spins = vehicle_->limits().curvature == UNLIMITED;
        if ((spins ? std::hypot(bearing.left, bearing.offset) : bearing.left) < AT_END_OF_RUN)
            place.step = end;
    }

    void Course::rejoin(Place &place) const
    {
        for (std::size_t k = place.step; k <= std::min(place.step + 1, stop_) && !place.tracking; ++k)
            if (model_.distance(place.state.data(), steps_.states[k].data()) < JOINING_DISTANCE)
            {
                place.tracking = true;
                place.step = k;
            }
    }

    void Course::locate(Place &place, const std::vector<double> &state) const
    {
        place.state.assign(state.begin(), state.end());
        if (vehicle_ == nullptr)
            return;
        if (vehicle_->limits().acceleration < UNLIMITED)
            place.speed = vehicle_->twist(state.data()).speed;
    }

    bool Course::hasArrived(const Place &place) const
    {
        if (place.tracking)
            return place.step == stop_;
        return nextMoving_[place.step] >= stop_ && isAtRest(place) &&
               (vehicle_->limits().curvature < UNLIMITED ||
                std::abs(wrapAngle(steps_.states[stop_][2] - place.state[2])) < AT_END_OF_TURN);
    }

    bool Course::isAtRest(const Place &place) const
    {
        if (vehicle_ != nullptr)
        {
            const Twist twist = vehicle_->twist(place.state.data());
            return std::abs(twist.speed) < RESTING_RATE && std::abs(twist.turnRate) < RESTING_RATE;
        }
        Values after = place.state;
        if (!idle_.empty())
            model_.propagate(after.data(), idle_.data(), period_);
        return !idle_.empty() && model_.distance(after.data(), place.state.data()) < 1e-9;
    }

    double Course::turnRateFor(double headingError, double speed) const
    {
        const VehicleLimits &limits = vehicle_->limits();
        const double acceleration =
            std::min(limits.turnAcceleration, limits.curvatureRate * std::max(speed, RESTING_RATE));
        const double error = std::abs(headingError);
        return std::copysign(
            std::min({limits.turnRate, HEADING_GAIN * error, std::sqrt(2. * TURNING_SHARE * acceleration * error)}),
            headingError);
    }

    double Course::speedAt(const Place &place, const Bearing &bearing) const
    {
        const double braking = BRAKING_SHARE * vehicle_->limits().acceleration;
        const double distance = std::hypot(bearing.left, bearing.offset);
        double speed = std::min(top_, distance / period_);
        if (braking < UNLIMITED)
        {
            // An offset is further to go, in which the robot can slow down to the trajectory's speed.
            const double planned = bearing.stretch->speed, further = distance - bearing.left;
            const double lag = braking * period_;
            speed = std::min({speed, std::sqrt(planned * planned + 2. * braking * further),
                              std::sqrt(lag * lag + 2. * braking * distance) - lag});
        }
        else if (std::abs(bearing.offset) < JOINING_DISTANCE)
            speed = std::min(speed, bearing.stretch->speed);
        if (zones_.empty())
            return speed;
        const double reach = 2. * speed * period_ + place.speed * place.speed / (2. * braking);
        return std::min(speed, zones_.speedLimit(positionIn(place.state.data()), reach));
    }

    Twist Course::steer(const Place &place, const Manoeuvre &manoeuvre) const
    {
        const VehicleLimits &limits = vehicle_->limits();
        const double heading = place.state[2];
        const Bearing bearing = bearingOf(place);
        const bool spins = limits.curvature == UNLIMITED;
        if (manoeuvre.kind == Manoeuvre::Kind::Halt || (bearing.stretch == nullptr && !spins))
            return {0., 0., vehicle_->twist(place.state.data()).curvature};
        if (bearing.stretch == nullptr)
            return {0., turnRateFor(wrapAngle(steps_.states[stop_][2] - heading), 0.), 0.};

        const Stretch &stretch = *bearing.stretch;
        const double pace = std::abs(place.speed), usual = speedAt(place, bearing);
        double course = stretch.direction.angle() + manoeuvre.angle, speed = manoeuvre.speed * usual;
        if (manoeuvre.kind == Manoeuvre::Kind::Follow)
        {
            const double radius = spins
                                      ? pace / limits.turnRate
                                      : std::max(1. / limits.curvature, pace * std::min(1., 1. / limits.curvatureRate));
            const double lookahead =
                std::max({LEAST_LOOKAHEAD, LOOKAHEAD_RADII * radius, LOOKAHEAD_OFFSETS * std::abs(bearing.offset)});
            course -= std::atan2(bearing.offset, spins ? std::min(lookahead, bearing.left) : lookahead);
        }
        else if (manoeuvre.angle != 0. || speed < 0.)
            speed = manoeuvre.speed * std::min(top_, zones_.speedLimit(positionIn(place.state.data()), top_));
        const double error = wrapAngle(course + (stretch.gear < 0. ? M_PI : 0.) - heading);
        if (spins)
            speed *= std::max(0., std::cos(error));
        // The speed that the step will end at decides how the vehicle turns.
        const double most = limits.acceleration * period_;
        const double reached = std::clamp(stretch.gear * speed, place.speed - most, place.speed + most);
        const double bend = std::abs(bearing.offset) < LEAST_LOOKAHEAD ? stretch.curvature : 0.;
        const double turnRate = turnRateFor(error, std::abs(reached)) + bend * stretch.gear * reached;
        return {stretch.gear * speed, turnRate,
                std::abs(reached) > RESTING_RATE ? turnRate / reached : vehicle_->twist(place.state.data()).curvature};
    }

    double Course::advance(Place &place, const Manoeuvre &manoeuvre, Values &control) const
    {
        control.resize(model_.description().controls.size());
        if (manoeuvre.isAsPlanned() && place.tracking && place.step < stop_)
        {
            const double duration = steps_.durations[place.step];
            tracker_.control(place.step, place.state.data(), control.data());
            if (vehicle_ != nullptr)
                place.speed = vehicle_->propagateWithinLimits(place.state.data(), control.data(), duration);
            else
                model_.propagate(place.state.data(), control.data(), duration);
            ++place.step;
            return duration;
        }
        if (vehicle_ == nullptr)
        {
            control.assign(idle_.begin(), idle_.end());
            return isAtRest(place) ? period_ : 0.;
        }
        const bool waits = manoeuvre.kind == Manoeuvre::Kind::Halt && isAtRest(place);
        vehicle_->command(place.state.data(), steer(place, manoeuvre), period_, control.data());
        place.speed = vehicle_->propagate(place.state.data(), control.data(), period_);
        if (waits)
            return period_;  // it is as near to the trajectory as it was
        place.tracking = false;
        project(place);
        if (manoeuvre.isAsPlanned())
            rejoin(place);
        return period_;
    }

    double Course::timeToGo(const Place &place) const
    {
        const auto timeFrom = [&](std::size_t k) { return k < stretches_.size() ? stretches_[k].time : 0.; };
        const Bearing bearing = bearingOf(place);
        if (place.tracking || bearing.stretch == nullptr)
            return timeFrom(place.step) - timeFrom(stop_);
        const VehicleLimits &limits = vehicle_->limits();
        const Stretch &stretch = *bearing.stretch;
        const double ahead = std::clamp(bearing.left, 0., RETURN_DISTANCE);
        const double passed = std::min(stretch.left - bearing.left, stretch.length);
        const double further = std::hypot(ahead, bearing.offset) - ahead + std::max(0., -bearing.left) - passed;
        const double error = wrapAngle(stretch.direction.angle() + (stretch.gear < 0. ? M_PI : 0.) -
                                       std::atan2(bearing.offset, ahead) - place.state[2]);
        const double lacking = std::max(0., stretch.speed - stretch.gear * place.speed);
        const double turning = std::min(limits.turnRate, limits.curvature * top_);
        return stretch.time - timeFrom(stop_) + further / top_ + lacking * lacking / (2. * limits.acceleration * top_) +
               std::abs(error) * (1. - std::cos(error)) / turning;
    }
}  // namespace ompl_tamp::detail
