#include <ompl_tamp/planners/smap/detail/Steering.h>

#include <ompl_tamp/planners/smap/detail/SampledWorkspace.h>
#include <ompl_tamp/planners/smap/detail/Shortcuts.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/PathFollower.h>

#include <utility>

namespace ompl_tamp::detail::smap
{
    Steering::Steering(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets)
      : context_(context), tree_(tree), grower_(grower), targets_(targets), control_(makeControl(context.si))
    {
        context.si.nullControl(control_.get());
    }

    bool Steering::command(const Twist &wanted)
    {
        context_.vehicle->command(grower_.state(), wanted, context_.si.getPropagationStepSize(), control_.get());
        return grower_.apply(control_.get(), 1);
    }

    bool Steering::settle(const Twist &wanted)
    {
        const auto differ = [](const Twist &a, const Twist &b)
        {
            return std::abs(a.speed - b.speed) + std::abs(a.turnRate - b.turnRate) +
                       std::abs(a.curvature - b.curvature) >
                   1e-6;
        };
        Twist before = wanted, now = context_.vehicle->twist(grower_.state());
        for (int i = 0; i < 10000 && differ(now, wanted) && differ(now, before); ++i)
        {
            if (!command(wanted))
                return false;
            before = std::exchange(now, context_.vehicle->twist(grower_.state()));
        }
        return true;
    }

    bool Steering::finish()
    {
        const Twist still{0., 0., context_.vehicle->twist(grower_.state()).curvature};
        context_.vehicle->command(grower_.state(), still, context_.si.getPropagationStepSize(), control_.get());
        return grower_.arrived() || grower_.fire(control_.get());
    }

    bool Steering::follow(const Leg &leg, const ArcPath &path, double boldness, const Twist &arrival)
    {
        const Vehicle &vehicle = *context_.vehicle;
        std::vector<double> room;
        Pose2 pose = leg.start;
        for (const Arc &arc : path)
        {
            room.push_back(boldness *
                           std::clamp(leg.workspace.room(pose), 0.1 * leg.workspace.margin, leg.typicalRoom));
            pose = arc.from(pose);
        }
        SpeedProfile profile(leg.limits, leg.workspace.lever, context_.si.getPropagationStepSize());
        double stepsLeft = 3. * profile.plan(path, room, leg.startCurvature, arrival.speed) / profile.step() + 50.;
        PathFollower follower(leg.start, path, profile);
        while (const auto wanted = follower.next(vehicle.pose(grower_.state()), vehicle.twist(grower_.state())))
            if (!command(*wanted) || (stepsLeft -= 1.) < 0.)
                return grower_.solution.has_value();
        if (!finish())
            settle(arrival);  // the goal may want the wheels straight
        return finish();
    }

    ArcSearchSettings Steering::settingsFor(unsigned attempt, std::size_t round, double &margin)
    {
        Random &random = context_.random;
        ArcSearchSettings settings;
        margin = 1.;
        settings.dash = attempt == 0 && round == 0;
        if (attempt > 0)
        {
            margin = attempt == 1 ? 0.35 : std::exp(-random.uniform(0.5, 3.));
            settings.stride = attempt == 1 ? 0.8 : std::exp(-random.uniform(0., std::min(0.3 * attempt, 1.5)));
            settings.shuffle = attempt % 2 == 1;
            settings.expansions = std::min(6000 * attempt, 150000U);
            settings.vary = attempt % 3 != 1;
        }
        else if (round > 0)
        {
            margin = random.uniform(0.3, 1.);
            settings.stride = random.uniform(0.7, 1.2);
            settings.greed = random.uniform(1.1, 2.);
            settings.patience = 20 * static_cast<unsigned>(std::min<std::size_t>(round, 10));
        }
        return settings;
    }

    std::optional<ArcPath> Steering::planPath(Leg &leg, ArcSearch &search, const ArcSearchSettings &settings,
                                              unsigned attempt, std::size_t round)
    {
        // It is far easier to find the way out of a tight spot than into one.
        const Aim aim = leg.target.aim(leg.random, settings.vary);
        const Pose2 end{aim.point, aim.heading.value_or(0.)};
        const double room = aim.heading && std::isinf(leg.target.shortfall(leg.start)) ? leg.workspace.room(end) : 0.;
        const bool tight = room < std::min(leg.workspace.room(leg.start), 3. * leg.workspace.margin);
        std::optional<ArcPath> path = room > 0. && tight == (attempt % 3 != 2) && (tight || attempt > 0)
                                          ? findBackwards(leg, end, settings, context_.stop)
                                          : search.find(settings);
        if (!path)
            return path;
        const auto joints = static_cast<unsigned>(path->size()) - 1;
        if (round == 0 || path->empty())
            shorten(leg, *path, path->size() > 2 ? 3 * joints : 0, false, context_.stop);
        else
            shorten(leg, *path, (joints + 3) * (8U << std::min<std::size_t>(round, 6)) / 4, true, context_.stop);
        return path;
    }

