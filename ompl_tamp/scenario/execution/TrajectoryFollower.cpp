#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>

#include <ompl_tamp/robots/detail/DrivePropagator.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A repaired motion ends this near the state that it rejoins, in position, heading and all else. */
        constexpr std::array<double, 3> REJOIN_TOLERANCE{0.01, 0.02, 0.05};
    }  // namespace

    PreparedTrajectory::PreparedTrajectory(const Scenario &given, const Result &result)
      : PreparedPlan(given, result)
      , reference(*scenario, *scene, plan)
      , vehicle(findVehicle(reference.model, scenario->world.bounds))
    {
    }

    std::optional<std::string> findFaultAhead(Scenario remainder, const Trajectory &ahead)
    {
        remainder.world.zones.clear();
        remainder.world.movers.clear();
        return replay(remainder, ahead, CONTROLLED_RUN).fault;
    }

    Scenario motionOnly(Scenario remainder, const std::vector<double> &goal)
    {
        const symbolic::Task &task = *remainder.grounded;
        for (Obstacle &obstacle : remainder.world.obstacles)
            if (const std::string text = std::exchange(obstacle.condition, "");
                !text.empty() && !task.parseCondition(text).holds(task.initialState()))
                obstacle.probability = 0.;
        remainder.grounded = emptyTask();
        if (remainder.task)
            remainder.task->bindings.clear();
        remainder.actionModels.clear();
        RobotSpec &robot = remainder.robot;
        robot.goal.assign(goal.begin(), goal.begin() + static_cast<std::ptrdiff_t>(robot.start.size()));
        robot.positionTolerance = REJOIN_TOLERANCE[0];
        robot.headingTolerance = REJOIN_TOLERANCE[1];
        robot.otherTolerance = REJOIN_TOLERANCE[2];
        return remainder;
    }

    TrajectoryFollower::TrajectoryFollower(const PreparedTrajectory &prepared)
      : prepared_(prepared), reference_(prepared.reference), steps_(reference_.steps), model_(*reference_.model)
    {
    }

    std::optional<std::string> TrajectoryFollower::step(const std::vector<double> &state, WorldState &world,
                                                        Command &command)
    {
        if (isOffCourse(state))
            return "the robot is far off its course";
        const BoundAction *action = nextAction();
        if (isInPlace(state, world))
        {
            command.kind = action != nullptr ? Command::Kind::Action : Command::Kind::Reached;
            if (action == nullptr)
                return std::nullopt;
            command.action = action->action.name;
            command.args = action->action.args;
            world.apply(*action, estimate(state).data());
            step_ = nextStop();
            ++done_;
            waited_ = 0.;
            return std::nullopt;
        }
        command.kind = Command::Kind::Control;
        command.control.resize(model_.description().controls.size());
        if (step_ < nextStop())
        {
            reference_.tracker.control(step_, state.data(), command.control.data());
            command.duration = steps_.durations[step_];
            refine(state, world, command);
            ++step_;
            return std::nullopt;
        }
        if (waited_ < DOCKING_PATIENCE && getIntoPlace(state, world, command))
        {
            waited_ += command.duration;
            return std::nullopt;
        }
        return action == nullptr ? "the robot has missed its goal"
                                 : "the robot cannot get into place for " +
                                       symbolic::Atom{action->action.name, action->action.args}.toString();
    }

    std::optional<Result> TrajectoryFollower::repair(const Scenario &remainder, const WorldState &world,
                                                     const QuickPlanner &planner) const
    {
        // There is no point unless all that follows the next action still holds.
        const BoundAction *action = nextAction();
        if (action == nullptr || !world.setback().empty() ||
            findFaultAhead(world.remainder(steps_.states[nextStop()]), sliceFrom(nextStop())))
            return std::nullopt;
        std::optional<Result> whole = planner(wayTo(remainder, steps_.states[nextStop()]));
        if (!whole)
            return std::nullopt;
        const Trajectory rest = reference_.predict(nextStop(), done_, whole->states.back());
        for (const Trajectory::Action &later : rest.actions)
            whole->actions.emplace_back(later).at += whole->controls.size();
        whole->states.insert(whole->states.end(), rest.states.begin() + 1, rest.states.end());
        whole->controls.insert(whole->controls.end(), rest.controls.begin(), rest.controls.end());
        whole->durations.insert(whole->durations.end(), rest.durations.begin(), rest.durations.end());
        return findFaultAhead(remainder, *whole) ? std::nullopt : whole;
    }
}  // namespace ompl_tamp::detail
