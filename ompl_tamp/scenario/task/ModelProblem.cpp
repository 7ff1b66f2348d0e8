#include <ompl_tamp/scenario/task/ModelProblem.h>

#include <ompl_tamp/geometry/detail/Enclosure.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/detail/LinearDrive.h>
#include <ompl_tamp/robots/detail/ModelWorld.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/task/AirMargin.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/scene/detail/SceneSnapshot.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/detail/Bindings.h>
#include <ompl_tamp/task/detail/RegionWorld.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        class RobotGoal final : public ob::GoalSampleableRegion
        {
        public:
            RobotGoal(const ob::SpaceInformationPtr &si, const RobotSpec &robot)
              : GoalSampleableRegion(si), robot_(robot), model_(robot.model())
            {
                setThreshold(robot.goalThreshold());
            }

            double distanceGoal(const ob::State *state) const override
            {
                return robot_.goalDistance(*model_, si_->getStateSpace()->getValueAddressAtIndex(state, 0));
            }

            void sampleGoal(ob::State *state) const override
            {
                double *values = si_->getStateSpace()->getValueAddressAtIndex(state, 0);
                std::fill(std::copy(robot_.goal.begin(), robot_.goal.end(), values), values + model_->stateSize(), 0.);
                model_->normalize(values);
            }

            unsigned int maxSampleCount() const override
            {
                return 1;
            }

        private:
            RobotSpec robot_;
            RobotModelPtr model_;
        };

        ompl::control::SpaceInformationPtr makeRobotIn(const Scenario &scenario, const RobotModelPtr &model)
        {
            const Box2 &area = scenario.world.bounds;
            if (model->positionSize() < 3)
                return makeRobot(model, {area.min.x, area.min.y}, {area.max.x, area.max.y});
            const Eigen::AlignedBox3d &box = scenario.solids->bounds;
            return makeRobot(model, {box.min().begin(), box.min().end()}, {box.max().begin(), box.max().end()});
        }

        /** A planar robot that keeps the scenario's margin at each state, and touches nothing between them. */
        class WorldWithMargin final : public CollisionWorld
        {
        public:
            WorldWithMargin(const Scenario &scenario, const RobotModelPtr &model)
              : world_(planarWorldFor(model, worldForBodies(scenario), scenario.margin.value_or(0.)))
              , marginAt_(taperedMargin(scenario))
            {
            }

            double clearance(const double *state, double cap) const override
            {
                const double margin = marginAt_({state[0], state[1]});
                return world_->clearance(state, cap + margin) - margin;
            }

            Proximity nearest(const double *state, double cap) const override
            {
                const double margin = marginAt_({state[0], state[1]});
                Proximity proximity = world_->nearest(state, cap + margin);
                proximity.gap -= margin;
                return proximity;
            }

            bool isFree(const double *from, const double *to) const override
            {
                return clearance(to, FINEST_TRAVEL) >= 0. && world_->isFree(from, to);
            }

        private:
            CollisionWorldPtr world_;
            std::function<double(Vec2)> marginAt_;
        };

        CollisionWorldPtr makeCollisionWorld(const Scenario &scenario, const RobotModelPtr &model)
        {
            if (model->positionSize() == 3)
                return airWorldWithMargin(scenario);
            if (scenario.margin > 0.)
                return std::make_shared<WorldWithMargin>(scenario, model);
            return planarWorldFor(model, worldForBodies(scenario));
        }

        /** Trajectory optimization knows one speed limit, so it is given the lowest. */
        RobotSpec slowedForZones(const Scenario &scenario)
        {
            RobotSpec robot = scenario.robot;
            const auto top = robot.parameters.find("max_speed"), least = robot.parameters.find("min_speed");
            for (const TrafficZone &zone : scenario.world.zones)
                if (top != robot.parameters.end() && (least == robot.parameters.end() || zone.maxSpeed > least->second))
                    top->second = std::min(top->second, zone.maxSpeed);
            return robot;
        }

        void requireNothingToMove(const Scenario &scenario)
        {
            const std::string robot = "a robot of type '" + scenario.robot.type + "' ";
            const auto because = [&]
            {
                std::string whyNot;
                findLinearDrive(*scenario.robot.model(), scenario.world.bounds, &whyNot);
                return ". It is no vehicle: " + whyNot;
            };
            for (std::size_t i = 0; i < scenario.world.obstacles.size(); ++i)
                if (!scenario.world.obstacles[i].condition.empty())
                    scenario.refuse("obstacle " + std::to_string(i),
                                    robot + "cannot be planned for among obstacles with 'while'" + because());
            for (const TaskSpec::Binding &binding :
                 scenario.task ? scenario.task->bindings : std::vector<TaskSpec::Binding>())
                if (!binding.grasp.empty() || !binding.release.empty())
                    throw FileError(
                        scenario.file, binding.line,
                        robot + "cannot carry objects; its actions can only be bound with 'at'" + because());
        }

        /** The goal that the problem was made with, which a user may replace, and its values. In the plane, what is in
           it is within its threshold of the first two. */
        struct OwnGoal
        {
            std::weak_ptr<ob::Goal> goal;
            std::vector<double> values;
        };

        /** For the first body of a robot in the plane, which starts in `state`. */
        WallProof proveWalls(const PlanarWorld &world, const RobotModel &model,
                             const std::vector<GroundBinding> &bindings, const OwnGoal &own,
                             const std::vector<double> &state, const StopCondition &stop)
        {
            const Vec2 start = model.bodyPose(state.data(), 0).position;
            // A goal is for the state's position, which a user's model may keep apart from its first body.
            const bool centred = start.x == state[0] && start.y == state[1];
            return [enclosure = Enclosure(world, std::numeric_limits<float>::min(), model.description().bodies[0],
                                          {start}, stop),
                    regions = world.regions, bindings, own,
                    centred](std::optional<symbolic::ActionId> action, const ob::Goal *goal)
            {
                if (!action && goal != nullptr && goal == own.goal.lock().get())
                    return centred && enclosure.excludes({own.values[0], own.values[1]},
                                                         goal->as<ob::GoalRegion>()->getThreshold());
                const int region = action ? bindings[index(*action)].at : -1;
                return region >= 0 && enclosure.excludes(regions[region].shape);
            };
        }

        /** Gives a state the position of `pose`, and as much of its turn as the robot has. */
        void moveTo(const RobotModel &model, const Eigen::Isometry3d &pose, double *state)
        {
            std::copy_n(pose.translation().data(), model.positionSize(), state);
            const std::vector<StatePart> &parts = model.description().state;
            if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Angle)
                state[model.positionSize()] = inPlane(pose).heading;
            else if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation)
                Eigen::Map<Eigen::Quaterniond>(state + model.positionSize()) = Eigen::Quaterniond(pose.linear());
        }

        RegionWorld::Places placesOf(const Scenario &scenario, const symbolic::TaskPtr &task,
                                     const std::vector<GroundBinding> &bindings,
                                     const std::shared_ptr<const OwnGoal> &goal)
        {
            const SceneModelPtr scene = sceneOf(scenario);
            const RobotModelPtr model = scene->robots[0]->dynamics;
            const auto contains = [bindings, model, scene, task](symbolic::ActionId action, const ob::State *state)
            {
                const GroundBinding &binding = bindings[index(action)];
                return (binding.at < 0 ||
                        scene->distanceToRegion(binding.at, positionOf(*model, values(state))) <= 0.) &&
                       (!binding.own ||
                        binding.own->canHappen({*task, action}, SceneSnapshot(*scene, scene->start, values(state))));
            };
            const auto sample = [bindings, model, scene, task, regions = scenario.world.regions,
                                 solids = scenario.solids](symbolic::ActionId action, ob::State *state, Random &random)
            {
                if (const ActionModelPtr &own = bindings[index(action)].own)
                    if (const auto drawn =
                            own->sample({*task, action}, SceneSnapshot(*scene, scene->start, values(state)), random))
                        return moveTo(*model, drawn->pose, values(state));
                double *value = values(state);
                const int region = bindings[index(action)].at;
                for (const StatePart &part : model->description().state)
                {
                    if (part.kind == StatePart::Kind::Angle)
                        *value = random.uniform(std::max(part.low, -M_PI), std::min(part.high, M_PI));
                    else if (part.kind == StatePart::Kind::Position && region >= 0)
                    {
                        const Box2 box = regions[region].shape.bounds();
                        value[0] = random.uniform(box.min.x, box.max.x);
                        value[1] = random.uniform(box.min.y, box.max.y);
                        if (part.size == 3)
                            value[2] = random.uniform(solids->regions[region].placed.bounds().min().z(),
                                                      solids->regions[region].placed.bounds().max().z());
                    }
                    value += part.size;
                }
            };
            std::vector<Eigen::Vector3d> sites;
            for (const Region &region : scenario.world.regions)
                sites.emplace_back(
                    region.shape.centroid().x, region.shape.centroid().y,
                    model->positionSize() == 3 ? scenario.solids->regions[sites.size()].placed.pose(2, 3) : 0.);
            const auto plane =
                model->positionSize() == 2 ? std::make_shared<const PlanarWorld>(scenario.world) : nullptr;
            const auto travelModel = [bindings, model, sites, plane, goal](const ob::State *state)
            {
                std::vector<Eigen::Vector3d> all = sites;
                all.push_back(positionOf(*model, values(state)));
                TravelModel seen{
                    [&bindings](symbolic::ActionId action) { return TravelModel::Stop{bindings[index(action)].at}; },
                    [all](int from, int to) { return (all[from] - all[to]).norm(); }, static_cast<int>(sites.size())};
                if (plane)
                    seen.surveyWalls = [&, start = std::vector(values(state), values(state) + model->stateSize())](
                                           const StopCondition &stop)
                    { return proveWalls(*plane, *model, bindings, *goal, start, stop); };
                return seen;
            };
            return {contains, sample, travelModel};
        }
    }  // namespace

    ob::GoalPtr makeRobotGoal(const ob::SpaceInformationPtr &si, const Scenario &scenario)
    {
        const RobotSpec &robot = scenario.robot;
        if (robot.goal.empty())
            return nullptr;
        if (conventionsOf(robot).goalRadius || !plansAsVehicle(scenario))
            return std::make_shared<RobotGoal>(si, robot);
        return std::make_shared<PoseGoal>(
            si, robot.goal, PoseTolerance{robot.positionTolerance, robot.headingTolerance, robot.otherTolerance});
    }

    std::unique_ptr<Problem> makeModelProblem(const Scenario &scenario, const ProblemOptions &options,
                                              ControlPlanning planning)
    {
        requireNothingToMove(scenario);
        const RobotModelPtr model = slowedForZones(scenario).model();
        ompl::control::SpaceInformationPtr si = makeRobotIn(scenario, model);
        const CollisionWorldPtr collisions = makeCollisionWorld(scenario, model);
        const SweptPropagator &swept = placeInWorld(si, collisions, scenario.world.zones);

        // Where contact counts at the states alone, the robot's own spaces serve OMPL's planners too.
        std::shared_ptr<RegionWorld> world;
        const auto own = std::make_shared<OwnGoal>();
        if (conventionsOf(scenario.robot).continuousContact)
        {
            const symbolic::TaskPtr task = loadTask(scenario, options.stop);
            std::vector<GroundBinding> bindings;
            withBindingErrors(scenario, [&] { bindings = groundBindings(*task, scenario.world, rulesOf(scenario)); });
            world = std::make_shared<RegionWorld>(si, swept, task, placesOf(scenario, task, bindings, own));
            si = world->getSpaceInformation();
        }

        std::vector<double> values = scenario.robot.start;
        model->normalize(values.data());
        ob::ScopedState<> start(si);
        start = values;
        if (!start.satisfiesBounds())
            scenario.refuse("start", "the start is outside the world, or past one of the robot's limits");
        if (!si->isValid(start.get()))
            scenario.refuse("start",
                            model->slack(values.data()) < 0.
                                ? "the start is past one of the robot's limits"
                                : "at its start the robot overlaps " + collisions->nearest(values.data(), 0.).obstacle);
        ob::GoalPtr goal = makeRobotGoal(si, scenario);
        *own = {goal, scenario.robot.goal};
        if (world)
            goal = std::make_shared<SymbolicGoal>(si, world, goal);
        return std::make_unique<ControlProblem>(start, goal, scenario.world.bounds, options, planning, world);
    }
}  // namespace ompl_tamp::detail
