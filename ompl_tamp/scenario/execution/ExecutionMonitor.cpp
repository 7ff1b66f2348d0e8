#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/execution/Observations.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The shares of a step's time after which it no longer waits for the background, and a pilot ends its search.
            The rest is for a busy machine. */
        constexpr double WAITING_SHARE = 0.4, PILOTING_SHARE = 0.7;

        /** The work for which a robot on the move does not brake: about that of a small task. */
        constexpr std::uint64_t ON_THE_MOVE_POLLS = 1000;

        /** A robot is at rest once its rates are below this. A measured rate is never quite zero, so each second of
            braking allows as much again. */
        constexpr double AT_REST_RATE = 0.01;

        /** A robot that movers have held up for this many seconds looks for another way, and again whenever that time
            has doubled. It must still be within that much of each value of the state that it looked from. */
        constexpr double FIRST_DETOUR = 4., DETOUR_START_TOLERANCE = 0.05;

        /** See Pilot::Situation. It is more than a plan round a mover gives up to set off. */
        constexpr double STANDOFF = 0.05;

        /** A mover that is slower than this, in m/s, is planned round. */
        constexpr double BYSTANDER_SPEED = 0.25;

        /** A waiting robot searches again after this many seconds, and then after twice as many, up to that many. */
        constexpr double FIRST_RETRY = 1., LONGEST_RETRY = 16.;

        std::chrono::steady_clock::duration inTicks(double seconds)
        {
            constexpr double A_YEAR = 3e7;  // longer would overflow
            return std::chrono::duration_cast<std::chrono::steady_clock::duration>(
                std::chrono::duration<double>(std::min(seconds, A_YEAR)));
        }

        void requireCanWait(const PreparedPlan &plan)
        {
            if (!plan.canWait())
                throw std::invalid_argument("a robot of type " + quote(plan.scenario->robot.type) +
                                            " can neither stand still nor hover, so it cannot be given a step's time, "
                                            "movers, or sightings that expire");
        }

        double largestChange(const std::vector<double> &a, const std::vector<double> &b)
        {
            double largest = 0.;
            for (std::size_t i = 0; i < a.size(); ++i)
                largest = std::max(largest, std::abs(wrapAngle(a[i] - b[i])));
            return largest;
        }

        std::vector<Replanning::Bystander> bystandersOf(const Forecast &forecast, const Surroundings &surroundings,
                                                        std::vector<double> state, std::size_t stateSize)
        {
            state.resize(stateSize);
            const std::vector<double> gaps = surroundings.gapsToMovers(state.data(), 0., forecast, UNLIMITED);
            std::vector<Replanning::Bystander> bystanders;
            for (std::size_t i = 0; i < forecast.seen().size(); ++i)
                if (const Forecast::Seen &mover = forecast.seen()[i]; mover.velocity.norm() < BYSTANDER_SPEED)
                    bystanders.push_back({mover.center, mover.radius, gaps[i]});
            return bystanders;
        }
    }  // namespace

    ExecutionMonitor::ExecutionMonitor(PreparedPlanPtr plan, PlanExecutorSettings settings)
      : settings_(std::move(settings))
      , firstPlan_(std::move(plan))
      , plan_(firstPlan_)
      , world_(plan_->scenario, plan_->scene, settings_)
      , follower_(plan_->follow(settings_))
      , state_(plan_->plan.states.front())
    {
        if (hasDeadline())
            world_.prepareForScans();
        if (hasDeadline() || settings_.sightingLifetime < UNLIMITED)
        {
            requireCanWait(*plan_);
            pilot();
        }
    }

    void ExecutionMonitor::requireSound(const Observation &observation) const
    {
        requireSoundObservation(observation, *plan_->scene, plan_->plan.states.front().size());
        if (!observation.movers.empty() && !surroundings_)
            requireCanWait(*plan_);
    }

    const Command &ExecutionMonitor::step(const Observation &observation)
    {
        command_.replanned.clear();
        if (command_.kind == Command::Kind::Reached || command_.kind == Command::Kind::Failed)
            return command_;
        if (hasDeadline())
            stepBegan_ = Clock::now();
        time_ = observation.time.value_or(time_ + std::exchange(command_.duration, 0.));
        command_.action.clear();
        command_.args.clear();
        command_.target.reset();
        command_.reason.clear();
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
            search_.cancel();
        }
        if (command_.kind != Command::Kind::Control)
        {
            command_.control.clear();
            command_.duration = 0.;
        }
        return command_;
    }

    void ExecutionMonitor::observe(const Observation &observation)
    {
        // A driver may give a joint without limits within one turn, while the plan lets it run on.
        std::swap(previous_, state_);
        world_.scene().robots[0]->unwrap(previous_, state_ = observation.state);
        world_.setTime(time_, observation.movers);
        if (!follower_->observe(observation, world_))
            return;
        hasNews_ = true;
        if (world_.setback().empty())
            return;
        search_.cancel();  // it is for other facts
        if (!recovery_ || recovery_->cause == GIVING_WAY)
            recovery_ = {world_.setback(), time_};
    }

    void ExecutionMonitor::advance(const Observation &observation)
    {
        observe(observation);
        if (wayOut_)
        {
            if (!wayOut_->follower->step(state_, world_, command_) && command_.kind == Command::Kind::Control)
                return;
            wayOut_.reset();
            pilot_.reset();
        }
        if (pilot_ && !recovery_)
            seekDetour();
        do
        {
            if (recovery_)
                continue;
            std::optional<std::string> cause = inspect();
            if (!cause && !(cause = drive()))
                return;
            search_.cancel();
            recovery_ = {*cause, time_};
        } while (recover());
    }

    Pilot &ExecutionMonitor::pilot()
    {
        if (!surroundings_)
            surroundings_.emplace(firstPlan_->surroundings());
        if (std::exchange(arranged_, world_.version()) != world_.version())
            surroundings_->rearrange(world_.arrangement());
        if (!pilot_)
            pilot_ = follower_->makePilot(*plan_, *surroundings_);
        return *pilot_;
    }

    Pilot::Situation ExecutionMonitor::situation()
    {
        const auto isLate = [this]
        { return hasDeadline() && Clock::now() > stepBegan_ + inTicks(PILOTING_SHARE * settings_.stepTime); };
        return {state_, world_, !hasNews_ && !inspection_.isRunning(), isLate, passesBystanders_ ? 0. : STANDOFF};
    }

    template <typename Answer>
    std::optional<Answer> ExecutionMonitor::await(Job<Answer> &job)
    {
        if (!hasDeadline())
            return job.await({});
        if (settings_.stop && settings_.stop())
            throw Stopped("stopped while replanning");
        return job.await(stepBegan_ + inTicks(WAITING_SHARE * settings_.stepTime));
    }

    std::optional<std::string> ExecutionMonitor::inspect()
    {
        if (!inspection_.isRunning())
        {
            if (!std::exchange(hasNews_, false))
                return std::nullopt;
            Replanning now = replanning();
            if (pilot_)
                now.state = pilot_->onPlan(state_);
            inspection_.start(hasDeadline(), [now = std::move(now)](const StopCondition &)
                              { return now.follower->findObstruction(now.state, *now.world); });
        }
        return await(inspection_).value_or(std::nullopt);
    }

    std::optional<std::string> ExecutionMonitor::drive()
    {
        const bool hasZones = !plan_->scenario->world.zones.empty() && plan_->needsPilotInZones();
        if (!surroundings_ && !hasZones && (world_.forecast().empty() || !plan_->canWait()))
            return follower_->step(state_, world_, command_);
        std::optional<std::string> cause = pilot().step(situation(), command_);
        if (cause || pilot_->heldUpFor() < FIRST_RETRY)
            return cause;
        command_.reason = "something that moves is in the way";
        if (pilot_->heldUpFor() > settings_.patience)
            throw Error(command_.reason + ", and has been for " + formatNumber(settings_.patience) + " s");
        return std::nullopt;
    }

    Replanning ExecutionMonitor::replanning() const
    {
        Replanning now{plan_, follower_, {std::shared_ptr<void>(), &world_}, settings_, state_, searches_};
        if (std::shared_ptr<Follower> copy = hasDeadline() ? follower_->fork() : nullptr)
        {
            now.follower = std::move(copy);
            now.world = std::make_shared<WorldState>(world_);
        }
        return now;
    }

    void ExecutionMonitor::start(Replanning replanning)
    {
        // In the background it must not call the user's stop condition, which step() polls instead.
        const StopCondition stop = hasDeadline() ? StopCondition() : settings_.stop;
        search_.start(hasDeadline(), [now = std::move(replanning), stop](const StopCondition &cancelled)
                      { return now.run(stop ? stop : cancelled); });
    }

    void ExecutionMonitor::adopt(Replanning::Outcome outcome, const std::string &cause)
    {
        ++searches_;
        passesBystanders_ = outcome.passesBystanders;
        replans_ += cause == GIVING_WAY ? 0 : 1;
        command_.replanned.push_back(cause);
        command_.reason.clear();
        inspection_.cancel();
        pilot_.reset();
        if (outcome.plan)
        {
            follower_ = std::move(outcome.follower);
            plan_ = std::move(outcome.plan);
        }
        recovery_.reset();
    }

    void ExecutionMonitor::seekDetour()
    {
        const double heldUp = pilot_->heldUpFor();
        if (heldUp < FIRST_DETOUR)
        {
            search_.cancel();
            detourAfter_ = FIRST_DETOUR;
            return;
        }
        if (!search_.isRunning())
        {
            if (heldUp < detourAfter_ || replans_ == settings_.maxReplans || !follower_->fork())
                return;
            detourAfter_ = heldUp + std::min(heldUp, LONGEST_RETRY);
            detourFrom_ = state_;
            Replanning detour = replanning();
            detour.bystanders = bystandersOf(world_.forecast(), *surroundings_, state_,
                                             world_.scene().robots[0]->dynamics->stateSize());
            // With no one standing in its way, it may be the walls that keep it from going back to its plan.
            detour.needsDetour = !detour.bystanders.empty() || &pilot_->onPlan(state_) == &state_;
            detour.polls = ON_THE_MOVE_POLLS;
            start(std::move(detour));
        }
        std::optional<Replanning::Outcome> outcome = await(search_);
        if (outcome && !outcome->failure && largestChange(state_, detourFrom_) < DETOUR_START_TOLERANCE)
        {
            adopt(std::move(*outcome), "the robot has been held up for " + formatNumber(heldUp, 2) + " s");
            hasNews_ = hasNews_ || hasDeadline();
        }
    }

    bool ExecutionMonitor::mayWait() const
    {
        return (hasDeadline() || !world_.forecast().empty() || world_.sightingsMayGo()) && follower_->fork() &&
               plan_->canWait();
    }

    bool ExecutionMonitor::recover()
    {
        Recovery &recovery = *recovery_;
        if (!std::exchange(recovery.triedOnTheMove, true) && replanOnTheMove())
            return true;
        if (!recovery.atRest && !(recovery.atRest = comeToRest()))
        {
            command_.reason = recovery.cause;
            return false;
        }
        if (replanAtRest())
            return true;
        if (wayOut_)
            return false;
        command_.reason = recovery.failure.empty() ? recovery.cause : recovery.failure;
        if (!recovery.failure.empty() && time_ - recovery.began > settings_.patience)
            throw Error(recovery.failure + "; the robot has waited for " + formatNumber(settings_.patience) + " s");
        pilot().stop(situation(), command_);
        return false;
    }

    bool ExecutionMonitor::replanOnTheMove()
    {
        const bool wouldBrake = surroundings_ || mayWait() || !follower_->jointVelocities(state_).empty();
        if (!wouldBrake || recovery_->cause == GIVING_WAY || replans_ == settings_.maxReplans || !follower_->fork())
            return false;
        Replanning quick = replanning();
        quick.onTheMove = true;
        quick.polls = ON_THE_MOVE_POLLS;
        start(std::move(quick));
        std::optional<Replanning::Outcome> outcome = await(search_);
        search_.cancel();  // any later, its start would be behind the robot
        if (!outcome || outcome->failure)
            return false;
        hasNews_ = false;
        adopt(std::move(*outcome), recovery_->cause);
        return true;
    }

    bool ExecutionMonitor::comeToRest()
    {
        if (!surroundings_ && !mayWait())
            return !follower_->brake(state_, world_, command_);
        return pilot().stop(situation(), command_) < AT_REST_RATE * (1. + time_ - recovery_->began);
    }

    bool ExecutionMonitor::isSearchDue() const
    {
        const Recovery &recovery = *recovery_;
        const double retry = std::min(std::ldexp(FIRST_RETRY, static_cast<int>(recovery.searches) - 1), LONGEST_RETRY);
        const bool hasOpened = world_.openings() != recovery.openings;
        const bool isTime = time_ - recovery.searchBegan >= retry;
        // A search that is under way has had its chance once the world has changed for the better and it takes long.
        if (search_.isRunning())
            return hasOpened && isTime && follower_->fork();
        return recovery.failure.empty() || hasOpened || (isTime && (hasDeadline() || !world_.forecast().empty()));
    }

    bool ExecutionMonitor::replanAtRest()
    {
        Recovery &recovery = *recovery_;
        const bool givesWay = recovery.cause == GIVING_WAY;
        if (replans_ == settings_.maxReplans && !givesWay)
            throw Error(recovery.cause + ", and no more replanning is allowed");
        if (isSearchDue())
        {
            Replanning full = replanning();
            full.number += recovery.searches;
            full.mayBackAway = !recovery.backedAway;
            if (givesWay)
                full.bystanders = bystandersOf(world_.forecast(), *surroundings_, state_,
                                               world_.scene().robots[0]->dynamics->stateSize());
            start(std::move(full));
            recovery.searchBegan = time_;
            recovery.openings = world_.openings();
            hasNews_ = false;
            ++recovery.searches;
        }
        std::optional<Replanning::Outcome> outcome = search_.isRunning() ? await(search_) : std::nullopt;
        if (!outcome)
            return false;
        if (outcome->failure)
        {
            recovery.failure = recovery.cause + ", and no new plan was found: " + *outcome->failure;
            if (mayWait())
                return false;
            command_.replanned.push_back(recovery.cause);
            throw Error(recovery.failure);
        }
        if (!outcome->backsAway)
        {
            adopt(std::move(*outcome), recovery.cause);
            return true;
        }
        recovery = {recovery.cause, time_, true, true, true};
        wayOut_ = std::move(outcome);
        if (!wayOut_->follower->step(state_, world_, command_))
            return false;
        wayOut_.reset();
        return replanAtRest();
    }
}  // namespace ompl_tamp::detail
