#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/task/detail/Bindings.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    ControlProblem::ControlProblem(const ob::ScopedState<> &start, const ob::GoalPtr &goal, const Box2 &area,
                                   const ProblemOptions &options, std::shared_ptr<const PickPlaceWorld> world)
      : world_(std::move(world))
    {
        const auto si = std::static_pointer_cast<oc::SpaceInformation>(goal->getSpaceInformation());
        controlSetup_ = std::make_shared<oc::SimpleSetup>(si);
        controlSetup_->setStartState(start);
        controlSetup_->setGoal(goal);
        if (options.planner != "SMAP")
        {
            controlSetup_->setPlanner(makeControlPlanner(options.planner, si, area));
            controlSetup_->setOptimizationObjective(makeLengthObjective(si, options.optimize));
            return;
        }
        const auto smap = std::make_shared<SMAP>(si);
        if (!options.solver.empty() && options.solver != "builtin")
            smap->setSolver(symbolic::makeSolver(options.solver));
        controlSetup_->setPlanner(smap);
        if (options.optimize)
            controlSetup_->setOptimizationObjective(std::make_shared<DurationObjective>(si));
    }

    void ControlProblem::record(Result &result) const
    {
        if (const auto *smap = dynamic_cast<const SMAP *>(planner().get()))
            result.figures["symbolic_calls"] = static_cast<double>(smap->getSymbolicCallCount());
        if (!definition()->hasSolution())
            return;

        // OMPL's planners hold a control for many steps, and an action can happen at any of them.
        oc::PathControl path = controlSetup_->getSolutionPath();
        path.interpolate();
        const oc::SpaceInformation &si = *controlSetup_->getSpaceInformation();
        for (std::size_t i = 0; i < path.getStateCount(); ++i)
        {
            si.getStateSpace()->copyToReals(result.states.emplace_back(), path.getState(i));
            if (i == path.getControlCount())
                break;
            const auto value = [&](unsigned k)
            { return *si.getControlSpace()->getValueAddressAtIndex(path.getControl(i), k); };
            result.controls.push_back({value(0), value(1)});
            result.durations.push_back(path.getControlDuration(i));
            if (const auto event = world_ ? world_->eventAt(path.getState(i), path.getControl(i)) : std::nullopt)
            {
                const symbolic::Atom action = world_->getTask()->action(*event);
                result.actions.push_back({action.name, action.args, i});
            }
        }
    }

    oc::SpaceInformationPtr makeVehicle(const Scenario &scenario)
    {
        const RobotSpec &robot = scenario.robot;
        const auto &p = robot.parameters;
        const int order = robot.start.size() == 5 ? 2 : 1;
        if (p.count("max_speed") == 0)
            scenario.refuse("robot", "a robot of type '" + robot.type +
                                         "' has no controls; use UncertaintyRoadmap or a geometric planner");
        if (p.count("wheelbase") > 0)
            return makeCar(scenario.world.bounds, {p.at("wheelbase"), p.at("max_speed"), p.at("max_steer"),
                                                   p.at("max_accel"), p.at("max_steer_rate"), order});
        UnicycleParameters unicycle{p.at("max_speed"), p.at("max_turn_rate"), order};
        if (robot.type == "unicycle1_v0" || robot.type == "unicycle2_v0")
            unicycle.eulerStep = 0.1;
        return makeUnicycle(scenario.world.bounds, unicycle);
    }

    std::shared_ptr<PickPlaceWorld> makePickPlaceWorld(const Scenario &scenario, const StopCondition &stop)
    {
        const auto robot = makeVehicle(scenario);
        if (!scenario.task)
            return std::make_shared<PickPlaceWorld>(robot, scenario.robot.body, scenario.world);
        const TaskSpec &task = *scenario.task;
        PickPlaceRules rules{{}, task.reach, task.actionSpeed};
        for (const TaskSpec::Binding &binding : task.bindings)
            rules.actions[binding.action] = {binding.at, binding.grasp, binding.release, binding.in};
        try
        {
            return std::make_shared<PickPlaceWorld>(robot, scenario.robot.body, scenario.world,
                                                    symbolic::Task::load(task.domain, task.problem, stop), rules);
        }
        catch (const BindingError &error)
        {
            for (const TaskSpec::Binding &binding : task.bindings)
                if (binding.action == error.action)
                    throw FileError(scenario.file, binding.line, error.what());
            scenario.refuse("obstacle " + std::to_string(error.obstacle), error.what());
        }
    }
}  // namespace ompl_tamp::detail
