#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/replay/MobileMargin.h>
#include <ompl_tamp/scenario/replay/Parts.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scenario/task/Holding.h>

#include <unordered_set>

namespace ompl_tamp::detail
{
    namespace
    {

        /** Heights that differ by less than this are one level. */
        constexpr double LEVEL_SLACK = 1e-9;

        Shape shrunk(const Shape &shape, double depth)
        {
            if (shape.isCircle())
                return Shape::circle(shape.centroid(), shrunkRadius(shape.radius(), depth));
            const Geos geos;
            const auto inner = geos.own(GEOSBufferWithStyle_r(geos.handle(), geos.polygon(shape.vertices()).get(),
                                                              -depth, 1, GEOSBUF_CAP_FLAT, GEOSBUF_JOIN_MITRE, 5.));
            if (GEOSGeomTypeId_r(geos.handle(), inner.get()) != GEOS_POLYGON ||
                GEOSisEmpty_r(geos.handle(), inner.get()) != 0)
                return shape;
            return Shape::polygon(geos.points(GEOSGetExteriorRing_r(geos.handle(), inner.get())));
        }

        /** The plane, with exact shapes. The robot and its load are shrunk by the overlap that is forgiven. */
        class ShapeWorld final : public ReplayWorld
        {
        public:
            ShapeWorld(const Scenario &scenario, const ReplayRules &rules)
              : scenario_(scenario)
              , world_(scenario.world)
              , rules_(rules)
              , model_(scenario.robot.model())
              , trace_(scenario)
              , body_(rules.climbs ? Shape::circle({}, scenario.robot.parameters.at("radius")) : scenario.robot.body)
              , margin_(rules.keepsMargin ? scenario.robot.margin : 0.)
            {
                for (const Obstacle &o : world_.obstacles)
                    things_.push_back({o.shape, o.shape.bounds(), o.probability, o.height});
                for (const MovableObject &object : world_.objects)
                {
                    const double base = levelOf(highestAt(object.shape.centroid(), world_.obstacles.size()));
                    things_.push_back({object.shape, object.shape.bounds(), 1., base + object.height, base});
                }
                for (const Shape &body : model_->description().bodies)
                    moving_.push_back(shrunk(rules.climbs ? body_ : body, rules.forgiven));
                if (margin_.size() > 0.)
                    excuseTightPlaces();
                const Pose2 start = model_->bodyPose(scenario.robot.start.data(), 0);
                surface_ = rules.climbs ? highestAt(start.position, things_.size()) : std::nullopt;
                if (const auto held = heldAtStart(scenario))
                    grasp("holding", *held, start, UNLIMITED);
            }

            bool act(const Trajectory::Action &action, const Row &here, const Row &next) override
            {
                const std::string name = symbolic::Atom{action.name, action.args}.toString();
                const TaskTrace::Bound bound = trace_.apply(action);
                const TaskSpec rules = scenario_.task.value_or(TaskSpec{});
                const Pose2 pose = model_->bodyPose(here.data(), 0);
                if (bound.at && world_.regions[*bound.at].shape.signedDistance(pose.position) > rules_.forgiven)
                    throw Fault(name + " happens outside " + quote(world_.regions[*bound.at].name));
                if ((bound.grasp || bound.release) && here.size() == 5 && std::abs(here[3]) > rules.actionSpeed + 1e-6)
                    throw Fault(name + " happens at " + formatNumber(std::abs(here[3]), 3) + " m/s, which is too fast");
                if (bound.grasp)
                    grasp(name, *bound.grasp, pose, rules.reach);
                if (bound.release)
                    release(name, *bound.release, pose, bound.in);
                if (!rules_.climbs || bound.grasp || bound.release || action.name == "move" || action.name == "push")
                    return false;
                if (action.name != "jump" || action.args.size() != 1)
                    throw Fault("there is no action " + quote(name));
                jump(surfaceNamed(action.args[0]), pose.position, model_->bodyPose(next.data(), 0).position);
                return true;
            }

