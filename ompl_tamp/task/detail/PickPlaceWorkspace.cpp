#include <ompl_tamp/task/detail/PickPlaceWorkspace.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/task/detail/ActionTarget.h>
#include <ompl_tamp/task/detail/Blockers.h>
#include <ompl_tamp/task/detail/Fit.h>

#include <set>

namespace ompl_tamp::detail
{
    using symbolic::ActionId;
    using symbolic::FactId;

    PickPlaceWorkspace::PickPlaceWorkspace(const PickPlaceModel &model, ScenePtr scene)
      : model_(model), scene_(std::move(scene))
    {
        constexpr double MAX_CELLS = 4e6;
        bounds = model.world.bounds;
        const Vec2 size = bounds.size();
        // At 0.8 of the inner radius, two neighbouring open cells cannot have a wall between them.
        cell = std::max({0.8 * model.innerRadius, 0.1 * model.outerRadius, std::sqrt(size.x * size.y / MAX_CELLS),
                         (size.x + size.y) / MAX_CELLS});
        lever = scene_->collisions.lever();
        margin = 0.12 * model.outerRadius;
        zones = model.zones.empty() ? nullptr : &model.zones;
    }

    double PickPlaceWorkspace::freeTravel(const Pose2 &pose, double margin) const
    {
        const auto travelIn = [](double clearance, double kept)
        { return clearance < kept ? -1. : clearance - 0.3 * kept; };
        if (!model_.forks)
            return travelIn(room(pose), margin);
        // Forks have no more than their play in a pallet, however much room there is elsewhere.
        const Frame2 frame = Frame2::of(pose);
        const double beside = model_.clearanceBesideForks(*scene_, frame, model_.area.depth(pose.position));
        return std::min(travelIn(beside, margin),
                        travelIn(model_.gapOfForks(*scene_, frame, model_.horizon), std::min(margin, FORK_PLAY / 2.)));
    }

    double PickPlaceWorkspace::room(const Pose2 &pose) const
    {
        return model_.clearance(*scene_, pose, model_.area.depth(pose.position));
    }

    NearestPiece PickPlaceWorkspace::nearestMovable(Vec2 point, double cap, int exceptObject) const
    {
        return scene_->collisions.nearestMovable(
            point, cap, exceptObject >= 0 ? model_.fixed->firstObject + exceptObject : PlanarPiece::MAP);
    }

    double PickPlaceWorkspace::weight(Vec2 center) const
    {
        const double roomy = model_.innerRadius + margin + 0.5 * cell;
        const double clearance = nearestMovable(center, model_.roomAt(center, std::min(roomy, model_.horizon))).gap;
        if (clearance < leastClearance() || model_.area.depth(center) < -cell)
            return UNLIMITED;
        // A cell that is open only by rounding should not draw the search into a gap that is too narrow.
        return clearance < model_.innerRadius ? 4. : clearance < std::min(roomy, model_.horizon) ? 1.5 : 1.;
    }

    bool PickPlaceWorkspace::inSight(Vec2 a, Vec2 b) const
    {
        const double length = (b - a).norm();
        for (double done = 0.; done < length - 0.1 * cell;)
        {
            const double clearance = model_.walls.clearance(a + done / length * (b - a), model_.horizon);
            if (clearance < 0.02 * cell)
                return false;
            done += clearance;
        }
        return true;
    }

    std::unique_ptr<Target> PickPlaceWorkspace::target(ActionId action, const Lookahead &lookahead) const
    {
        const GroundBinding &binding = model_.bindings[index(action)];
        auto target = std::make_unique<ActionTarget>(model_, *scene_, binding);
        target->lookAhead(binding.own ? sampleStance(model_, *scene_, action, lookahead)
                                      : chooseStance(model_, *scene_, binding, lookahead),
                          lookahead.reverses ? 0. : lookahead.turnRadius);
        return target;
    }

    std::vector<ActionId> PickPlaceWorkspace::sharingTarget(ActionId action) const
    {
        const GroundBinding &given = model_.bindings[index(action)];
        if (given.own || given.grasp >= 0 ||
            (given.at < 0 && given.in < 0))  // an object may be elsewhere for the next action
            return {action};
        std::vector<ActionId> actions;
        for (std::size_t i = 0; i < model_.bindings.size(); ++i)
            if ((given.at < 0 || model_.bindings[i].at == given.at) &&
                (given.in < 0 || model_.bindings[i].in == given.in))
                actions.push_back(static_cast<ActionId>(i));
        return actions;
    }

    std::optional<std::string> PickPlaceWorkspace::findMisfit(int object, int region) const
    {
        const Shape &load = model_.items[object].shape, &place = model_.world.regions[region].shape;
        const auto misfit = [&](const char *where)
        {
            return "object " + quote(model_.world.objects[object].name) + " does not fit " + where + " region " +
                   quote(model_.world.regions[region].name);
        };
        if (!mayFit(load, place, bounds))
            return misfit("in");

        // The largest disk about its centroid must find a place among the walls.
        const double core = std::min(-load.signedDistance({}), model_.horizon),
                     spacing = std::max(0.5 * core, 0.01 * place.radius());
        if (core <= spacing ||
            (place.contains(place.centroid()) && model_.walls.clearance(place.centroid(), core) >= core))
            return std::nullopt;
        const Box2 box = place.bounds();
        for (int i = 0; i <= box.size().x / spacing + 1.; ++i)
            for (int k = 0; k <= box.size().y / spacing + 1.; ++k)
                if (const Vec2 point = box.min + spacing * Vec2{1. * i, 1. * k};
                    std::min(-place.signedDistance(point), model_.walls.clearance(point, core)) >= core - spacing)
                    return std::nullopt;
        return misfit("among the fixed obstacles in");
    }

