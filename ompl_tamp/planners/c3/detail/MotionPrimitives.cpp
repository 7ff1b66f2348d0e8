#include <ompl_tamp/planners/c3/detail/MotionPrimitives.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The navigator has arrived within this distance in m, plus some tolerances. A finer primitive does the rest.
         */
        constexpr double NAVIGATION_SLACK = 0.005;
        /** The number of those tolerances. */
        constexpr double NAVIGATION_TOLERANCES = 1.5;

        /** A primitive has stalled after this many seconds, plus a multiple of its duration at full speed. */
        constexpr double STALL_SECONDS = 10.;
        /** That multiple. */
        constexpr double STALL_FACTOR = 4.;

        /** The longest way that the navigator may need covers the floor in lanes that are this many radii wide. */
        constexpr double LANE_RADII = 8.;
        /** The turning that is allowed for on that way. */
        constexpr double LONGEST_TURNING = 100.;

        /** Obstacles that have been seen must stay this share of the margin away. */
        constexpr double SIGHTED_MARGIN_SHARE = 0.4;
        /** That is tested where the robot will be after this much more motion, in m or rad. */
        constexpr double LOOK_AHEAD = 0.15;

        /** The shares of an error that one tick corrects: of the drift during a turn, and of the heading on a line.
         * More would chase the noise. */
        constexpr double DRIFT_GAIN = 0.3, HEADING_GAIN = 0.8;

        /** A robot that was taken to be exact, and whose last tick of a turn misses, has a lag or a noisy sensor. It is
            then held to this many rad, and corrects this share of its error in a tick, which is stable with a delay. */
        constexpr double INEXACT_HEADING = 0.01, INEXACT_TURN_GAIN = 0.5;

        /** The pure-pursuit horizon: in m without a load, and otherwise in the load's distance. Forwards, one keeps a
         * load on the line. Backwards, any correction swings it farther off, so it is gentle: less so under noise,
         * which would otherwise carry the robot off the line. */
        constexpr double EMPTY_HORIZON = 0.25, BACKWARD_HORIZON = 4., NOISY_BACKWARD_HORIZON = 1.5;

        /** The speed falls with the square of the heading's error, down to this share. */
        constexpr double LEAST_SPEED_SHARE = 0.1;
        /** The error at which it is slowest, in rad. */
        constexpr double SLOWEST_ERROR = 0.5;

        /** How far the robot and its load reach from its centre. */
        double extentOf(const TerrainRules &terrain, const Configuration &state)
        {
            if (state.held == Configuration::NOTHING)
                return terrain.robot().radius;
            return (state.objects[state.held].position - state.robot.position).norm() +
                   terrain.objectShape(state.held).radius();
        }

        /** What comes into the sensor's range is still this many ticks away. */
        constexpr double WARNING_TICKS = 10.;

        /** Under noise, a straight motion defends this share of the planner's margin. The gap above that may shrink
            at this rate, in 1/s, and one below it must grow so. */
        constexpr double DEFENDED_SHARE = 0.6, CLOSING_RATE = 5.;

        /** Near its end, it defends no more than this share of the room there, plus this much of the way left. */
        constexpr double END_ROOM_SHARE = 0.7, ROOM_PER_METRE_LEFT = 0.25;

        /** Damps the correction where a control hardly changes the room, as a share of the top speed's square. */
        constexpr double LEAST_AUTHORITY = 0.05;

        /** A noisy robot chooses its side of a line this often, looking this many of the tracker's horizons ahead. It
            comes back to the line at this slope, so as to be on it one horizon before the end. */
        constexpr long TICKS_BETWEEN_SIDES = 10;
        constexpr double HORIZONS_AHEAD = 2., REJOINING_SLOPE = 0.4;

        /** In metres and radians, for the slope of the clearance. */
        constexpr double CLEARANCE_PROBE = 1e-3;

        /** Its margin is less than the planner's, so that what was one component there is one here. */
        NavigatorSettings navigatorSettings(const TerrainRules &terrain, const ExecutorSettings &settings,
                                            const Gait &gait)
        {
            NavigatorSettings chosen;
            chosen.radius = terrain.robot().radius;
            chosen.maxSpeed = std::max(gait.limits(GaitMode::Walk).forward, gait.limits(GaitMode::PushWalk).forward);
            chosen.maxTurnRate = std::max(gait.limits(GaitMode::Walk).turn, gait.limits(GaitMode::PushWalk).turn);
            chosen.period = gait.period();
            chosen.margin = 0.5 * settings.planning.margin;
            chosen.tolerance = NAVIGATION_SLACK + NAVIGATION_TOLERANCES * settings.tolerance;
            chosen.scanTolerance = settings.scanTolerance;
            chosen.subgoals = settings.subgoals;
            return chosen;
        }
    }  // namespace

    MotionPrimitives::MotionPrimitives(const TerrainRules &terrain, const ExecutorSettings &settings, Gait &gait,
                                       Configuration start)
      : terrain_(terrain)
      , settings_(settings)
      , gait_(gait)
      , state_(std::move(start))
      , navigator_(navigatorSettings(terrain, settings, gait), terrain.outline(state_, state_.surface), {})
    {
        state_ = state_.movedTo(gait.pose());
        updateScene();
    }

    GaitMode MotionPrimitives::walkingMode() const
    {
        return state_.held == Configuration::NOTHING ? GaitMode::Walk : GaitMode::PushWalk;
    }

    Velocity MotionPrimitives::limits() const
    {
        Velocity most = gait_.limits(walkingMode());
        const double extent = extentOf(terrain_, state_);
        if (extent >= settings_.sensorRange)
            throw Halt("its load reaches beyond the range of its sensor");
        const double safe = (settings_.sensorRange - extent) / (WARNING_TICKS * gait_.period());
        most.forward = std::min(most.forward, safe);
        if (state_.held != Configuration::NOTHING)
            most.turn = std::min(most.turn, safe / extent);
        return most;
    }

    void MotionPrimitives::count(Execution &execution) const
    {
        execution.ticks = ticks_;
        execution.pulledBackTicks = pulledBackTicks_;
        execution.subgoalTicks = subgoalTicks_;
    }

    void MotionPrimitives::updateScene()
    {
        const double level = terrain_.level(state_.surface);
        std::vector<Shape> obstacles;
        for (const Shape *shape : terrain_.fixedAbove(level))
            obstacles.push_back(*shape);
        std::optional<Shape> load;
        for (int i = 0; i < static_cast<int>(state_.objects.size()); ++i)
            if (i == state_.held)
                load = terrain_.objectShape(i).placed(relative(state_.robot, state_.objects[i]));
            else if (terrain_.level(Terrain::topOf(i)) > level + SAME_LEVEL)
                obstacles.push_back(terrain_.outline(state_, Terrain::topOf(i)));
        navigator_.setScene(terrain_.outline(state_, state_.surface), std::move(obstacles));
        navigator_.setLoad(std::move(load));
        navigator_.observe(state_.robot, gait_.scan());
    }

    void MotionPrimitives::command(const Velocity &velocity)
    {
        if (settings_.onTick)
            settings_.onTick(navigator_);
        if (settings_.stop && settings_.stop())
            throw Halt("stopped");
        // Scaling both alike keeps the path.
        const Velocity most = limits();
        const double excess =
            std::max({1., std::abs(velocity.forward) / most.forward, std::abs(velocity.turn) / most.turn});
        const bool walked = gait_.walk(walkingMode(), {velocity.forward / excess, velocity.turn / excess});
        state_ = state_.movedTo(gait_.pose());
        if (!walked)
            throw Halt("the gait layer failed while walking");
        ++ticks_;
        takeObservation();
    }

    void MotionPrimitives::takeObservation()
    {
        const std::string news = settings_.observe ? settings_.observe(state_) : "";
        if (news.empty())
            return;
        updateScene();
        throw Surprise(news);
    }

    long MotionPrimitives::ticksFor(double distance, double turn) const
    {
        const Velocity most = limits();
        return std::lround(std::min(
            1e9, (STALL_SECONDS + STALL_FACTOR * (distance / most.forward + turn / most.turn)) / gait_.period()));
    }

    void MotionPrimitives::navigate(Vec2 target, const std::function<bool()> &enough)
    {
        navigator_.setGoal(target);
        const Vec2 size = terrain_.world().bounds.size();
        for (long left = ticksFor(size.x * size.y / (LANE_RADII * terrain_.robot().radius), LONGEST_TURNING);
             !enough || !enough(); --left)
        {
            const auto [velocity, status] = navigator_.update(state_.robot, gait_.scan());
            if (status == Navigator::Status::Arrived)
                return;
            if (status == Navigator::Status::Blocked)
                throw Breach("its target is no longer in the robot's component");
            if (status == Navigator::Status::Stalled || left == 0)
                throw Breach("the robot makes no progress");
            pulledBackTicks_ += navigator_.wasPulledBack() ? 1 : 0;
            subgoalTicks_ += navigator_.wasLedBySubgoal() ? 1 : 0;
            command(velocity);
        }
    }

    Velocity MotionPrimitives::keepClear(const Velocity &wanted, const Pose2 &end) const
    {
        if (!isNoisy())
            return wanted;
        const Pose2 &now = state_.robot;
        const Velocity most = limits();
        const double extent = extentOf(terrain_, state_), usual = DEFENDED_SHARE * settings_.planning.margin;
        const double ample = usual + (most.forward + extent * most.turn) / CLOSING_RATE;
        const auto roomAt = [&](const Pose2 &pose) { return terrain_.clearance(state_, pose, 2. * ample); };
        const double room = roomAt(now);
        if (room >= ample)
            return wanted;
        const Pose2 left = relative(now, end);
        const double defended =
            std::min(usual, END_ROOM_SHARE * roomAt(end) +
                                ROOM_PER_METRE_LEFT * (left.position.norm() + extent * std::abs(left.heading)));
        // With each control as a share of its limit, the room grows at the dot product with `slope`.
        const Vec2 slope{most.forward / CLEARANCE_PROBE * (roomAt(compose(now, {{CLEARANCE_PROBE, 0.}, 0.})) - room),
                         most.turn / CLEARANCE_PROBE * (roomAt(compose(now, {{}, CLEARANCE_PROBE})) - room)};
        Vec2 share{wanted.forward / most.forward, wanted.turn / most.turn};
        const double shortfall = CLOSING_RATE * (defended - room) - slope.dot(share);
        // What lies beside the robot's own disk is out of the controls' reach, and is left to the tracker.
        if (shortfall > 0.)
            share = share + shortfall / (slope.squaredNorm() + LEAST_AUTHORITY * most.forward * most.forward) * slope;
        return {most.forward * std::clamp(share.x, -1., 1.), most.turn * std::clamp(share.y, -1., 1.)};
    }

    double MotionPrimitives::roomierSide(const Frame2 &line, double from, double to) const
    {
        const double margin = settings_.planning.margin, heading = line.axis.angle();
        const auto roomAt = [&](double side)
        {
            double room = 2. * margin;
            for (const double along : {from, (from + to) / 2., to})
                room = std::min(room, terrain_.clearance(state_, {line.toWorld({along, side}), heading}, 2. * margin));
            return room;
        };
        return std::clamp((roomAt(margin) - roomAt(-margin)) / 2., -margin, margin);
    }

    /** A straight motion has no way round anything, so it ends when what has been seen is near where it is heading. */
    void MotionPrimitives::stepStraight(const Velocity &velocity, const Pose2 &ahead)
    {
        const auto gapAt = [&](const Pose2 &pose, Vec2 point)
        {
            const double own = (point - pose.position).norm() - terrain_.robot().radius;
            if (state_.held == Configuration::NOTHING)
                return own;
            const Pose2 load = compose(pose, relative(state_.robot, state_.objects[state_.held]));
            return std::min(own, terrain_.objectShape(state_.held).signedDistance(Frame2::of(load).toLocal(point)));
        };
        const double least = SIGHTED_MARGIN_SHARE * settings_.planning.margin;
        const double range = extentOf(terrain_, state_);
        for (const Vec2 point : navigator_.getSightings())
            if ((point - ahead.position).norm() < range + least &&
                gapAt(ahead, point) < std::min(least, gapAt(state_.robot, point)))
                throw Breach("something that the robot has seen is in its way");
        command(velocity);
        navigator_.observe(state_.robot, gait_.scan());
    }

    void MotionPrimitives::turnTo(double heading)
    {
        const Vec2 spot = state_.robot.position;
        const Velocity most = limits();
        const double dt = gait_.period(), near = isNoisy() ? settings_.tolerance : 1e-9;
        bool missed = false;
        for (long left = ticksFor(0., M_PI); left > 0; --left)
        {
            const Pose2 now = state_.robot;
            const double error = wrapAngle(heading - now.heading), lookAhead = LOOK_AHEAD + 2. * most.turn * dt;
            if (std::abs(error) <= (missed ? INEXACT_HEADING : near))
                return;
            const double turn = (missed ? INEXACT_TURN_GAIN : 1.) * error / dt;
            missed = missed || (!isNoisy() && std::abs(turn) <= most.turn);
            const double drift = Vec2::unit(now.heading).dot(spot - now.position);
            stepStraight(keepClear({std::clamp(DRIFT_GAIN * drift / dt, -most.forward, most.forward),
                                    std::clamp(turn, -most.turn, most.turn)},
                                   {spot, heading}),
                         {now.position, now.heading + std::clamp(error, -lookAhead, lookAhead)});
        }
        throw Breach("the robot cannot turn to its heading");
    }

    void MotionPrimitives::driveTo(Vec2 target, double heading, const std::function<bool()> &enough)
    {
        const Frame2 line = Frame2::of({target, heading});
        const Velocity most = limits();
        const double dt = gait_.period(), first = line.toLocal(state_.robot.position).x, sign = first < 0. ? 1. : -1.;
        const double backwards = isNoisy() ? NOISY_BACKWARD_HORIZON : BACKWARD_HORIZON;
        const double horizon =
            state_.held == Configuration::NOTHING
                ? EMPTY_HORIZON
                : (sign > 0. ? 1. : backwards) * (state_.objects[state_.held].position - state_.robot.position).norm();
        double aside = 0.;
        for (long left = ticksFor(std::abs(first), 0.); left > 0; --left)
        {
            const Pose2 now = state_.robot;
            const Vec2 offset = line.toLocal(now.position);
            const double remaining = -sign * offset.x;
            if (remaining <= 1e-9 + std::max(0., settings_.tolerance - EXACT_TOLERANCE) / 4. || (enough && enough()))
                return;
            if (isNoisy() && left % TICKS_BETWEEN_SIDES == 0)
                aside = roomierSide(line, offset.x, offset.x + sign * std::min(remaining, HORIZONS_AHEAD * horizon));
            const double widest = REJOINING_SLOPE * std::max(0., remaining - horizon);
            const double miss = offset.y - std::clamp(aside, -widest, widest);
            const double error = wrapAngle(heading - sign * std::atan(miss / horizon) - now.heading);
            const double speed = std::min(
                remaining / dt,
                most.forward * std::max(LEAST_SPEED_SHARE, 1. - error * error / (SLOWEST_ERROR * SLOWEST_ERROR)));
            stepStraight(keepClear({sign * speed, std::clamp(HEADING_GAIN * error / dt, -most.turn, most.turn)},
                                   {target, heading}),
                         {now.position + sign * std::min(remaining, LOOK_AHEAD + 2. * most.forward * dt) * line.axis,
                          now.heading});
        }
        throw Breach("the robot makes no progress");
    }

    void MotionPrimitives::perform(GaitMode mode, const Step &step, Configuration after)
    {
        if (!gait_.perform({mode, step.action, step.subject, step.target}))
            throw Halt("the gait layer failed at a " + step.action);
        // Until the dismount is over, the object goes wherever the robot drifts.
        if (mode == GaitMode::Dismount)
            after.objects = state_.movedTo(gait_.pose()).objects;
        state_ = after.movedTo(gait_.pose());
        updateScene();
        takeObservation();
    }
}  // namespace ompl_tamp::detail::c3