            double clearance(const Row &state) override
            {
                double least = body_.radius(), range = least + margin_.size();
                const Vec2 position = poseOf(state, 0).position;
                for (std::size_t k = 0; k < moving_.size(); ++k)
                {
                    const Pose2 pose = poseOf(state, k);
                    const Shape part = moving_[k].placed(pose);
                    const auto keepOff = [&](double gap, bool hasMargin, const auto &what)
                    {
                        if (!(gap > 0.))
                            throw ContactFault((isLoad(k) ? label(*held_) : "the robot") + " hits " + what() + " at (" +
                                               formatNumber(pose.position.x, 4) + ", " +
                                               formatNumber(pose.position.y, 4) + ")");
                        if (hasMargin && margin_.size() > 0.)
                            gap = margin_.spare({position.x, position.y, 0.}, gap, what);
                        least = std::min(least, gap);
                        range = least + margin_.size();
                    };
                    const Box2 box = part.bounds();

                    keepOff(gapToBounds(state, box), conventions_.boundsHoldBodies,
                            [] { return "the edge of the world"; });
                    if (surface_)
                        keepOff(things_[*surface_].shape.roomAround(part), false,
                                [&] { return "the edge of " + label(*surface_); });
                    forEachNear(part, box, range, levelOf(surface_),
                                [&](const Shape &shape, std::size_t id, double probability)
                                {
                                    const double gap = isForks(k) ? gapOfForks(part, shape, id) : part.distance(shape);
                                    if (gap > 0. || !risk(id, probability))
                                        keepOff(gap, hasMargin(id, probability), [&] { return label(id); });
                                });
                }
                return least;
            }

            double travel(const Row &from, const Row &to) const override
            {
                double most = 0.;
                for (std::size_t k = 0; k < moving_.size() && conventions_.continuousContact; ++k)
                {
                    const Pose2 a = poseOf(from, k), b = poseOf(to, k);
                    most = std::max(
                        most, (b.position - a.position).norm() + (moving_[k].centroid().norm() + moving_[k].radius()) *
                                                                     std::abs(wrapAngle(b.heading - a.heading)));
                }
                return most;
            }

            double gapTo(const Row &state, const Shape &shape) const override
            {
                double least = UNLIMITED;
                for (std::size_t k = 0; k < moving_.size(); ++k)
                    least = std::min(least, moving_[k].placed(poseOf(state, k)).distance(shape));
                return least;
            }

            void checkGoal(const Row &last) override
            {
                trace_.checkGoal();
                for (std::size_t i = 0, id = world_.obstacles.size(); i < world_.objects.size(); ++i, ++id)
                {
                    const MovableObject &object = world_.objects[i];
                    const Vec2 center = things_[id].shape.placed(id == held_ ? poseOf(last, 0) : Pose2{}).centroid();
                    if (object.goal && (center - *object.goal).norm() > object.goalTolerance + 1e-6)
                        throw Fault(label(id) + " does not end at its goal");
                }
            }

        private:
            /** Obstacles are numbered first, then the objects, and then the cells of the map. */
            struct Thing
            {
                Shape shape;  ///< the held one's is in the robot's frame
                Box2 bounds;
                double probability, top, base{0.};
            };

            /** A thing's top, or else the ground. */
            using Surface = std::optional<std::size_t>;

            double gapToBounds(const Row &state, const Box2 &body) const
            {
                if (conventions_.boundsHoldBodies)
                    return std::min(world_.bounds.depth(body.min), world_.bounds.depth(body.max));
                return model_->positionSize() > 0 ? world_.bounds.depth({state[0], state[1]}) + rules_.forgiven
                                                  : UNLIMITED;
            }

            std::string label(std::size_t id) const
            {
                return id < world_.obstacles.size() ? world_.obstacleLabel(id)
                       : id < things_.size() ? "object " + quote(world_.objects[id - world_.obstacles.size()].name)
                                             : "an occupied or unknown cell of the map";
            }

            double levelOf(Surface surface) const
            {
                return surface ? things_[*surface].top : 0.;
            }

            Surface highestAt(Vec2 point, std::size_t end) const
            {
                Surface highest;
                for (std::size_t id = 0; id < end; ++id)
                    if (const Thing &thing = things_[id]; thing.probability >= rules_.solidFrom &&
                                                          thing.top < UNLIMITED && thing.top > levelOf(highest) &&
                                                          thing.shape.contains(point))
                        highest = id;
                return highest;
            }

            Surface surfaceNamed(const std::string &name) const
            {
                const std::size_t count = world_.obstacles.size();
                for (std::size_t id = 0; id < things_.size() && !name.empty() && name != "ground"; ++id)
                    if (things_[id].probability >= rules_.solidFrom &&
                        (id < count ? world_.obstacles[id].name : world_.objects[id - count].name) == name)
                        return id;
                if (name != "ground")
                    throw Fault("there is no " + quote(name) + " to jump onto");
                return std::nullopt;
            }

            bool isLoad(std::size_t part) const
            {
                return held_ && part + 1 == moving_.size();
            }

            bool isForks(std::size_t part) const
            {
                return forks_ && part == 1;
            }

            bool isObject(std::size_t id) const
            {
                return id >= world_.obstacles.size() && id < things_.size();
            }

            const MovableObject &objectOf(std::size_t id) const
            {
                return world_.objects[id - world_.obstacles.size()];
            }

