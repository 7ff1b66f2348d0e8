#include <ompl_tamp/planners/smap/detail/ArcSteerer.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/planners/smap/detail/SampledWorkspace.h>
#include <ompl_tamp/planners/smap/detail/Shortcuts.h>
#include <ompl_tamp/planners/smap/detail/Shunting.h>
#include <ompl_tamp/planners/smap/detail/ZonedArcs.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/PathFollower.h>

#include <utility>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** The share of the margin that a path is taken to have at least, so that it is never driven at no speed. */
        constexpr double LEAST_ROOM_SHARE = 0.1;

        /** Each failed attempt widens the range of the stride's logarithm by this. */
        constexpr double STRIDE_LOG_GROWTH = 0.3;

        /** While optimizing, each round draws the share of the margin, the stride, the heuristic's weight, the cutting
         * of corners and the logarithm of the room that it expects from these ranges, so that it finds another path. */
        constexpr Interval VARIED_MARGIN{0.3, 1.}, VARIED_STRIDE{0.7, 1.2}, VARIED_WEIGHT{1.1, 2.},
            VARIED_CUTTING{1., 5.}, VARIED_LOG_ROOM{0., 1.5};

        /** Later rounds search and shorten for longer, up to these many rounds, since the easy gains have been made. */
        constexpr unsigned PATIENCE_A_ROUND = 20;
        constexpr std::size_t MOST_PATIENT_ROUND = 10, MOST_SHORTENING_DOUBLINGS = 6;

        /** The goal may not mind the speed, so this share of the rounds arrive at a share of the top speed. */
        constexpr double MOVING_ARRIVAL_CHANCE = 0.3;
        constexpr Interval ARRIVAL_SPEED{0.3, 1.};

        /** The variations that failed attempts go through in turn. Their periods differ, so that all combinations come
         * up. */
        constexpr std::array<bool, 2> SHUFFLES{false, true};
        constexpr std::array<bool, 3> VARIES_AIM{true, false, true}, FROM_TIGHT_END{true, true, false},
            SHUNTS{true, true, false};
        constexpr std::array<bool, 4> KEEPS_TO_PLAN{true, true, true, false};

        /** The shortcuts that are tried on a way to and fro, whose parts were found apart. */
        constexpr unsigned SHUNTING_SHORTCUTS = 300;

        /** Expansions grow with each attempt, up to a bound on memory. */
        constexpr unsigned EXPANSIONS_PER_ATTEMPT = 6000, MAX_EXPANSIONS = 150000;

        /** How far the robot may stray at a joint, as a share of the room there: at first, and after a failure nearby.
            After another failure it stops at the joint, and so keeps to the path. */
        constexpr double BRISK_CUTTING = 1.5, CAREFUL_CUTTING = 0.4;

        /** The aim is corrected this often before the robot slows down instead. Each time leaves about a tenth of the
            error. */
        constexpr unsigned MOST_CORRECTIONS = 2;

        /** A correction applies in full within this many turning radii of the end, over which the follower settles. It
            fades out over as many again. */
        constexpr double CORRECTED_RADII = 2.;

        /** Random controls get one more burst with each failure, up to this many. */
        constexpr unsigned MAX_BURSTS = 64;
        /** The second attempt's margin, grid cells and primitives, as shares of the first's. Most failures are gaps
            that are a little too narrow for comfort. */
        constexpr double SECOND_MARGIN = 0.35, SECOND_REFINEMENT = 0.7, SECOND_STRIDE = 0.8;
        /** Later attempts draw those shares log-uniformly, down to about a twentieth, an eighth and a fifth. Finer ones
            cost more than they find. */
        constexpr double MARGIN_LOG_RANGE = 3., REFINEMENT_OCTAVES = 3., STRIDE_LOG_RANGE = 1.5;
        /** A follower that takes this many times the planned steps, and some more, is lost. */
        constexpr double LOST_FACTOR = 3., LOST_STEPS = 50.;
        /** An end with less room than this many margins is searched out of, not into. */
        constexpr double TIGHT_MARGINS = 3.;
        /** Each failure takes the robot to be this much wider in the search for its cause, as a share of the way from
            its inner disk to its outer one. */
        constexpr double INFLATION_STEP = 0.35;
        /** Enough to bound the positions of a user's own space to within a percent. */
        constexpr int AREA_SAMPLES = 500;
        /** Bounds the wait for a vehicle whose commands never settle. */
        constexpr int MAX_SETTLING_STEPS = 10000;

        template <std::size_t PERIOD>
        bool inTurn(const std::array<bool, PERIOD> &cycle, unsigned attempt)
        {
            return cycle[attempt % PERIOD];
        }

        /** Moves `pose` by a share of the rigid motion that takes `from` to `to`. */
        Pose2 displaced(const Pose2 &pose, const Pose2 &from, const Pose2 &to, double share)
        {
            const Vec2 moved = Frame2::of(to).toWorld(Frame2::of(from).toLocal(pose.position));
            return {pose.position + share * (moved - pose.position),
                    pose.heading + share * wrapAngle(to.heading - from.heading)};
        }

        /** Cuts `count` corners less, from the end of `arc` backwards. False if the robot stops at all of them. */
        bool slowDown(std::vector<double> &cornerCutting, std::size_t arc, std::size_t count)
        {
            std::size_t slowed = 0;
            for (std::size_t joint = arc + 1; joint > 0 && slowed < count; --joint)
                if (joint < cornerCutting.size() && cornerCutting[joint] > 0.)
                {
                    cornerCutting[joint] = cornerCutting[joint] > CAREFUL_CUTTING ? CAREFUL_CUTTING : 0.;
                    ++slowed;
                }
            return slowed > 0;
        }
    }  // namespace

    ArcSteerer::ArcSteerer(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets,
                           const VehicleLimits &limits)
      : context_(context)
      , tree_(tree)
      , grower_(grower)
      , targets_(targets)
      , limits_(limits)
      , control_(makeControl(context.si))
    {
        context.si.nullControl(control_.get());
    }

    bool ArcSteerer::suits(const VehicleLimits &limits)
    {
        return limits.leastSpeed == 0. &&
               std::min({limits.speed, limits.acceleration, limits.turnRate, limits.turnAcceleration, limits.curvature,
                         limits.curvatureRate}) > 0.;
    }

    bool ArcSteerer::command(const Twist &wanted)
    {
        context_.vehicle->command(grower_.state(), wanted, context_.period(), control_.get());
        return grower_.applyClipped(control_.get(), 1);
    }

    bool ArcSteerer::settle(const Twist &wanted)
    {
        const auto differ = [](const Twist &a, const Twist &b)
        {
            return std::abs(a.speed - b.speed) + std::abs(a.turnRate - b.turnRate) +
                       std::abs(a.curvature - b.curvature) >
                   1e-6;
        };
        Twist before = wanted, now = context_.vehicle->twist(grower_.state());
        for (int i = 0; i < MAX_SETTLING_STEPS && differ(now, wanted) && differ(now, before); ++i)
        {
            if (!command(wanted))
                return false;
            before = std::exchange(now, context_.vehicle->twist(grower_.state()));
        }
        return true;
    }

    bool ArcSteerer::finish()
    {
        const Twist still{0., 0., context_.vehicle->twist(grower_.state()).curvature};
        context_.vehicle->command(grower_.state(), still, context_.period(), control_.get());
        return grower_.arrived() || grower_.fire(control_.get());
    }

    ArcSteerer::Halt ArcSteerer::follow(const Leg &leg, const ArcPath &path, const Driving &driving,
                                        const Twist &arrival)
    {
        const Vehicle &vehicle = *context_.vehicle;
        std::vector<double> room;
        Pose2 end = leg.start;
        for (const Arc &arc : path)
        {
            room.push_back(driving.cornerCutting[room.size()] * std::clamp(leg.workspace.room(end),
                                                                           LEAST_ROOM_SHARE * leg.workspace.margin,
                                                                           leg.typicalRoom));
            end = arc.from(end);
        }
        const auto believedPose = [&]
        {
            const Pose2 pose = vehicle.pose(grower_.state());
            if (!driving.believedEnd)
                return pose;
            const double away = (pose.position - end.position).norm() / (CORRECTED_RADII * leg.turnRadius);
            return displaced(pose, end, *driving.believedEnd, std::clamp(2. - away, 0., 1.));
        };
        SpeedProfile profile(leg.limits, leg.workspace.lever, context_.period());
        double stepsLeft = LOST_FACTOR *
                               profile.plan(path, room, leg.startCurvature, arrival.speed, speedLimitsOf(leg, path)) /
                               profile.step() +
                           LOST_STEPS;
        PathFollower follower(leg.start, path, profile);
        while (const auto wanted = follower.next(believedPose(), vehicle.twist(grower_.state())))
            if (!command(*wanted) || (stepsLeft -= 1.) < 0.)
                return {follower.arc(), std::nullopt};
        const Halt halt{follower.arc(), believedPose()};
        if (!finish())
            settle(arrival);  // the goal may want the wheels straight
        finish();
        return halt;
    }

    ArcSteerer::Schedule ArcSteerer::scheduleFor(const Attempt &attempt)
    {
        Random &random = context_.random;
        const unsigned number = attempt.number;
        Schedule schedule;
        ArcSearchSettings &search = schedule.search;
        search.greedyFirst = number == 0 && attempt.round == 0;
        schedule.keepsToPlan = inTurn(KEEPS_TO_PLAN, number);
        schedule.fromTightEnd = inTurn(FROM_TIGHT_END, number);
        schedule.shunts = inTurn(SHUNTS, number) && attempt.round == 0;
        if (number > 0)
        {
            // The second attempt is the first with less caution. The others draw their scales at random.
            const bool second = number == 1;
            schedule.margin = second ? SECOND_MARGIN : std::exp(-random.uniform(0.5, MARGIN_LOG_RANGE));
            schedule.refinement = second
                                      ? SECOND_REFINEMENT
                                      : std::pow(2., -random.uniform(0., std::min(0.5 * number, REFINEMENT_OCTAVES)));
            search.stride = second
                                ? SECOND_STRIDE
                                : std::exp(-random.uniform(0., std::min(STRIDE_LOG_GROWTH * number, STRIDE_LOG_RANGE)));
            search.expansions = std::min(EXPANSIONS_PER_ATTEMPT * std::min(number, MAX_EXPANSIONS), MAX_EXPANSIONS);
            search.shuffle = inTurn(SHUFFLES, number);
            search.vary = inTurn(VARIES_AIM, number);
            schedule.mayStay = !search.shuffle;
            schedule.fussy = !search.vary;
        }
        else if (attempt.round > 0)
        {
            schedule.margin = VARIED_MARGIN.draw(random);
            search.stride = VARIED_STRIDE.draw(random);
            search.heuristicWeight = VARIED_WEIGHT.draw(random);
            search.patience = PATIENCE_A_ROUND * static_cast<unsigned>(std::min(attempt.round, MOST_PATIENT_ROUND));
        }
        return schedule;
    }

    std::optional<ArcPath> ArcSteerer::planPath(Leg &leg, ArcSearch &search, const Schedule &schedule,
                                                const Attempt &attempt)
    {
        const ArcSearchSettings &settings = schedule.search;
        const std::size_t round = attempt.round;
        // It is far easier to find the way out of a tight spot than into one.
        const Aim aim = leg.target.aim(leg.random, settings.vary);
        const Pose2 end{aim.point, aim.heading.value_or(0.)};
        const double room = aim.heading && std::isinf(leg.target.shortfall(leg.start)) ? leg.workspace.room(end) : 0.;
        const bool tight = room < std::min(leg.workspace.room(leg.start), TIGHT_MARGINS * leg.workspace.margin);
        std::optional<ArcPath> path = room > 0. && tight == schedule.fromTightEnd && (tight || attempt.number > 0)
                                          ? findBackwards(leg, end, settings, context_.stop)
                                          : search.find(settings);
        if (!path)
            return path;
        const auto joints = static_cast<unsigned>(path->size()) - 1;
        if (round == 0 || path->empty())
            shorten(leg, *path, path->size() > 2 ? 3 * joints : 0, false, context_.stop);
        else
            shorten(leg, *path, (joints + 3) * (2U << std::min(round, MOST_SHORTENING_DOUBLINGS)), true, context_.stop);
        return path;
    }

    std::shared_ptr<const Workspace> ArcSteerer::sampledWorkspace(const Attempt &attempt, const Schedule &schedule)
    {
        if (const auto *space = dynamic_cast<const WheeledStateSpace *>(context_.si.getStateSpace().get()))
            area_ = space->getArea();
        else if (!area_)
        {
            area_.emplace();
            for (int i = 0; i < AREA_SAMPLES; ++i)
                area_->include(context_.vehicle->pose(targets_.uniform()).position);
        }
        std::optional<std::pair<FactSet, FactSet>> allowed;
        if (context_.abstraction && !context_.hasEvents() && schedule.keepsToPlan)
            allowed.emplace(attempt.group.facts, attempt.move
                                                     ? context_.task()->apply(*attempt.move, attempt.group.facts)
                                                     : attempt.group.facts);
        return std::make_shared<SampledWorkspace>(context_, grower_.state(), *area_, schedule.refinement,
                                                  std::move(allowed));
    }

    void ArcSteerer::drive(Attempt &attempt, const Leg &leg, const ArcPath &path, Twist arrival)
    {
        Random &random = context_.random;
        if (attempt.round > 0 && !attempt.move && arrival.speed == 0. && !path.empty() && path.back().length > 0. &&
            random.chance(MOVING_ARRIVAL_CHANCE))
            arrival.speed = ARRIVAL_SPEED.draw(random) * leg.limits.speed;

        const VertexId origin = grower_.tip();
        Driving driving{std::vector(path.size(), attempt.round > 0 ? VARIED_CUTTING.draw(random) : BRISK_CUTTING)};
        // Twice as many corners are slowed after each failure, so that a hopeless path is soon given up.
        for (std::size_t corners = 1, corrections = 0; !context_.stop();)
        {
            grower_.begin(origin, attempt.move, false);
            const Halt halt = follow(leg, path, driving, arrival);
            attempt.end(false);
            attempt.lastTip = grower_.tip();
            if (isDone(attempt) || tree_[grower_.tip()].clock + 1 >= grower_.deadline)
                return;
            corrections = halt.believedEnd && corrections < MOST_CORRECTIONS ? corrections + 1 : 0;
            driving.believedEnd = corrections > 0 ? halt.believedEnd : std::nullopt;
            if (corrections == 0 && !slowDown(driving.cornerCutting, halt.arc, corners *= 2))
                return;
        }
    }

    bool ArcSteerer::driveExactly(const Leg &leg, const ArcPath &path)
    {
        for (const Arc &arc : path)
        {
            const double curvature = arc.curvature();
            const double top = std::min(arc.length < 0. ? leg.limits.reverseSpeed : leg.limits.speed,
                                        leg.limits.turnRate / std::abs(curvature));
            if (!settle({0., 0., curvature}))
                return false;
            for (const double speed : strokeSpeeds(arc.length, top, leg.limits.acceleration, context_.period()))
                if (!command({speed, speed * curvature, curvature}))
                    return false;
        }
        return finish() || (settle({}) && finish());
    }

    bool ArcSteerer::isDone(const Attempt &attempt) const
    {
        return attempt.outcome.arrived || grower_.solution;
    }

    bool ArcSteerer::shunt(Attempt &attempt, VertexId origin, Leg &leg, const Schedule &schedule)
    {
        const Aim aim = leg.target.aim(leg.random, schedule.search.vary);
        std::optional<Pose2> end;
        if (aim.heading && std::isinf(leg.target.shortfall(leg.start)))
            end = Pose2{aim.point, *aim.heading};
        std::optional<ArcPath> path = findShunting(leg, end, schedule.search, context_.stop);
        if (!path)
            return false;
        shorten(leg, *path, SHUNTING_SHORTCUTS, true, context_.stop);
        // The follower is the quicker where there is room for its errors.
        grower_.begin(origin, attempt.move, false);
        drive(attempt, leg, cutAtZones(leg, *path), {});
        if (isDone(attempt))
            return true;
        grower_.begin(origin, attempt.move, false);
        driveExactly(leg, *path);
        attempt.end(false);
        attempt.lastTip = grower_.tip();
        return isDone(attempt);
    }

    void ArcSteerer::extend(Attempt &attempt)
    {
        const Vehicle &vehicle = *context_.vehicle;
        const Move move = attempt.move;
        const Schedule schedule = scheduleFor(attempt);
        AttemptOutcome &outcome = attempt.outcome;
        outcome.steered = true;
        attempt.randomShare = std::min(1 + attempt.number, MAX_BURSTS);

        grower_.begin(attempt.origin(), move, false);
        if (!settle({0., 0., vehicle.twist(grower_.state()).curvature}) || (schedule.mayStay && finish()))
            return attempt.end(false);

        auto workspace = context_.abstraction ? Workspace::of(*context_.abstraction, grower_.state()) : nullptr;
        if (!workspace)
            workspace = sampledWorkspace(attempt, schedule);
        if (const auto obstruction = move ? workspace->prevents(*move) : std::nullopt)
            return outcome.obstructions.push_back(*obstruction);

        const symbolic::Plan &plan = *attempt.advice.plan;
        const Lookahead lookahead{plan.data() + attempt.advice.done + (move ? 1 : 0),
                                  plan.data() + plan.size(),
                                  attempt.number,
                                  vehicle.pose(grower_.state()),
                                  limits_.reverseSpeed > 0. || std::isinf(limits_.curvature),
                                  turnRadiusOf(limits_),
                                  context_.random};
        std::unique_ptr<Target> target = move ? workspace->target(*move, lookahead) : nullptr;
        Twist arrival;
        Arc runUp;
        if (!target)
        {
            targets_.focus(attempt.group, move, grower_.state());
            targets_.gather(TargetSampler::THOROUGH);
            outcome.steered = !targets_.targets().empty() || targets_.keepBlockedGoal();
            if (!outcome.steered)
                return;
            auto sampled = std::make_unique<SampledTarget>(context_, targets_, grower_.state(), workspace->cell);
            arrival = sampled->arrival;
            runUp = sampled->runUp;
            target = std::move(sampled);
        }

        Leg leg(*workspace, *target, limits_, context_.period(), vehicle.pose(grower_.state()),
                vehicle.twist(grower_.state()).curvature, schedule.margin * workspace->margin, context_.random);
        leg.fussy = schedule.fussy || !lookahead.reverses;
        leg.reversePenalty = context_.settings.reversePenalty;
        if (attempt.round > 0)
            leg.typicalRoom *= std::exp(VARIED_LOG_ROOM.draw(context_.random));
        ArcSearch search(leg, context_.stop);
        const VertexId origin = grower_.tip();
        const bool shunts = schedule.shunts && runUp.isEmpty();
        if (auto path = planPath(leg, search, schedule, attempt))
        {
            append(*path, runUp);
            drive(attempt, leg, cutAtZones(leg, *path), arrival);
            if (shunts && !isDone(attempt))
                shunt(attempt, origin, leg, schedule);
            return;
        }
        if (shunts && !search.isCutOff() && shunt(attempt, origin, leg, schedule))
            return;

        // Where the grid shows a way that the robot cannot take, something makes it too narrow.
        const double inflation = search.isCutOff() ? 0. : std::min(1., INFLATION_STEP * (1 + attempt.number));
        outcome.obstructions = workspace->diagnose(leg.start.position, *target, inflation, context_.stop);
        if (move && !outcome.obstructions.empty())
            for (const ActionId other : workspace->sharingTarget(*move))
                if (other != *move)
                    outcome.obstructed.emplace_back(other);
    }
}  // namespace ompl_tamp::detail::smap