    std::shared_ptr<const Workspace> Steering::sampledWorkspace(const Group &group, Move move, unsigned attempt)
    {
        if (const auto *space = dynamic_cast<const WheeledStateSpace *>(context_.si.getStateSpace().get()))
            area_ = space->getArea();
        else if (!area_)
        {
            area_.emplace();
            for (int i = 0; i < 500; ++i)
                area_->include(context_.vehicle->pose(targets_.uniform()).position);
        }
        std::optional<std::pair<FactSet, FactSet>> allowed;
        if (context_.abstraction && !context_.hasEvents() && attempt % 4 != 3)
            allowed.emplace(group.facts, move ? context_.task()->apply(*move, group.facts) : group.facts);
        const double refinement =
            attempt < 2 ? 1. - 0.3 * attempt : std::pow(2., -context_.random.uniform(0., std::min(0.5 * attempt, 3.)));
        return std::make_shared<SampledWorkspace>(context_, grower_.state(), *area_, refinement, std::move(allowed));
    }

    Outcome Steering::steer(const Group &group, Move move, unsigned attempt, std::size_t round)
    {
        const Vehicle &vehicle = *context_.vehicle;
        Random &random = context_.random;
        const bool fromEntry = !group.entries.empty() && attempt % 5 != 4;
        const std::vector<VertexId> &origins = fromEntry ? group.entries : group.members;
        grower_.begin(attempt == 0 ? origins.back() : origins[random.index(origins.size())], move, false);

        Outcome outcome;
        outcome.steered = true;
        outcome.obstructed = {move};
        if (!settle({0., 0., vehicle.twist(grower_.state()).curvature}) || (attempt % 2 == 0 && finish()))
        {
            grower_.end(outcome.arrived = grower_.arrived());
            return outcome;
        }

        auto workspace = context_.abstraction ? Workspace::of(*context_.abstraction, grower_.state()) : nullptr;
        if (!workspace)
            workspace = sampledWorkspace(group, move, attempt);
        if (const auto obstruction = move ? workspace->prevents(*move) : std::nullopt)
            return {false, true, {*obstruction}, {move}};
        std::unique_ptr<Target> target = move ? workspace->target(*move) : nullptr;
        Twist arrival;
        Arc runUp;
        if (!target)
        {
            targets_.focus(group, move, grower_.state());
            targets_.gather(4000);
            if (targets_.targets().empty() && !targets_.keepBlockedGoal())
                return {};
            auto sampled = std::make_unique<SampledTarget>(context_, targets_, grower_.state(), workspace->cell);
            arrival = sampled->arrival;
            runUp = sampled->runUp;
            target = std::move(sampled);
        }

        double margin = 1.;
        const ArcSearchSettings settings = settingsFor(attempt, round, margin);
        Leg leg(*workspace, *target, vehicle.limits(), context_.si.getPropagationStepSize(),
                vehicle.pose(grower_.state()), vehicle.twist(grower_.state()).curvature, margin * workspace->margin,
                random);
        leg.fussy = attempt < 2 || attempt % 3 == 1;
        if (round > 0)
            leg.typicalRoom *= std::exp(random.uniform(0., 1.5));
        ArcSearch search(leg, context_.stop);
        if (auto path = planPath(leg, search, settings, attempt, round))
        {
            append(*path, runUp);
            if (round > 0 && !move && arrival.speed == 0. && !path->empty() && random.chance(0.3))
                arrival.speed = std::copysign(random.uniform(0.3, 1.) * leg.limits.speed,
                                              path->back().length);  // the goal may not mind the speed
            const VertexId origin = grower_.tip();
            for (const double boldness : {round > 0 ? random.uniform(1., 5.) : 1.5, 0.4, 0.})
            {
                grower_.begin(origin, move, false);
                outcome.arrived = follow(leg, *path, boldness, arrival);
                grower_.end(outcome.arrived);
                if (outcome.arrived || tree_[grower_.tip()].clock + 1 >= grower_.deadline)
                    break;
            }
            return outcome;
        }

        // Where the grid shows a way that the robot cannot take, something makes it too narrow.
        const double girth = search.isCutOff() ? 0. : std::min(1., 0.35 * (1 + attempt));
        outcome.obstructions = workspace->diagnose(leg.start.position, *target, girth, context_.stop);
        if (move && !outcome.obstructions.empty())
            for (const ActionId other : workspace->sharingTarget(*move))
                if (other != *move)
                    outcome.obstructed.emplace_back(other);
        return outcome;
    }
}  // namespace ompl_tamp::detail::smap
