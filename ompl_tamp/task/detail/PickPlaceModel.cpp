#include <ompl_tamp/task/detail/PickPlaceModel.h>

#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/task/detail/PlanarActions.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>

#include <cstring>

namespace ompl_tamp::detail
{
    namespace
    {
        /** How far a snug object may press into what it touches. Without it, one that stands against a wall could not
            be moved at all. */
        constexpr double SNUG_OVERLAP = 5e-4;

        /** With a margin, the share of the reach that even the robot's ends keep from objects. */
        constexpr double END_MARGIN = 0.15;

        std::optional<Box2> areaOf(const ompl::control::SpaceInformation &robot)
        {
            const auto *space = dynamic_cast<const WheeledStateSpace *>(robot.getStateSpace().get());
            return space != nullptr ? std::optional(space->getArea()) : std::nullopt;
        }

        std::vector<PickPlaceModel::Item> itemsOf(const PlanarWorld &world, const std::optional<Shape> &forks)
        {
            std::vector<PickPlaceModel::Item> items;
            for (const MovableObject &object : world.objects)
            {
                const Shape centered = object.shape.placed({-1. * object.shape.centroid()});
                items.push_back({centered, decompose(centered)});
                const auto isSide = [](std::size_t side) { return side < 4; };
                const std::vector<std::size_t> &open = object.openSides;
                if (!open.empty() && !(isRectangle(centered) && std::all_of(open.begin(), open.end(), isSide)))
                    throw std::invalid_argument("an object with open sides is a rectangle, whose sides are 0 to 3");
                if (forks)
                    for (const Shape &part : solidPartsOf(centered, open, *forks))
                        for (const Convex &piece : decompose(part))
                            items.back().blocks.push_back(piece);
            }
            return items;
        }

        std::vector<PickPlaceModel::Door> doorsOf(const PlanarWorld &world, const symbolic::Task &task)
        {
            std::vector<PickPlaceModel::Door> doors;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                try
                {
                    if (const Obstacle &obstacle = world.obstacles[i]; isSolid(obstacle) && !obstacle.condition.empty())
                    {
                        doors.push_back({static_cast<int>(i), task.parseCondition(obstacle.condition), {}});
                        for (const Convex &piece : decompose(obstacle.shape))
                            doors.back().pieces.push_back(
                                std::make_shared<PlanarPiece>(PlanarPiece{piece, doors.back().obstacle}));
                    }
                }
                catch (const Error &error)
                {
                    throw BindingError("the condition of " + world.obstacleLabel(i) + ": " + error.what(), "", i);
                }
            return doors;
        }

        /** Forks are tested apart from the body, but they swing with it. */
        std::shared_ptr<const PlanarCollision::Fixed> fixedPartOf(const PickPlaceModel &model)
        {
            auto fixed = std::make_shared<PlanarCollision::Fixed>(PlanarRobot({model.body}), model.world, model.horizon,
                                                                  model.margin, true);
            fixed->levers[0] = std::max(fixed->levers[0], leverOf(model.forkPieces));
            return fixed;
        }

        Scene initialScene(const PlanarWorld &world, const symbolic::Task &task)
        {
            Scene scene{task.initialState(), {}};
            for (const MovableObject &object : world.objects)
                scene.objects.push_back({object.shape.centroid()});
            return scene;
        }

        std::uint64_t hashPose(std::uint64_t hash, const Pose2 &pose)
        {
            for (const double value : {pose.position.x, pose.position.y, pose.heading})
            {
                std::uint64_t bits = 0;
                std::memcpy(&bits, &value, sizeof bits);
                hash = Random::mix(hash + bits + 1);
            }
            return hash;
        }
    }  // namespace

