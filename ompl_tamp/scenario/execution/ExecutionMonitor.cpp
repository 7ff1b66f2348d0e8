#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/execution/Observations.h>

#include <chrono>

namespace ompl_tamp::detail
{
    namespace
    {
        /** About as much work as a small task takes, beyond which planning the task afresh is the better bet. */
        constexpr std::uint64_t REPAIR_POLLS = 300;

        /** The share of its usual speed at which a robot draws back from what it touches. */
        constexpr double BACKING_SPEED = 0.5;

        /** The parameters that shape a plan. Others name files, or suit only the search that they were set for. */
        const std::vector<std::string> KEPT_PARAMETERS{"paper", "reverse_penalty", "p_min", "confidence"};

    }  // namespace

    ExecutionMonitor::ExecutionMonitor(PreparedPlanPtr plan, PlanExecutorSettings settings)
      : settings_(std::move(settings))
      , plan_(std::move(plan))
      , world_(plan_->scenario, plan_->scene, settings_.objectTolerance)
      , follower_(plan_->follow(settings_))
      , state_(plan_->plan.states.front())
    {
    }

    void ExecutionMonitor::requireSound(const Observation &observation) const
    {
        requireSoundObservation(observation, *plan_->scene, plan_->plan.states.front().size());
    }

    const Command &ExecutionMonitor::step(const Observation &observation)
    {
        command_.replanned.clear();
        if (command_.kind == Command::Kind::Reached || command_.kind == Command::Kind::Failed)
            return command_;
        command_.action.clear();
        command_.args.clear();
        command_.target.reset();
        try
        {
            advance(observation);
        }
        catch (const Stopped &)
        {
            throw;
        }
        catch (const Error &error)
        {
            command_.kind = Command::Kind::Failed;
            command_.reason = error.what();
        }
        if (command_.kind != Command::Kind::Control)
        {
            command_.control.clear();
            command_.duration = 0.;
        }
        return command_;
    }

    void ExecutionMonitor::advance(const Observation &observation)
    {
        // A driver may give a joint without limits within one turn, while the plan lets it run on.
        std::swap(previous_, state_);
        world_.scene().robots[0]->unwrap(previous_, state_ = observation.state);
        const std::vector<double> &state = state_;
        if (follower_->observe(observation, world_) && !cause_)
            cause_ = world_.setback().empty() ? follower_->findObstruction(state, world_) : world_.setback();
        if (wayOut_)
        {
            if (!wayOut_->second->step(state, world_, command_) && command_.kind == Command::Kind::Control)
                return;
            wayOut_.reset();
            replan(state, std::exchange(cause_, std::nullopt).value_or(""));
        }
        while (cause_ || (cause_ = follower_->step(state, world_, command_)))
        {
            if (follower_->brake(state, world_, command_) || backAway(state))
                return;
            replan(follower_->estimate(state), *cause_);
            cause_.reset();
        }
    }

    bool ExecutionMonitor::backAway(const std::vector<double> &state)
    {
        const std::optional<Scenario> motion = follower_->wayOut(state, world_);
        if (!motion || replans_ == settings_.maxReplans)
            return false;
        const Result way = planFor(*motion, REPAIR_POLLS);
        if (way.status != Result::Status::Solved)
            return false;
        const PreparedPlanPtr prepared = prepare(*motion, slowed(*motion, way, BACKING_SPEED));
        wayOut_.emplace(prepared, prepared->follow(settings_));
        return !wayOut_->second->step(state, world_, command_);
    }

    void ExecutionMonitor::replan(const std::vector<double> &state, const std::string &cause)
    {
        if (replans_ == settings_.maxReplans)
            throw Error(cause + ", and no more replanning is allowed");
        ++replans_;
        command_.replanned.push_back(cause);
        if (follower_->replanInPlace(replans_))
            return;
        const Scenario remainder = world_.remainder(state);

        const auto quickly = [this](const Scenario &part) -> std::optional<Result>
        {
            Result motion = planFor(part, REPAIR_POLLS);
            return motion.status == Result::Status::Solved ? std::optional(std::move(motion)) : std::nullopt;
        };
        std::optional<Result> next = follower_->repair(state, world_, quickly);
        if (!next)
            next = planFor(remainder, UINT64_MAX);
        if (next->status != Result::Status::Solved)
            throw Error(cause + ", and no new plan was found: " + next->reason);
        PreparedPlanPtr prepared = prepare(remainder, *next);
        follower_ = prepared->follow(settings_);
        plan_ = std::move(prepared);
    }

    Result ExecutionMonitor::planFor(const Scenario &scenario, std::uint64_t polls) const
    {
        ProblemOptions options;
        options.planner = plan_->plan.planner;
        options.seed = static_cast<std::uint32_t>(Random(settings_.seed).fork(replans_).next());
        options.threads = 1;
        options.solver = "builtin";  // a scenario's own solver is a command, which running a plan should not start
        for (const std::string &name : KEPT_PARAMETERS)
            if (const auto kept = plan_->plan.parameters.find(name); kept != plan_->plan.parameters.end())
                options.parameters.emplace_back(*kept);

        const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(settings_.replanTime);
        std::atomic<std::uint64_t> polled{0};
        std::atomic<bool> stopped{false};
        const auto isOver = [&]
        {
            stopped = stopped || (settings_.stop && settings_.stop());
            return stopped || ++polled > polls || std::chrono::steady_clock::now() >= deadline;
        };
        Result result;
        try
        {
            result = Problem::create(scenario, options)->solve(ompl::base::PlannerTerminationCondition(isOver));
        }
        catch (const Error &error)
        {
            result.reason = error.what();
        }
        if (stopped)
            throw Stopped("stopped while replanning");
        return slowed(scenario, std::move(result), settings_.speedScale);
    }
}  // namespace ompl_tamp::detail
