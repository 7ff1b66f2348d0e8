#include <ompl_tamp/task/detail/Stance.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/geometry/detail/Lifting.h>
#include <ompl_tamp/task/detail/PlanarActions.h>

#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/task/detail/RegionPacking.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Of the attempts at one action, every so many take any pose, in case the chosen ones are all out of reach. */
        constexpr unsigned ANY_POSE_PERIOD = 3;

        /** A metre of width counts as this many of travel. Later attempts add noise of this many robot radii each. */
        constexpr double WIDTH_PRICE = 50., NOISE_PER_ATTEMPT = 4.;

        /** The directions from which a round object is approached. */
        constexpr int ROUND_SIDES = 12;

        /** Of so many draws from a user's model, the nearest is taken. */
        constexpr int SAMPLED_STANCES = 32;

        struct RankedPose
        {
            double price;
            Pose2 pose;
        };

        /** The cheapest pose that is free and passes a test. */
        template <typename Test>
        std::optional<Pose2> cheapest(std::vector<RankedPose> poses, const PickPlaceModel &model, const Scene &scene,
                                      const Lookahead &lookahead, const Test &passes)
        {
            for (RankedPose &ranked : poses)
                ranked.price += lookahead.attempt * NOISE_PER_ATTEMPT * model.outerRadius * lookahead.random.uniform();
            std::stable_sort(poses.begin(), poses.end(),
                             [](const RankedPose &a, const RankedPose &b) { return a.price < b.price; });
            const double least = model.forks ? FORK_PLAY / 4. : 0.02 * model.outerRadius;
            for (const RankedPose &ranked : poses)
                if (model.area.depth(ranked.pose.position) > 0. && model.clearance(scene, ranked.pose) > least &&
                    passes(ranked.pose))
                    return ranked.pose;
            return std::nullopt;
        }

        /** About how far it is to `pose`, with the turning at both ends. */
        double travelTo(const Pose2 &pose, const Lookahead &lookahead)
        {
            const Vec2 way = pose.position - lookahead.robot.position;
            return way.norm() + lookahead.turnRadius * std::abs(wrapAngle(pose.heading - way.angle()));
        }

        /** The objects that the rest of the plan puts in a region before it takes any out of there again. */
        std::vector<int> stillToCome(const PickPlaceModel &model, const Lookahead &lookahead, int region, int object)
        {
            std::vector<int> objects;
            for (const symbolic::ActionId *action = lookahead.begin; action != lookahead.end; ++action)
                if (const GroundBinding &binding = model.bindings[index(*action)]; binding.grasp == object)
                    break;
                else if (binding.in == region && binding.release != object)
                    objects.push_back(binding.release);
            return objects;
        }

        bool isShared(const PickPlaceModel &model, const Scene &scene, const Lookahead &lookahead, int region,
                      int object)
        {
            // A region with plenty of room needs no care.
            constexpr double CROWDED = 0.08;
            const Shape &place = model.world.regions[region].shape;
            std::vector<int> others = stillToCome(model, lookahead, region, object);
            for (int i = 0; i < static_cast<int>(scene.objects.size()); ++i)
                if (i != object && i != scene.held &&
                    (scene.objects[i].position - place.centroid()).squaredNorm() < std::pow(place.radius(), 2) &&
                    place.contains(scene.objects[i].position))
                    others.push_back(i);
            double covered = std::pow(model.items[object].shape.radius(), 2);
            for (const int other : others)
                covered += std::pow(model.items[other].shape.radius(), 2);
            return !others.empty() && covered > CROWDED * place.radius() * -place.signedDistance(place.centroid());
        }

        bool graspNeedsCare(const PickPlaceModel &model, const Scene &scene, int object, const Lookahead &lookahead)
        {
            if (!lookahead.reverses || lookahead.attempt > 0 || model.items[object].shape.radius() > model.outerRadius)
                return true;
            const auto release = std::find_if(lookahead.begin, lookahead.end,
                                              [&](symbolic::ActionId action)
                                              { return model.bindings[index(action)].release == object; });
            const int region = release != lookahead.end ? model.bindings[index(*release)].in : -1;
            Lookahead afterwards = lookahead;
            afterwards.begin = release;
            return region >= 0 && isShared(model, scene, afterwards, region, object);
        }

        std::optional<Stance> chooseGrasp(const PickPlaceModel &model, const Scene &scene, const GroundBinding &binding,
                                          const Lookahead &lookahead)
        {
            const Shape object = model.objectAt(scene, {}, binding.grasp);
            std::vector<double> faces = edgeAngles(object);
            for (int i = 1; i < ROUND_SIDES && object.isCircle(); ++i)
                faces.push_back(2. * M_PI * i / ROUND_SIDES);

            // A robot that cannot reverse must have the object at its side, or it could not leave it again.
            const Box2 body = model.body.bounds();
            const double gap = GRASP_GAP * model.reach;
            std::vector<RankedPose> poses;
            for (const double face : faces)
                for (const double end : {1., -1.})
                {
                    const double heading = face + (lookahead.reverses ? end * M_PI_2 : (1. - end) * M_PI_2);
                    const Pose2 centered{object.centroid(), heading};
                    const Box2 load = object.placed(relative(centered, {})).bounds();
                    const Vec2 offset =
                        lookahead.reverses
                            ? Vec2{end > 0. ? load.min.x - body.max.x - gap : load.max.x - body.min.x + gap, 0.}
                            : Vec2{0., end > 0. ? load.min.y - body.max.y - gap : load.max.y - body.min.y + gap};
                    const Pose2 pose = compose(centered, {offset});
                    const double behind = lookahead.reverses && end < 0. ? 4. * lookahead.turnRadius : 0.;
                    poses.push_back(
                        {WIDTH_PRICE * std::max(load.size().y, body.size().y) + travelTo(pose, lookahead) + behind,
                         pose});
                }
            const auto passes = [&](const Pose2 &pose)
            {
                return model.gapTo(scene, pose, binding.grasp) < 0.9 * model.reach &&
                       (binding.at < 0 || model.world.regions[binding.at].shape.contains(pose.position)) &&
                       (lookahead.reverses ||
                        canDriveOn(model, *model.grasping({scene.facts, scene.objects}, pose, binding.grasp), pose,
                                   lookahead.turnRadius));
            };
            const auto pose = cheapest(std::move(poses), model, scene, lookahead, passes);
            return pose ? std::optional(Stance{*pose, gap / 2.}) : std::nullopt;
        }

        /** Square to an open side, with the forks in its middle. */
        std::optional<Stance> chooseForkEntry(const PickPlaceModel &model, const Scene &scene,
                                              const GroundBinding &binding, const Lookahead &lookahead)
        {
            const Shape pallet = model.objectAt(scene, {}, binding.grasp);
            const double gap = GRASP_GAP * model.reach;
            const Vec2 offset{-model.body.bounds().max.x - gap, -model.forks->centroid().y};
            std::vector<RankedPose> poses;
            for (const std::size_t side : model.world.objects[binding.grasp].openSides)
            {
                const Pose2 pose = compose(entryOf(pallet, side), {offset});
                poses.push_back({travelTo(pose, lookahead), pose});
            }
            const auto passes = [&](const Pose2 &pose)
            { return binding.at < 0 || model.world.regions[binding.at].shape.contains(pose.position); };
            const auto pose = cheapest(std::move(poses), model, scene, lookahead, passes);
            return pose ? std::optional(Stance{*pose, gap / 2.}) : std::nullopt;
        }

        std::optional<Stance> chooseRelease(const PickPlaceModel &model, const Scene &scene,
                                            const GroundBinding &binding, const Lookahead &lookahead)
        {
            const Packing packing = pack(model, scene, model.world.regions[binding.in].shape,
                                         stillToCome(model, lookahead, binding.in, binding.release));
            const Pose2 &grip = scene.objects[scene.held];
            std::vector<RankedPose> poses;
            double rank = 0.;
            for (const Pose2 &place : packing.places)
            {
                rank += &place != packing.places.data() &&
                                (place.position - (&place - 1)->position).norm() > packing.gap / 2.
                            ? 1.
                            : 0.;
                Pose2 turned = place;
                if (model.items[scene.held].shape.isCircle())  // its own heading is free, so the robot's can be square
                    turned.heading += grip.heading - grip.position.angle();
                const Pose2 pose = compose(turned, relative(grip, {}));
                const Vec2 reach = place.position - pose.position;
                poses.push_back(
                    {model.outerRadius * (WIDTH_PRICE * rank - 5. * packing.inwards.dot(reach) / (reach.norm() + 1e-9)),
                     pose});
            }
            const auto passes = [&](const Pose2 &pose)
            {
                return (binding.at < 0 || model.world.regions[binding.at].shape.contains(pose.position)) &&
                       (lookahead.reverses || canDriveOn(model, scene, pose, lookahead.turnRadius));
            };
            const auto pose = cheapest(std::move(poses), model, scene, lookahead, passes);
            return pose ? std::optional(Stance{*pose, packing.gap / 3.}) : std::nullopt;
        }
    }  // namespace

    bool canDriveOn(const PickPlaceModel &model, const Scene &scene, const Pose2 &pose, double turnRadius)
    {
        // A short way ahead to get clear, and then a third of a circle to either side or as far straight on.
        constexpr int CHECKS = 8;
        const Arc ahead{1.5 * model.outerRadius, 0.};
        const auto isFree = [&](const Pose2 &from, const Arc &arc)
        {
            for (int i = 1; i <= CHECKS; ++i)
                if (const Pose2 here = arc.part(static_cast<double>(i) / CHECKS).from(from);
                    model.clearance(scene, here) < 0.1 * model.outerRadius)
                    return false;
            return true;
        };
        const double turn = 2. * M_PI / 3.;
        const Pose2 clear = ahead.from(pose);
        return isFree(pose, ahead) &&
               (isFree(clear, {turn * turnRadius, turn}) || isFree(clear, {turn * turnRadius, -turn}) ||
                isFree(clear, {2. * turn * turnRadius, 0.}));
    }

    std::optional<Stance> sampleStance(const PickPlaceModel &model, const Scene &scene, symbolic::ActionId action,
                                       const Lookahead &lookahead)
    {
        const OwnedState robot = makeState(*model.robot);
        model.vehicle.setPose(robot.get(), lookahead.robot);
        std::vector<RankedPose> poses;
        for (int i = 0; i < SAMPLED_STANCES; ++i)
            if (const auto drawn = model.builtIn.sample(model.bindings[index(action)], {*model.task, action},
                                                        PlanarSnapshot(model, scene, robot.get()), lookahead.random))
                poses.push_back({travelTo(inPlane(drawn->pose), lookahead), inPlane(drawn->pose)});

        const auto passes = [&](const Pose2 &pose)
        {
            model.vehicle.setPose(robot.get(), pose);
            return model.canHappen(scene, robot.get(), action);
        };
        const auto pose = cheapest(std::move(poses), model, scene, lookahead, passes);
        return pose ? std::optional(Stance{*pose, model.clearance(scene, *pose) / 2.}) : std::nullopt;
    }

    std::optional<Stance> chooseStance(const PickPlaceModel &model, const Scene &scene, const GroundBinding &binding,
                                       const Lookahead &lookahead)
    {
        if (binding.grasp >= 0 && model.forks)
            return chooseForkEntry(model, scene, binding, lookahead);
        if (binding.grasp >= 0 && (!lookahead.reverses || (lookahead.attempt + 1) % ANY_POSE_PERIOD != 0) &&
            graspNeedsCare(model, scene, binding.grasp, lookahead))
            return chooseGrasp(model, scene, binding, lookahead);
        if (binding.in >= 0 && (lookahead.attempt + 1) % (2 * ANY_POSE_PERIOD) != 0 &&
            isShared(model, scene, lookahead, binding.in, binding.release))
            return chooseRelease(model, scene, binding, lookahead);
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