    PickPlaceModel::PickPlaceModel(ompl::control::SpaceInformationPtr robot, const Shape &body,
                                   const PlanarWorld &world, symbolic::TaskPtr task, const PickPlaceRules &rules)
      : robot(std::move(robot))
      , vehicle(*vehicleOf(this->robot, "a pick-and-place world needs a robot whose propagator is a Vehicle, such as "
                                        "makeVehicle() gives"))
      , body(body)
      , forks(rules.forks)
      , world(world)
      , task(std::move(task))
      , reach(requirePositive("reach", rules.reach))
      , actionSpeed(requireNonNegative("actionSpeed", rules.actionSpeed))
      , margin(requireNonNegative("margin", rules.margin))
      , marginAt(rules.marginAt ? rules.marginAt : [margin = margin](Vec2) { return margin; })
      , actions(rules.actions)
      , models(rules.models)
      , bindings(groundBindings(*this->task, world, rules))
      , builtIn(planarActions(*this))
      , bodyPieces(decompose(body))
      , forkPieces(forks ? decompose(*forks) : std::vector<Convex>())
      , items(itemsOf(world, forks))
      , doors(doorsOf(world, *this->task))
      , innerRadius(std::max(0., -body.signedDistance({})))
      , outerRadius(leverOf(bodyPieces))
      , horizon(2. * outerRadius)
      , wheeledArea(areaOf(*this->robot))
      , area(wheeledArea.value_or(world.bounds))
      , fixed(fixedPartOf(*this))
      , walls(fixed->walls)
      , initial(complete(initialScene(world, *this->task)))
    {
        if (!world.movers.empty())
            throw std::invalid_argument("a pick-and-place world has no clock; for moving obstacles, give the world to "
                                        "scenarioOf() and plan with a Problem");
    }

    ScenePtr PickPlaceModel::complete(Scene scene, const Scene *before) const
    {
        std::vector<PlanarCollision::PiecePtr> movable;
        std::vector<Convex> load;
        movable.reserve(items.size() + doors.size());
        scene.arrangement = 2 * (scene.held + 1) + (scene.snug ? 1 : 0);
        std::size_t old = 0;  // the first of this object's pieces in the scene before
        for (int i = 0; i < static_cast<int>(items.size()); ++i)
        {
            const Pose2 &pose = scene.objects[i];
            scene.arrangement = hashPose(scene.arrangement, pose);
            const bool rested = before != nullptr && before->held != i;
            const bool same = rested && i != scene.held;  // only a held object moves
            for (const Convex &piece : items[i].pieces)
            {
                if (i == scene.held)
                    load.push_back(piece.placed(Frame2::of(pose)));
                else
                    movable.push_back(same ? before->collisions.movable()[old]
                                           : std::make_shared<PlanarPiece>(
                                                 PlanarPiece{piece.placed(Frame2::of(pose)), fixed->firstObject + i}));
                old += rested ? 1 : 0;
            }
        }
        for (const Door &door : doors)
            if (door.exists.holds(scene.facts))
                movable.insert(movable.end(), door.pieces.begin(), door.pieces.end());
        scene.collisions = PlanarCollision(fixed, std::move(movable), std::move(load), scene.snug ? SNUG_OVERLAP : 0.);
        scene.hash = Random::mix(scene.arrangement) ^ scene.facts.hash();
        return std::make_shared<const Scene>(std::move(scene));
    }

    double PickPlaceModel::clearance(const Scene &scene, const Pose2 &pose, double cap) const
    {
        if (!std::isfinite(pose.position.x + pose.position.y + pose.heading))
            return -1.;
        const Frame2 frame = Frame2::of(pose);
        const double least = clearanceBesideForks(scene, frame, cap);
        return forks ? gapOfForks(scene, frame, least) : least;
    }

    double PickPlaceModel::clearanceBesideForks(const Scene &scene, const Frame2 &frame, double cap) const
    {
        double least = margin > 0. ? clearanceWithMargin(scene.collisions, frame, std::min(cap, horizon))
                                   : scene.collisions.clearance(frame, cap);
        for (const Convex &local : forkPieces)
        {
            const Convex piece = local.placed(frame);
            const double kept = std::clamp(marginAt(frame.origin), 0., margin);
            least = std::min(least, walls.clearance(piece, least + kept + FINEST_TRAVEL) - kept);
            for (const PlanarCollision::PiecePtr &door : scene.collisions.movable())
                if (door->owner < fixed->firstObject)
                    least = std::min(least, separation(piece, door->convex) - kept);
        }
        return least;
    }