    std::optional<Obstruction> PickPlaceWorkspace::prevents(ActionId action) const
    {
        const GroundBinding &binding = model_.bindings[index(action)];
        if (const auto misfit = binding.in >= 0 ? findMisfit(binding.release, binding.in) : std::nullopt)
            return Obstruction{*misfit, {}, {}, {}, true};
        if (binding.grasp >= 0 && model_.forks && model_.world.objects[binding.grasp].openSides.empty())
            return Obstruction{
                "object " + quote(model_.world.objects[binding.grasp].name) + " has no 'open_side' for the forks",
                {},
                {},
                {},
                true};
        if (binding.grasp >= 0 && scene_->held >= 0)
        {
            Obstruction fullHands = blameObject(scene_->held);
            fullHands.what = "the robot already holds " + fullHands.what;
            return fullHands;
        }
        if (binding.release < 0 || binding.release == scene_->held)
            return std::nullopt;
        Obstruction notHeld = blameObject(binding.release);
        notHeld.what = "the robot does not hold " + notHeld.what;
        return notHeld;
    }

    Obstruction PickPlaceWorkspace::blameObject(int object) const
    {
        // The object is where it is for as long as the facts hold that handling it would delete.
        const symbolic::Task &task = *model_.task;
        const symbolic::FactSet &facts = scene_->facts;
        const std::string &name = model_.world.objects[object].name;
        std::vector<FactId> about;
        for (std::size_t i = 0; i < task.basicFactCount(); ++i)
            if (const auto fact = static_cast<FactId>(i); facts.test(fact))
                if (const auto args = task.fact(fact).args; std::count(args.begin(), args.end(), lowerCase(name)) > 0)
                    about.push_back(fact);

        Obstruction obstruction{"object " + quote(name)};
        std::set<FactId> deleted;
        for (std::size_t i = 0; i < model_.bindings.size(); ++i)
        {
            const auto action = static_cast<ActionId>(i);
            if ((object == scene_->held ? model_.bindings[i].release : model_.bindings[i].grasp) != object)
                continue;
            const symbolic::FactSet after = task.apply(action, facts);
            std::copy_if(about.begin(), about.end(), std::inserter(deleted, deleted.end()),
                         [&](FactId fact) { return !after.test(fact); });
        }
        obstruction.remedies = [&model = model_, scene = scene_, object] {
            return Removals{*model.task, model.bindings, scene->facts, scene->held}.firstHandlingsOf(object);
        };
        obstruction.whileTrue.assign(deleted.begin(), deleted.end());
        return obstruction;
    }

    Obstruction PickPlaceWorkspace::blameDoor(int obstacle) const
    {
        const auto door = std::find_if(model_.doors.begin(), model_.doors.end(),
                                       [&](const PickPlaceModel::Door &other) { return other.obstacle == obstacle; });
        Obstruction obstruction{model_.world.obstacleLabel(obstacle) + ", which exists while " +
                                model_.world.obstacles[obstacle].condition};
        for (const FactId fact : door->exists.facts())
            (scene_->facts.test(fact) ? obstruction.whileTrue : obstruction.whileFalse).push_back(fact);
        return obstruction;
    }

    std::vector<Vec2> PickPlaceWorkspace::leastObstructedRoute(Vec2 position, const Target &target, double radius,
                                                               bool bySight, const StopCondition &stop) const
    {
        const auto weightAt = [&](Vec2 center)
        {
            const double clearance = model_.roomAt(center, model_.horizon);
            if (clearance < leastClearance())
                return UNLIMITED;
            return (nearestMovable(center, radius, target.object).piece != nullptr ? 500. : 1.) +
                   (clearance < radius ? 2000. : 0.);
        };
        CostToGo costs(bounds, cell, weightAt, position, stop);
        costs.addGoals(target.bounds().grown(cell),
                       [&](Vec2 center) {
                           return target.distance(center) <= M_SQRT1_2 * cell &&
                                  (!bySight || inSight(center, target.focus(center)));
                       });
        return costs.route(position);
    }

    std::vector<Obstruction> PickPlaceWorkspace::diagnose(Vec2 position, const Target &target, double inflation,
                                                          const StopCondition &stop) const
    {
        const double radius = leastClearance() + inflation * (model_.outerRadius - leastClearance());
        const std::vector<Vec2> route = leastObstructedRoute(position, target, radius, true, stop);
        if (route.empty())
        {
            Obstruction walls{Obstruction::WALLS};
            // The grid is of the robot's position, so walls bar it only if the body covers that.
            walls.proven = target.complete && model_.innerRadius > 0. &&
                           leastObstructedRoute(position, target, radius, false, stop).empty();
            return {walls};
        }

        const int firstObject = model_.fixed->firstObject;
        std::set<int> culprits;
        for (const Vec2 center : route)
        {
            // What the robot stands beside is not in its way.
            const double range = (center - position).norm() > radius ? radius : leastClearance();
            if (const PlanarPiece *piece = nearestMovable(center, range, target.object).piece)
                culprits.insert(piece->owner);
        }
        if (culprits.empty() && inflation > 0.5)
            for (const int object : target.occupants)
                culprits.insert(firstObject + object);
        std::vector<Obstruction> obstructions;
        obstructions.reserve(culprits.size());
        for (const int owner : culprits)
            obstructions.push_back(owner >= firstObject ? blameObject(owner - firstObject) : blameDoor(owner));
        return obstructions;
    }
}  // namespace ompl_tamp::detail
