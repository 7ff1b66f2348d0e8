#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/detail/DrivePropagator.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/task/detail/Bindings.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    FigureRecorder planWithSmap(oc::SimpleSetup &setup, const ProblemOptions &options, const Box2 & /*area*/)
    {
        const auto smap = std::make_shared<SMAP>(setup.getSpaceInformation());
        if (!options.solver.empty() && options.solver != "builtin")
            smap->setSolver(symbolic::makeSolver(options.solver));
        setup.setPlanner(smap);
        if (options.optimize)
            setup.setOptimizationObjective(std::make_shared<DurationObjective>(setup.getSpaceInformation()));
        return [smap](Result &result)
        { result.figures["symbolic_calls"] = static_cast<double>(smap->getSymbolicCallCount()); };
    }

    FigureRecorder planWithOmpl(oc::SimpleSetup &setup, const ProblemOptions &options, const Box2 &area)
    {
        setup.setPlanner(makeControlPlanner(options.planner, setup.getSpaceInformation(), area));
        setup.setOptimizationObjective(makeLengthObjective(setup.getSpaceInformation(), options.optimize));
        return [](Result &) {};
    }

    ControlProblem::ControlProblem(const ob::ScopedState<> &start, const ob::GoalPtr &goal, const Box2 &area,
                                   const ProblemOptions &options, ControlPlanning planning, AbstractionPtr world)
      : world_(std::move(world))
    {
        controlSetup_ = std::make_shared<oc::SimpleSetup>(
            std::static_pointer_cast<oc::SpaceInformation>(goal->getSpaceInformation()));
        controlSetup_->setStartState(start);
        controlSetup_->setGoal(goal);
        recordFigures_ = planning(*controlSetup_, options, area);
        if (world_)
            warn(world_->getTask()->warnings());
    }

    void ControlProblem::record(Result &result) const
    {
        recordFigures_(result);
        recordPath(*controlSetup_, world_.get(), result);
    }

    void recordPath(const oc::SimpleSetup &setup, const Abstraction *world, Result &result)
    {
        if (!setup.haveSolutionPath())
            return;

        // OMPL's planners hold a control for many steps, and an action can happen at any of them.
        oc::PathControl path = setup.getSolutionPath();
        path.interpolate();
        const oc::SpaceInformation &si = *setup.getSpaceInformation();
        for (std::size_t i = 0; i < path.getStateCount(); ++i)
        {
            si.getStateSpace()->copyToReals(result.states.emplace_back(), path.getState(i));
            if (i == path.getControlCount())
                break;
            std::vector<double> &control = result.controls.emplace_back();
            while (const double *value =
                       si.getControlSpace()->getValueAddressAtIndex(path.getControl(i), control.size()))
                control.push_back(*value);
            result.durations.push_back(path.getControlDuration(i));
            if (const auto event = world != nullptr ? eventIn(path.getControl(i), *world->getTask()) : std::nullopt;
                event && world->canHappen(*event, path.getState(i)))
            {
                const symbolic::Atom action = world->getTask()->action(*event);
                result.actions.push_back({action.name, action.args, i});
            }
        }
    }

    bool plansAsVehicle(const Scenario &scenario)
    {
        const RobotModelPtr model = scenario.robot.model();
        if (model->makeVehicle(scenario.world.bounds))
            return true;
        const auto isDoor = [](const Obstacle &obstacle) { return !obstacle.condition.empty(); };
        const auto handles = [](const TaskSpec::Binding &binding)
        { return !binding.grasp.empty() || !binding.release.empty(); };
        const std::vector<Obstacle> &obstacles = scenario.world.obstacles;
        const bool changesWorld =
            !scenario.robot.holding.empty() || std::any_of(obstacles.begin(), obstacles.end(), isDoor) ||
            (scenario.task && std::any_of(scenario.task->bindings.begin(), scenario.task->bindings.end(), handles));
        const bool hasTraffic = !scenario.world.zones.empty() || !scenario.world.movers.empty();
        return (changesWorld || hasTraffic) && findLinearDrive(*model, scenario.world.bounds);
    }

    oc::SpaceInformationPtr makeVehicle(const Scenario &scenario)
    {
        const RobotModelPtr model = scenario.robot.model();
        auto si = findVehicle(model, scenario.world.bounds);
        if (!si)
            scenario.refuse("robot", "a robot of type '" + scenario.robot.type +
                                         (model->description().controls.empty()
                                              ? "' has no controls; use UncertaintyRoadmap or a geometric planner"
                                              : "' is no car or unicycle; use SMAP or one of OMPL's control planners"));
        return si;
    }

    Shape outlineOf(const RobotSpec &robot)
    {
        const std::optional<Shape> forks = forksOf(robot.parameters, robot.body);
        if (!forks)
            return robot.body;
        Ring corners = forks->vertices();
        corners.insert(corners.end(), robot.body.vertices().begin(), robot.body.vertices().end());
        return Shape::polygon(convexHull(corners));
    }

    PlanarWorld worldForBodies(const Scenario &scenario)
    {
        PlanarWorld world = scenario.world;
        world.movers.clear();
        if (conventionsOf(scenario.robot).boundsHoldBodies)
            return world;
        const RobotModelPtr model = scenario.robot.model();
        double reach = 0.;
        for (const Shape &body : model->description().bodies)
            reach += body.centroid().norm() + 2. * body.radius();
        if (model->positionSize() == 0)
            world.bounds.include({});
        world.bounds = world.bounds.grown(1.5 * reach);
        return world;
    }

    symbolic::TaskPtr loadTask(const Scenario &scenario, const StopCondition &stop)
    {
        if (scenario.grounded)
            return scenario.grounded;
        return scenario.task ? symbolic::Task::load(scenario.task->domain, scenario.task->problem, stop) : emptyTask();
    }

    PickPlaceRules rulesOf(const Scenario &scenario)
    {
        const TaskSpec task = scenario.task.value_or(TaskSpec{});
        PickPlaceRules rules{{}, task.reach, task.actionSpeed};
        for (const TaskSpec::Binding &binding : task.bindings)
            rules.actions[binding.action] = {binding.at, binding.grasp, binding.release, binding.in};
        rules.models = scenario.actionModels;
        rules.forks = forksOf(scenario.robot.parameters, scenario.robot.body);
        rules.margin = scenario.margin.value_or(0.);
        if (rules.margin > 0.)
            rules.marginAt = taperedMargin(scenario);
        return rules;
    }

    void withBindingErrors(const Scenario &scenario, const std::function<void()> &action)
    {
        try
        {
            action();
        }
        catch (const BindingError &error)
        {
            const TaskSpec task = scenario.task.value_or(TaskSpec{});
            for (const TaskSpec::Binding &binding : task.bindings)
                if (binding.action == error.action)
                    throw FileError(scenario.file, binding.line, error.what());
            scenario.refuse(error.action.empty() ? "obstacle " + std::to_string(error.obstacle) : "task", error.what());
        }
    }

    std::shared_ptr<PickPlaceWorld> makePickPlaceWorld(const Scenario &scenario, const StopCondition &stop)
    {
        const auto robot = makeVehicle(scenario);
        std::shared_ptr<PickPlaceWorld> world;
        withBindingErrors(scenario,
                          [&]
                          {
                              world =
                                  std::make_shared<PickPlaceWorld>(robot, scenario.robot.body, worldForBodies(scenario),
                                                                   loadTask(scenario, stop), rulesOf(scenario));
                          });
        return world;
    }
}  // namespace ompl_tamp::detail