            double gapOfForks(const Shape &forks, const Shape &thing, std::size_t id) const
            {
                if (!isObject(id))
                    return forks.distance(thing);
                double gap = UNLIMITED;
                for (const Shape &part : solidPartsOf(thing, objectOf(id).openSides, *forks_))
                    gap = std::min(gap, forks.distance(part));
                return gap;
            }

            /** What the robot may handle, climb or take its chances with has none. */
            bool hasMargin(std::size_t id, double probability) const
            {
                if (isObject(id))
                    return !scenario_.task && !rules_.climbs && objectOf(id).name != scenario_.robot.holding;
                const bool climbable = rules_.climbs && id < things_.size() && things_[id].top < UNLIMITED;
                return probability >= rules_.solidFrom && !climbable;
            }

            /** To all that has a margin. Doors count as shut. */
            double roomFor(const Shape &shape) const
            {
                const Box2 box = shape.bounds();
                double room = std::min(world_.bounds.depth(box.min), world_.bounds.depth(box.max));
                for (std::size_t id = 0; id < world_.obstacles.size(); ++id)
                    if (!world_.obstacles[id].condition.empty())
                        room = std::min(room, shape.distance(things_[id].shape));
                forEachNear(shape, box, 2. * margin_.size(), 0.,
                            [&](const Shape &thing, std::size_t id, double probability)
                            {
                                if (hasMargin(id, probability))
                                    room = std::min(room, shape.distance(thing));
                            });
                return room;
            }

            /** The margin may give way for what is within one and a half of the robot's radii of a tight place. */
            void excuseTightPlaces()
            {
                const RobotSpec &robot = scenario_.robot;
                const bool handles = scenario_.task || rules_.climbs;
                double radius = 0., load = 0.;
                for (const Shape &body : moving_)
                    radius = std::max(radius, body.centroid().norm() + body.radius() + 2. * rules_.forgiven);
                for (const MovableObject &object : world_.objects)
                    if (handles || object.name == robot.holding)
                        load = std::max(load, object.shape.radius());
                const double carried = load > 0. ? scenario_.task.value_or(TaskSpec{}).reach + 3. * load : 0.;
                const double reach = 2.5 * radius + carried + 2. * margin_.size();
                const auto excuse = [&](Vec2 place, const Shape &shape) {
                    margin_.excuseIfTight({place.x, place.y, 0.}, roomFor(shape), reach);
                };
                const auto excuseState = [&](const Row &state)
                {
                    for (std::size_t k = 0; k < moving_.size(); ++k)
                        excuse(poseOf(state, 0).position, moving_[k].placed(poseOf(state, k)));
                };

                excuseState(robot.start);
                if (robot.goal.size() == 2 && robot.start.size() > 2)
                    excuse({robot.goal[0], robot.goal[1]}, Shape::circle({robot.goal[0], robot.goal[1]}, radius));
                else if (!robot.goal.empty())
                    excuseState(wholeState(*model_, robot.goal));
                const double standing = std::max({-body_.signedDistance({}), load, resolution});
                for (const MovableObject &object : world_.objects)
                    if (handles || object.name == robot.holding)
                        for (const Vec2 place :
                             {object.shape.centroid(), object.goal.value_or(object.shape.centroid())})
                            excuse(place, Shape::circle(place, standing));
                for (const Region &region : world_.regions)
                    if (scenario_.task)
                        excuse(region.shape.centroid(), Shape::circle(region.shape.centroid(), standing));
            }

            /** A load moves with the first body. */
            Pose2 poseOf(const Row &state, std::size_t part) const
            {
                return model_->bodyPose(state.data(), isLoad(part) ? 0 : part);
            }

            /** Takes the chance that a thing which is touched is not there. False if the rules allow no such chance. */
            bool risk(std::size_t id, double probability)
            {
                if (probability >= rules_.solidFrom)
                    return false;
                touched_.insert(id);
                survival *= 1. - probability;
                return true;
            }

