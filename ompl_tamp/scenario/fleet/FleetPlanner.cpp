#include <ompl_tamp/scenario/fleet/FleetPlanner.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/detail/JoinedPath.h>
#include <ompl_tamp/scenario/fleet/Rerouting.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/FleetCrew.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/detail/PartialOrder.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** The effort grows by one after this many attempts have failed. Restarts escape a bad early choice. */
        constexpr int ATTEMPTS_PER_EFFORT = 3;

        /** With a task, the time until the last robot ends; else the sum of the robots' durations, as in db-CBS. */
        double costOf(const Trajectory &plan, bool hasTask)
        {
            double sum = 0.;
            for (const Trajectory &own : plan.robots)
                sum += own.duration();
            return hasTask ? plan.duration() : sum;
        }

        bool canRest(const Mobile &robot)
        {
            return robot.canRest;
        }
    }  // namespace

    FleetPlanner::FleetPlanner(const ompl::base::SpaceInformationPtr &si, const Roster &roster,
                               const ProblemOptions &options)
      : PlannerBase(si, options.planner)
      , roster_(roster)
      , fleet_(roster.fleet)
      , robots_(roster.robots)
      , task_(loadTask(fleet_, options.stop))
      , solver_(chosenSolver(fleet_, options))
      , crew_(crewOf(fleet_, *task_, {}))
      , firstToRest_(std::find_if(robots_.begin(), robots_.end(), &canRest) - robots_.begin())
    {
        if (fleet_.task && firstToRest_ == robots_.size())
            refuseForFleet(fleet_, "task", "a task for robots none of which can stand still or hover");
        specs_.optimizingPaths = specs_.directed = true;
        params_.remove("paper");
        if (!solver_)
            solver_ = std::make_shared<symbolic::BuiltinSolver>();
        withBindingErrors(fleet_, [&] { bindings_ = groundBindings(*task_, fleet_.world, rulesOf(fleet_)); });
        crew_.secondsFor = [this](int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next)
        { return roster_.secondsBetween(robot, last ? bindings_[index(*last)].at : -1, bindings_[index(next)].at); };
    }

    void FleetPlanner::clear()
    {
        PlannerBase::clear();
        plan = {};
    }

    std::string FleetPlanner::banImpossible(symbolic::Query &query) const
    {
        std::string reason;
        for (std::size_t i = 0; i < bindings_.size(); ++i)
            if (const int robot = crew_.roles[i].robot; robot >= 0)
                if (const std::optional<std::string> cause = roster_.whyCannotAct(robot, bindings_[i].at))
                {
                    reason = *cause;
                    query.bans.push_back({static_cast<symbolic::ActionId>(i)});
                }
        return reason;
    }

    std::optional<Trajectory> FleetPlanner::attempt(Dispatcher &dispatcher, const symbolic::Plan &steps,
                                                    symbolic::Query &query, std::string &reason)
    {
        if (!dispatcher.sendRestless(!steps.empty()))
        {
            reason = roster_.explain(dispatcher, "the robots that cannot stop");
            return std::nullopt;
        }
        const std::vector<std::vector<std::size_t>> predecessors = symbolic::detail::predecessorsIn(*task_, steps);
        std::vector<int> ticks;
        for (const symbolic::ActionId action : steps)
        {
            const int bound = crew_.roles[index(action)].robot;
            const std::size_t robot = bound >= 0 ? static_cast<std::size_t>(bound) : firstToRest_;
            const symbolic::Atom atom = task_->action(action);
            if (const int region = bindings_[index(action)].at;
                region >= 0 && !dispatcher.send(robot, robots_[robot].goingInto(region)))
            {
                reason = roster_.explain(dispatcher, atom.toString());
                if (dispatcher.failure.status == Result::Status::Unsolvable && dispatcher.failedRobot == robot)
                    for (std::size_t i = 0; i < bindings_.size(); ++i)
                        if (bindings_[i].at == region && crew_.roles[i].robot == static_cast<int>(robot))
                            query.bans.push_back({static_cast<symbolic::ActionId>(i)});
                return std::nullopt;
            }
            const int stride = robots_[robot].stride;
            int earliest = 0;
            for (const std::size_t before : predecessors[ticks.size()])
                earliest = std::max(earliest, ticks[before] / stride + 1);
            ticks.push_back(stride * dispatcher.schedule.act(robot, atom, earliest));
        }
        if (!dispatcher.sendAllToGoals())
        {
            reason = roster_.explain(dispatcher, "the goals");
            return std::nullopt;
        }
        return dispatcher.schedule.trajectory();
    }

    ompl::base::PlannerStatus FleetPlanner::search(const ompl::base::PlannerTerminationCondition &ptc)
    {
        if (const std::optional<std::string> clash = roster_.findClashOfGoals())
            return fail(ompl::base::PlannerStatus::INVALID_GOAL, *clash);
        ProblemOptions alone;
        alone.threads = 1;
        alone.stop = [&ptc] { return ptc(); };
        symbolic::Query query{task_->initialState(), {}, {}, symbolic::Effort::Fast, alone.stop};
        const std::string impossible = banImpossible(query);
        const std::size_t firstBans = query.bans.size();
        std::optional<symbolic::Plan> steps;
        std::optional<Trajectory> best;
        std::string reason = "it was stopped during its first attempt";
        const auto offer = [&](Trajectory found)
        {
            if (!best || costOf(found, fleet_.task.has_value()) < costOf(*best, fleet_.task.has_value()))
                best = std::move(found);
        };
        try
        {
            for (int failures = 0; !ptc() && (!best || pdef_->hasOptimizationObjective()); failures += best ? 0 : 1)
            {
                if (!steps)
                {
                    const symbolic::Answer answer = solver_->solve(task_, query);
                    if (answer.outcome == symbolic::Outcome::OutOfTime)
                        break;
                    if (answer.outcome != symbolic::Outcome::Solved)
                    {
                        const std::string &cause = query.bans.size() > firstBans ? reason : impossible;
                        return fail(STATUS_INFEASIBLE,
                                    cause.empty() ? answer.reason : "no robot can do the task; " + cause);
                    }
                    steps = shareJobs(*task_, query, crew_, answer.plan);
                }
                Dispatcher dispatcher(robots_, alone, random(), 1 + failures / ATTEMPTS_PER_EFFORT);
                const std::size_t bans = query.bans.size();
                std::optional<Trajectory> found = attempt(dispatcher, *steps, query, reason);
                if (query.bans.size() > bans)
                    steps.reset();
                else if (!found && !best && dispatcher.failure.status == Result::Status::Unsolvable)
                    return fail(STATUS_INFEASIBLE, reason);
                if (!found)
                    continue;
                offer(std::move(*found));
                if (pdef_->hasOptimizationObjective() && steps && steps->empty())
                    reroute(robots_, std::move(dispatcher.schedule), alone, random(), offer);
            }
        }
        catch (const Stopped &)
        {
            // The best plan so far stands.
        }
        if (!best)
            return fail(ompl::base::PlannerStatus::TIMEOUT, reason);
        plan = std::move(*best);
        pdef_->addSolutionPath(pathOfJoined(si_, pdef_->getStartState(0), JoinedModel(fleet_).join(plan)), false, 0.,
                               getName());
        return ompl::base::PlannerStatus::EXACT_SOLUTION;
    }
}  // namespace ompl_tamp::detail::fleet