    double PickPlaceModel::gapOfForks(const Scene &scene, const Frame2 &frame, double cap) const
    {
        for (const Convex &local : forkPieces)
        {
            const Convex piece = local.placed(frame);
            for (int i = 0; i < static_cast<int>(items.size()); ++i)
            {
                const double apart = (scene.objects[i].position - piece.center).norm();
                if (i == scene.held || apart > cap + piece.radius + items[i].shape.radius())
                    continue;
                const Convex seen = piece.placed(Frame2::of(relative(scene.objects[i], {})));
                for (const Convex &block : items[i].blocks)
                    cap = std::min(cap, separation(seen, block));
            }
        }
        return cap;
    }

    Proximity PickPlaceModel::nearest(const Scene &scene, const Pose2 &pose)
    {
        return scene.collisions.nearest(std::array{pose.position.x, pose.position.y, pose.heading}.data(), UNLIMITED);
    }

    double PickPlaceModel::clearanceWithMargin(const PlanarCollision &collisions, const Frame2 &frame, double cap) const
    {
        const double kept = std::clamp(marginAt(frame.origin), 0., margin), atEnds = std::min(kept, END_MARGIN * reach);
        // Adding two margins and taking them off again can round a cap of zero to less, so it looks a little further.
        constexpr double rounding = 1e-9;
        double least =
            std::min(cap, collisions.clearance(bodyPieces, frame, cap + atEnds + rounding, kept - atEnds) - atEnds);
        // A copy of the body on either side keeps its flanks from the objects.
        for (const double side : {-kept, kept})
            least = collisions.clearance(bodyPieces, {frame.toWorld({0., side}), frame.axis}, least);
        if (least < 0. || collisions.load().empty())
            return least;
        return std::min(least,
                        collisions.clearance(collisions.load(), frame, least + kept) - kept + collisions.loadOverlap());
    }

    double PickPlaceModel::roomAt(Vec2 point, double cap) const
    {
        const double kept = margin > 0. ? std::clamp(marginAt(point), 0., margin) : 0.;
        return walls.clearance(point, cap + kept) - kept;
    }

    double PickPlaceModel::gapTo(int object, const Pose2 &pose) const
    {
        const Frame2 frame = Frame2::of(pose);
        double least = UNLIMITED;
        for (const Convex &local : bodyPieces)
        {
            const Convex piece = local.placed(frame);
            for (const Convex &other : items[object].pieces)
                least = std::min(least, exactGap(piece, other));
        }
        return least;
    }

    Shape PickPlaceModel::objectAt(const Scene &scene, const Pose2 &pose, int object) const
    {
        return items[object].shape.placed(object == scene.held ? compose(pose, scene.objects[object])
                                                               : scene.objects[object]);
    }

    bool PickPlaceModel::canHappen(const Scene &scene, const ompl::base::State *robotState,
                                   symbolic::ActionId action) const
    {
        const GroundBinding &binding = bindings[index(action)];
        if ((binding.grasp >= 0 || binding.release >= 0) &&
            std::abs(vehicle.twist(robotState).speed) > actionSpeed + 1e-9)
            return false;
        return builtIn.allow(binding, {*task, action}, PlanarSnapshot(*this, scene, robotState)) &&
               task->isApplicable(action, scene.facts);
    }

    ScenePtr PickPlaceModel::after(const Scene &scene, const Pose2 &pose, symbolic::ActionId action) const
    {
        const GroundBinding &binding = bindings[index(action)];
        Scene next{task->apply(action, scene.facts), scene.objects, scene.held, scene.snug};
        if (binding.release >= 0)
        {
            next.objects[next.held] = compose(pose, next.objects[next.held]);
            next.held = -1;
            next.snug = false;
        }
        return binding.grasp < 0 ? complete(std::move(next), &scene)
                                 : grasping(std::move(next), pose, binding.grasp, &scene);
    }

    ScenePtr PickPlaceModel::grasping(Scene next, const Pose2 &pose, int object, const Scene *before) const
    {
        next.held = object;
        next.objects[next.held] = relative(pose, next.objects[next.held]);
        ScenePtr loose = complete(next, before);
        if (loose->collisions.clearance(loose->collisions.load(), Frame2::of(pose), horizon) > SNUG_OVERLAP)
            return loose;
        next.snug = true;
        return complete(std::move(next));
    }
}  // namespace ompl_tamp::detail
