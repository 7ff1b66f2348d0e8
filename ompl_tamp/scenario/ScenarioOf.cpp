#include <ompl_tamp/scenario/ScenarioOf.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/ModelVehicle.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/detail/OwnType.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/robots/detail/Vehicles.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <ompl_tamp/task/detail/PickPlaceSpace.h>
#include <ompl_tamp/task/detail/SceneSpace.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp
{
    namespace
    {
        [[noreturn]] void refuseSetup(const std::string &cause)
        {
            throw std::invalid_argument("the setup makes no scenario: " + cause);
        }

        RobotSpec robotOfType(RobotType type, const Shape &body, RobotParameters parameters = {})
        {
            RobotSpec robot;
            robot.type = type.name;
            robot.body = body;
            for (const RobotType::Key &key : type.keys)
                parameters.emplace(key.name, key.value);
            robot.parameters = std::move(parameters);
            robot.ownType = std::make_shared<const RobotType>(std::move(type));
            return robot;
        }

        RobotSpec unicycleSpec(const UnicycleParameters &unicycle, const Shape &body)
        {
            if (unicycle.eulerStep > 0.)
                refuseSetup("its unicycle has an eulerStep");
            RobotType type = detail::findRobotType("unicycle");
            if (unicycle.order == 2)
                type.keys.insert(type.keys.end(), {{"max_accel", unicycle.maxAcceleration},
                                                   {"max_turn_accel", unicycle.maxTurnAcceleration}});
            return robotOfType(std::move(type), body,
                               {{"max_speed", unicycle.maxSpeed},
                                {"max_turn_rate", unicycle.maxTurnRate},
                                {"max_reverse_speed", unicycle.maxReverseSpeed}});
        }

        RobotSpec carSpec(const CarParameters &car, const Shape &body)
        {
            return robotOfType(detail::findRobotType(car.order == 2 ? "car" : "kinematic_car"), body,
                               {{"wheelbase", car.wheelbase},
                                {"max_speed", car.maxSpeed},
                                {"max_steer", car.maxSteer},
                                {"max_accel", car.maxAcceleration},
                                {"max_steer_rate", car.maxSteerRate},
                                {"max_reverse_speed", car.maxReverseSpeed}});
        }

        RobotSpec robotIn(const detail::PickPlaceModel &world)
        {
            const detail::StockVehicle stock(*world.robot);
            if (stock.unicycle)
                return unicycleSpec(*stock.unicycle, world.body);
            if (stock.car)
                return carSpec(*stock.car, world.body);
            if (!stock.model)
                refuseSetup("its propagator is not from makeVehicle(), makeUnicycle() or makeCar(); describe the robot "
                            "as a RobotModel");
            return robotOfType(detail::ownTypeOf(stock.model, 0.5 * (world.area.min + world.area.max)), world.body);
        }

        /** A scenario makes its spaces anew, so it would lose what was changed in these. */
        void requireUnchangedSpaces(const oc::SpaceInformation &si, const detail::PickPlaceModel &world,
                                    const RobotSpec &robot)
        {
            const oc::SpaceInformationPtr fresh = makeVehicle(robot.model(), world.area);
            const auto isSame = [](const ob::RealVectorBounds &a, const ob::RealVectorBounds &b)
            { return a.low == b.low && a.high == b.high; };
            const auto states = [](const oc::SpaceInformation &spaces)
            { return spaces.getStateSpace()->as<ob::RealVectorStateSpace>()->getBounds(); };
            const auto controls = [](const oc::SpaceInformation &spaces)
            { return spaces.getControlSpace()->as<oc::RealVectorControlSpace>()->getBounds(); };
            if (!isSame(states(*world.robot), states(*fresh)) || !isSame(controls(*world.robot), controls(*fresh)))
                refuseSetup("the bounds on its states or controls were changed; put the limits in the robot's model "
                            "or parameters");
            if (si.getPropagationStepSize() != fresh->getPropagationStepSize())
                refuseSetup("its propagation step size is not the robot's own step");
            if (std::min(world.area.depth(world.world.bounds.min), world.area.depth(world.world.bounds.max)) < 0.)
                refuseSetup("the robot's area does not cover the world's bounds");
        }

        void takeStart(const oc::SimpleSetup &setup, const detail::PickPlaceModel &world, RobotSpec &robot)
        {
            const ob::ProblemDefinition &query = *setup.getProblemDefinition();
            if (query.getStartStateCount() != 1)
                refuseSetup("it has " + std::to_string(query.getStartStateCount()) + " starts, and not one");
            const ob::State *start = query.getStartState(0);
            setup.getStateSpace()->copyToReals(robot.start, start);

            constexpr double ROUNDING = 1e-9;  // of a held object's pose, which is kept in the robot's frame
            const detail::Scene &scene = *detail::SceneSpace::of(start).scene;
            const Pose2 pose = world.vehicle.pose(PickPlaceWorld::robotState(start));
            bool isInitial = scene.facts == world.initial->facts;
            for (int i = 0; i < static_cast<int>(scene.objects.size()); ++i)
            {
                const Pose2 at = i == scene.held ? compose(pose, scene.objects[i]) : scene.objects[i];
                const Pose2 moved = relative(world.initial->objects[i], at);
                isInitial = isInitial && moved.position.norm() + std::abs(wrapAngle(moved.heading)) < ROUNDING;
            }
            if (!isInitial)
                refuseSetup(
                    "its start does not have the task's first facts, with the objects where the world has them");
            if (scene.held >= 0 && (robot.holding = world.world.objects[scene.held].name).empty())
                refuseSetup("the object in hand has no name");
        }

        /** The world whose task the goal asks for, and the pose that it asks for. Either may be null. */
        std::pair<const Abstraction *, const PoseGoal *> partsOfGoal(const oc::SimpleSetup &setup)
        {
            const ob::Goal *goal = setup.getGoal().get();
            if (goal == nullptr)
                refuseSetup("it has no goal");
            const Abstraction *world = nullptr;
            if (typeid(*goal) == typeid(SymbolicGoal))
            {
                world = goal->as<SymbolicGoal>()->getAbstraction().get();
                goal = goal->as<SymbolicGoal>()->getFinalGoal().get();
            }
            if (goal != nullptr && typeid(*goal) != typeid(PoseGoal))
                refuseSetup("its goal is not a PoseGoal, a SymbolicGoal, or a SymbolicGoal with a PoseGoal");
            return {world, goal != nullptr ? goal->as<PoseGoal>() : nullptr};
        }

        void takeGoal(const oc::SimpleSetup &setup, const detail::PickPlaceModel &world, RobotSpec &robot)
        {
            const auto [abstraction, pose] = partsOfGoal(setup);
            if (abstraction != nullptr ? abstraction->getTask() != world.task : world.task->actionCount() > 0)
                refuseSetup("its goal is not a SymbolicGoal for the task of its PickPlaceWorld");
            if (pose == nullptr)
                return;
            const PoseTolerance &tolerance = pose->getTolerance();
            const double scale = pose->getThreshold() / tolerance.position;
            robot.goal = pose->getValues();
            robot.positionTolerance = pose->getThreshold();
            robot.headingTolerance = scale * tolerance.heading;
            robot.otherTolerance = scale * tolerance.other;
        }

        /** As a scenario names it; empty for a planner that no scenario can name. */
        std::string scenarioNameOf(const ob::Planner &planner)
        {
            const std::vector<std::string> names = Problem::plannerNames();
            for (const std::string &name : {"control." + planner.getName(), planner.getName()})
                if (std::find(names.begin(), names.end(), name) != names.end())
                    return name;
            return "";
        }

        Scenario assemble(RobotSpec robot, const PlanarWorld &world, const symbolic::TaskPtr &task,
                          const PickPlaceRules &rules)
        {
            if (rules.margin != 0. || rules.marginAt)
                throw std::invalid_argument("a scenario cannot hold the rules' margin; give the robot 'noise', and "
                                            "each plan gets the margin that it needs");
            if (rules.forks)
                throw std::invalid_argument("a scenario cannot hold the rules' forks; its robot can be a 'forklift'");
            if (!task && robot.goal.empty())
                throw std::invalid_argument("there is nothing to do: give the robot a goal or a task");
            if (!task && !(rules.actions.empty() && rules.models.empty()))
                throw std::invalid_argument("the rules bind actions, and there is no task");
            Scenario scenario;
            scenario.file = scenario.name = "scenario";
            scenario.planner = "SMAP";
            scenario.world = world;
            scenario.robot = std::move(robot);
            if (!task)
                return scenario;
            scenario.grounded = task;
            scenario.actionModels = rules.models;
            TaskSpec &spec = scenario.task.emplace();
            spec.reach = detail::requirePositive("reach", rules.reach);
            spec.actionSpeed = detail::requireNonNegative("actionSpeed", rules.actionSpeed);
            for (const auto &[action, binding] : rules.actions)
                spec.bindings.push_back({action, binding.at, binding.grasp, binding.release, binding.in});
            return scenario;
        }
    }  // namespace

    Scenario scenarioOf(const RobotModelPtr &robot, const PlanarWorld &world, const std::vector<double> &start,
                        const std::vector<double> &goal, const symbolic::TaskPtr &task, const PickPlaceRules &rules)
    {
        if (!robot || robot->positionSize() != 2)
            throw std::invalid_argument("a scenario in the plane needs a robot whose position has 2 values");
        const auto requireState = [&](const char *name, const std::vector<double> &values)
        {
            if (values.size() < 2 || values.size() > robot->stateSize())
                throw std::invalid_argument(std::string(name) + " needs from 2 to " +
                                            std::to_string(robot->stateSize()) + " values");
            for (const double value : values)
                detail::requireThat(true, name, value, "finite");
        };
        requireState("the start", start);
        if (!goal.empty())
            requireState("the goal", goal);
        RobotSpec spec = robotOfType(detail::ownTypeOf(robot, {start[0], start[1]}), robot->description().bodies[0]);
        spec.start = start;
        spec.start.resize(robot->stateSize());
        robot->normalize(spec.start.data());
        spec.goal = goal;
        return assemble(std::move(spec), world, task, rules);
    }

    Scenario scenarioOf(const oc::SimpleSetup &setup)
    {
        const oc::SpaceInformation &si = *setup.getSpaceInformation();
        const detail::PickPlaceModel *world = detail::pickPlaceModelOf(si);
        if (world == nullptr)
            refuseSetup("its propagator and validity checker are not a PickPlaceWorld's. The replay and the "
                        "simulator need the shapes of the robot and the obstacles");
        RobotSpec robot = robotIn(*world);
        requireUnchangedSpaces(si, *world, robot);
        takeStart(setup, *world, robot);
        takeGoal(setup, *world, robot);
        const bool hasTask = world->task->actionCount() > 0 || !world->doors.empty() || robot.goal.empty() ||
                             !world->task->isGoal(world->initial->facts);
        PickPlaceRules rules{{}, world->reach, world->actionSpeed, world->margin};
        rules.forks = world->forks;
        if (hasTask)
            std::tie(rules.actions, rules.models) = std::tie(world->actions, world->models);
        Scenario scenario = assemble(std::move(robot), world->world, hasTask ? world->task : nullptr, rules);
        if (const ob::PlannerPtr &planner = setup.getPlanner())
        {
            if (const std::string name = scenarioNameOf(*planner); !name.empty())
                scenario.planner = name;
            else
                scenario.warnings.push_back("a scenario cannot name the planner " + detail::quote(planner->getName()) +
                                            ", so SMAP makes any further plans");
        }
        return scenario;
    }

    Result resultOf(const oc::SimpleSetup &setup)
    {
        Result result;
        detail::recordPath(setup, partsOfGoal(setup).first, result);
        result.time = setup.getLastPlanComputationTime();
        if (setup.haveExactSolutionPath())
            result.status = Result::Status::Solved;
        else
            result.reason = "the setup has no exact solution";
        if (const ob::PlannerPtr &planner = setup.getPlanner())
        {
            result.planner = scenarioNameOf(*planner);
            if (result.planner.empty())
                result.planner = planner->getName();
            else
                planner->params().getParams(result.parameters);
            if (const auto seed = result.parameters.find("seed"); seed != result.parameters.end())
                result.seed = static_cast<std::uint32_t>(std::stoul(seed->second));
        }
        return result;
    }
}  // namespace ompl_tamp