            /** Visits at least what may be within `range` of `part`, which `box` holds, and in its way on this level.
             */
            template <typename Visit>
            void forEachNear(const Shape &part, const Box2 &box, const double &range, double level,
                             const Visit &visit) const
            {
                for (std::size_t id = 0; id < things_.size(); ++id)
                    if (const Thing &thing = things_[id];
                        thing.bounds.overlaps(box.grown(range)) && thing.probability > 0. && id != held_ &&
                        (!rules_.climbs || thing.top > level + LEVEL_SLACK) &&
                        (id >= world_.obstacles.size() || trace_.exists(id)) && touched_.count(id) == 0)
                        visit(thing.shape, id, thing.probability);
                if (!world_.map)
                    return;
                const OccupancyGrid &map = *world_.map;
                const Frame2 frame = Frame2::of(map.origin());
                const Vec2 center = frame.toLocal(part.centroid());
                const double reach = part.radius() + range, side = map.resolution();
                const auto cell = [&](double place, int count)
                { return static_cast<int>(std::clamp(place / side, 0., count - 1.)); };
                const int left = cell(center.x - reach, map.columns()), right = cell(center.x + reach, map.columns()),
                          top = cell(center.y + reach, map.rows());
                for (int row = cell(center.y - reach, map.rows()); row <= top; ++row)
                    for (int column = left; column <= right; ++column)
                        if (const std::size_t id = things_.size() + 1ULL * row * map.columns() + column;
                            map.at(column, row) > 0.F &&
                            part.signedDistance(frame.toWorld(side * Vec2{column + 0.5, row + 0.5})) <
                                range + M_SQRT1_2 * side &&
                            touched_.count(id) == 0)
                            visit(map.block(column, row), id, map.at(column, row));
            }

            void grasp(const std::string &name, std::size_t object, const Pose2 &pose, double reach)
            {
                const std::size_t id = world_.obstacles.size() + object;
                Thing &thing = things_[id];
                if (held_)
                    throw Fault(name + " happens while the robot holds " + label(*held_));
                if (const double gap = thing.shape.distance(body_.placed(pose)); gap > reach + rules_.forgiven)
                    throw Fault(name + " happens " + formatNumber(gap, 3) +
                                " m from the object, which is out of reach");
                if (forks_ && !areForksIn(thing.shape, objectOf(id).openSides, *forks_, pose))
                    throw Fault(name + " happens while the forks are not in an open side of " + label(id));
                if (rules_.climbs && std::abs(thing.base - levelOf(surface_)) > LEVEL_SLACK)
                    throw Fault(name + " happens on another level than the object's");
                held_ = id;
                thing.shape = thing.shape.placed(relative(pose, {}));
                moving_.push_back(shrunk(thing.shape, rules_.forgiven));
            }

            void release(const std::string &name, std::size_t object, const Pose2 &pose,
                         std::optional<std::size_t> region)
            {
                const std::size_t id = world_.obstacles.size() + object;
                if (held_ != id)
                    throw Fault(name + " releases what the robot does not hold");
                if (region && world_.regions[*region].shape.roomAround(moving_.back().placed(pose)) < 0.)
                    throw Fault(name + " leaves the object outside " + quote(world_.regions[*region].name));
                things_[id].shape = things_[id].shape.placed(pose);
                things_[id].bounds = things_[id].shape.bounds();
                held_.reset();
                moving_.pop_back();
            }

            void jump(Surface onto, Vec2 from, Vec2 to)
            {
                const double before = levelOf(surface_), after = levelOf(onto), length = (to - from).norm();
                if (held_)
                    throw Fault("the robot jumps with an object");
                if (std::abs(after - before) > scenario_.robot.parameters.at("jump_height") + LEVEL_SLACK ||
                    length > scenario_.robot.parameters.at("jump_distance") + 1e-6)
                    throw Fault("the jump is too high or too long");
                const Shape body = moving_[0].placed({from});
                forEachNear(body, body.bounds(), length, std::max(before, after),
                            [&](const Shape &shape, std::size_t id, double probability)
                            {
                                if (shape.distance(from, to) < body.radius() && !risk(id, probability))
                                    throw ContactFault("the jump hits " + label(id));
                            });
                surface_ = onto;
            }

            const Scenario &scenario_;
            const PlanarWorld &world_;
            ReplayRules rules_;
            Conventions conventions_{conventionsOf(scenario_.robot)};
            RobotModelPtr model_;
            TaskTrace trace_;
            Shape body_;  ///< a legged robot's is the disk that it is planned for as
            std::optional<Shape> forks_{forksOf(scenario_.robot.parameters, body_)};
            MobileMargin margin_;
            std::vector<Thing> things_;
            std::vector<Shape> moving_;  ///< the bodies and any load, shrunk, each in its own frame
            std::optional<std::size_t> held_;
            Surface surface_;
            std::unordered_set<std::size_t> touched_;  ///< doubtful things, which count once
        };
    }  // namespace

    std::unique_ptr<ReplayWorld> planarWorld(const Scenario &scenario, const ReplayRules &rules)
    {
        if (rules.climbs && scenario.robot.type != "minitaur")
            throw Fault("it is for a robot of type 'minitaur'");
        return std::make_unique<ShapeWorld>(scenario, rules);
    }
}  // namespace ompl_tamp::detail
