#include <ompl_tamp/scenario/fleet/FleetPlanner.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/detail/JoinedPath.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/fleet/Rerouting.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/FleetCrew.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>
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

        /** However a robot is turned at its goal, it covers the circle there that fits in its body. */
        Footprint sureFootprintAtGoal(const Mobile &robot)
        {
            State state = robot.spec().goal;
            state.resize(robot.model->stateSize());
            Footprint core = *robot.footprintAt(state);
            core.radius = -robot.model->description().bodies[0].signedDistance({});
            if (core.radius <= 0.)
                return {};
            core.shapes = {Shape::circle(core.center, core.radius)};
            return core;
        }

        bool cannotBothArrive(const Mobile &first, const Mobile &second)
        {
            const auto hasPlace = [](const Mobile &robot)
            { return robot.spec().goal.size() >= robot.model->positionSize(); };
            return hasPlace(first) && hasPlace(second) &&
                   sureFootprintAtGoal(first).overlaps(sureFootprintAtGoal(second),
                                                       first.spec().goalThreshold() + second.spec().goalThreshold());
        }

        bool canRest(const Mobile &robot)
        {
            return robot.canRest;
        }
    }  // namespace

    FleetPlanner::FleetPlanner(const ompl::base::SpaceInformationPtr &si, const Scenario &fleet,
                               const std::vector<Mobile> &robots, const ProblemOptions &options)
      : PlannerBase(si, options.planner)
      , fleet_(fleet)
      , robots_(robots)
      , task_(loadTask(fleet, options.stop))
      , solver_(chosenSolver(fleet, options))
      , crew_(crewOf(fleet, *task_, {}))
      , firstToRest_(std::find_if(robots.begin(), robots.end(), &canRest) - robots.begin())
    {
        if (fleet.task && firstToRest_ == robots.size())
            refuseForFleet(fleet, "task", "a task for robots none of which can stand still or hover");
        specs_.optimizingPaths = specs_.directed = true;
        params_.remove("paper");
        if (!solver_)
            solver_ = std::make_shared<symbolic::BuiltinSolver>();
        withBindingErrors(fleet, [&] { bindings_ = groundBindings(*task_, fleet.world, rulesOf(fleet)); });
        crew_.secondsFor = [this](int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next)
        { return secondsFor(robot, last, next); };
    }

    void FleetPlanner::clear()
    {
        PlannerBase::clear();
        plan = {};
    }

    std::optional<std::string> FleetPlanner::findClashOfGoals() const
    {
        for (std::size_t second = 0; second < robots_.size(); ++second)
            for (std::size_t first = 0; first < second; ++first)
                if (cannotBothArrive(robots_[first], robots_[second]))
                    return robotLabel(fleet_, first) + " and " + robotLabel(fleet_, second) +
                           " would overlap at their goals";
        return std::nullopt;
    }

    std::string FleetPlanner::banImpossible(symbolic::Query &query) const
    {
        std::string reason;
        for (std::size_t i = 0; i < bindings_.size(); ++i)
        {
            const int robot = crew_.roles[i].robot, region = bindings_[i].at;
            if (robot < 0)
                continue;
            const Mobile &mobile = robots_[robot];
            if (!mobile.canRest)
                reason = robotLabel(fleet_, robot) + " cannot stop for an action";
            else if (mobile.span && region >= 0 && !reaches(*mobile.span, fleet_.solids->regions[region].placed))
                reason = robotLabel(fleet_, robot) + " drives on the floor, and does not reach " +
                         quote(fleet_.world.regions[region].name);
            else
                continue;
            query.bans.push_back({static_cast<symbolic::ActionId>(i)});
        }
        return reason;
    }

    double FleetPlanner::secondsFor(int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next) const
    {
        const RobotSpec &spec = robots_[robot].spec();
        const auto siteOf = [&](std::optional<symbolic::ActionId> action, Vec2 otherwise)
        {
            const int region = action ? bindings_[index(*action)].at : -1;
            return region >= 0 ? fleet_.world.regions[region].shape.centroid() : otherwise;
        };
        const Vec2 from = siteOf(last, {spec.start[0], spec.start[1]});
        const auto speed = spec.parameters.find("max_speed");
        return (siteOf(next, from) - from).norm() / (speed != spec.parameters.end() ? speed->second : 1.);
    }

    std::optional<Trajectory> FleetPlanner::attempt(Dispatcher &dispatcher, const symbolic::Plan &steps,
                                                    symbolic::Query &query, std::string &reason)
    {
        const auto explain = [&](const std::string &what)
        {
            const std::string &own = dispatcher.failure.reason;
            reason = own.empty() ? "no way was found for the robots to make room for " + what
                                 : "for " + what + ", " + robotLabel(fleet_, dispatcher.failedRobot) +
                                       " finds no way even alone: " + own;
        };
        // Robots that all set out at once can trade places with one that cannot wait, but can no longer give way.
        if (!std::all_of(robots_.begin(), robots_.end(), &canRest) &&
            !dispatcher.sendRestless(steps.empty() && random().index(2) == 0))
        {
            explain("the robots that cannot stop");
            return std::nullopt;
        }
        Schedule &schedule = dispatcher.schedule;
        const std::vector<std::vector<std::size_t>> predecessors = symbolic::detail::predecessorsIn(*task_, steps);
        std::vector<std::vector<Trajectory::Action>> actions(robots_.size());
        std::vector<int> ticks;
        for (const symbolic::ActionId action : steps)
        {
            const int bound = crew_.roles[index(action)].robot;
            const std::size_t robot = bound >= 0 ? static_cast<std::size_t>(bound) : firstToRest_;
            const symbolic::Atom atom = task_->action(action);
            if (const int region = bindings_[index(action)].at;
                region >= 0 && !dispatcher.send(robot, robots_[robot].goingInto(region)))
            {
                explain(atom.toString());
                if (dispatcher.failure.status == Result::Status::Unsolvable && dispatcher.failedRobot == robot)
                    for (std::size_t i = 0; i < bindings_.size(); ++i)
                        if (bindings_[i].at == region && crew_.roles[i].robot == static_cast<int>(robot))
                            query.bans.push_back({static_cast<symbolic::ActionId>(i)});
                return std::nullopt;
            }
            int time = schedule.length(robot);
            for (const std::size_t before : predecessors[ticks.size()])
                time = std::max(time, ticks[before] / robots_[robot].stride + 1);
            ticks.push_back(time * robots_[robot].stride);
            schedule.extend(robot, time + 1);
            actions[robot].push_back({atom.name, atom.args, static_cast<std::size_t>(time)});
        }
        if (!dispatcher.sendAllToGoals())
        {
            explain("the goals");
            return std::nullopt;
        }
        Trajectory found = schedule.trajectory();
        for (std::size_t robot = 0; robot < robots_.size(); ++robot)
            found.robots[robot].actions = std::move(actions[robot]);
        return found;
    }

    ompl::base::PlannerStatus FleetPlanner::search(const ompl::base::PlannerTerminationCondition &ptc)
    {
        if (const std::optional<std::string> clash = findClashOfGoals())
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
