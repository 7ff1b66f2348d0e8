#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>
#include <ompl_tamp/scenario/traffic/Brakes.h>
#include <ompl_tamp/scenario/traffic/VehicleMotion.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A stop is tested at states this many seconds apart, and may begin at such intervals of a trajectory. */
        constexpr double STOP_SPACING = 0.05;

        /** A stop that touches nothing is looked for within this many seconds of a trajectory. */
        constexpr double SAFE_STOP_HORIZON = 3.;

        /** A stop that was predicted from the plan keeps this much clear, in m, for the robot is not quite there. */
        constexpr double STOP_CLEARANCE = 0.05;

        /** A robot that plans again after each stop waits this many seconds for as many of its way to be clear.
            Then it sets off as soon as one step is safe. */
        constexpr double CLEAR_START = 1.;

        /** In the model's distance: further than this from its trajectory, a robot brakes at once. */
        constexpr double NEAR_TRAJECTORY = 0.5;

        /** A vehicle has stopped within this many steps, whatever its limits are. */
        constexpr int MOST_BRAKING_STEPS = 1000;

        /** States, each with its time from now. */
        struct Motion
        {
            void append(const std::vector<double> &state, double duration)
            {
                states.push_back(state);
                times.push_back(times.back() + duration);
            }

            void append(const Trajectory &more)
            {
                for (std::size_t k = 0; k < more.durations.size(); ++k)
                    append(more.states[k + 1], more.durations[k]);
            }

            Table states;
            std::vector<double> times{0.};
        };

        class WaitingPilot final : public Pilot
        {
        public:
            WaitingPilot(const PreparedPlan &plan, Follower &follower, const Surroundings &surroundings,
                         TrajectoryFollower *onTrajectory)
              : plan_(plan)
              , follower_(follower)
              , surroundings_(surroundings)
              , model_(*plan.scene->robots[0]->dynamics)
              , brakes_(plan.scene->robots[0]->dynamics)
              , period_(plan.givesControls() ? model_.description().step : PATH_PERIOD)
            {
                if (!plan.givesControls())
                    return;
                if (const auto spaces = model_.makeVehicle(plan.scenario->world.bounds))
                    vehicle_.emplace(spaces);
                else if (!brakes_.areInstant())
                    coasting_ = onTrajectory;
            }

            std::optional<std::string> step(const Situation &now, Command &command) override
            {
                const bool isWatchful = !now.world.forecast().empty() || !now.inspected;
                if (coasting_ != nullptr)
                    return coast(now, isWatchful, command);
                if (!held_)
                {
                    if (auto cause = follower_.step(now.state, now.world, command);
                        cause || command.kind != Command::Kind::Control)
                        return cause;
                    period_ = command.duration;
                    held_ = command.control;
                }
                if (isWatchful && !isSafe(stopAfter(now.state, *held_), now))
                {
                    // The command is kept for later, unless the robot's braking makes it stale.
                    if (stop(now, command) > 0.)
                        held_.reset();
                    noteProgress(-travelled_, command.duration);
                    return std::nullopt;
                }
                command.kind = Command::Kind::Control;
                command.control = *std::exchange(held_, std::nullopt);
                command.duration = period_;
                anchor_.clear();
                noteProgress(-(travelled_ += period_), 0.);
                return std::nullopt;
            }

            double stop(const Situation &now, Command &command) override
            {
                command.kind = Command::Kind::Control;
                command.duration = period_;
                if (!plan_.givesControls())
                {
                    command.control.assign(now.state.size(), 0.);
                    return 0.;
                }
                if (vehicle_)
                {
                    const Twist twist = vehicle_->twist(now.state.data());
                    command.control = brakingControl(now.state);
                    return std::max(std::abs(twist.speed), std::abs(twist.turnRate));
                }
                if (coasting_ != nullptr && !brakesFrom_)
                    brakesFrom_ =
                        isNearTrajectory(now.state) ? safeStopFrom(coasting_->currentStep(), now).value_or(0) : 0;
                if (coasting_ != nullptr && coasting_->currentStep() < *brakesFrom_)
                {
                    const std::size_t step = coasting_->currentStep();
                    command.control.resize(model_.description().controls.size());
                    plan_.getReference()->tracker.control(step, now.state.data(), command.control.data());
                    command.duration = plan_.getReference()->steps.durations[step];
                    coasting_->seek(step + 1);
                    return UNLIMITED;
                }
                command.control = brakes_.control(now.state, anchor_);
                return brakes_.fastestRate(now.state.data());
            }

        private:
            /** A path's follower gives commands of this many seconds. */
            static constexpr double PATH_PERIOD = 0.1;

            /** On the curve that it is on. */
            std::vector<double> brakingControl(const std::vector<double> &state) const
            {
                Twist wanted = vehicle_->twist(state.data());
                const double left = std::max(0., std::abs(wanted.speed) - vehicle_->limits().acceleration * period_);
                wanted.turnRate *= left > 0. ? left / std::abs(wanted.speed) : 0.;
                wanted.speed = 0.;
                std::vector<double> control(model_.description().controls.size());
                vehicle_->command(state.data(), wanted, period_, control.data());
                return control;
            }

            Motion stopAfter(std::vector<double> state, const std::vector<double> &control) const
            {
                state.resize(model_.stateSize());  // a path has only the first values
                Motion motion{{state}};
                if (plan_.givesControls())
                    model_.propagate(state.data(), control.data(), period_);
                for (std::size_t k = 0; !plan_.givesControls() && k < std::min(control.size(), state.size()); ++k)
                    state[k] += period_ * control[k];
                motion.append(state, period_);
                for (int i = 0;
                     vehicle_ && i < MOST_BRAKING_STEPS && std::abs(vehicle_->twist(state.data()).speed) > 1e-6; ++i)
                {
                    vehicle_->propagate(state.data(), brakingControl(state).data(), period_);
                    motion.append(state, period_);
                }
                return motion;
            }

            bool isSafe(const Motion &motion, const Situation &now) const
            {
                constexpr double FORGIVEN = 1e-3;
                const auto touches = [&](const std::vector<double> &state)
                { return surroundings_.clearance(state.data(), FORGIVEN) < -FORGIVEN; };
                return (now.inspected || std::none_of(motion.states.begin(), motion.states.end(), touches)) &&
                       surroundings_.threatToMovers(motion.states, motion.times, now.world.forecast(), now.standoff) ==
                           0.;
            }

            bool isNearTrajectory(const std::vector<double> &state) const
            {
                const Table &planned = plan_.getReference()->steps.states;
                return model_.distance(state.data(), planned[coasting_->currentStep()].data()) < NEAR_TRAJECTORY;
            }

            std::size_t stride() const
            {
                return static_cast<std::size_t>(std::ceil(STOP_SPACING / period_ - 1e-6));
            }

            const Trajectory &stopFrom(std::size_t step)
            {
                const auto [stop, isNew] = stops_.try_emplace(step);
                if (isNew)
                    stop->second = brakes_.predict(plan_.getReference()->steps.states[step], STOP_SPACING);
                return stop->second;
            }

            /** A stop leaves the trajectory's curve, and may meet a wall. This is the first step from which it does
               not, if there is one before the trajectory itself is blocked. */
            std::optional<std::size_t> safeStopFrom(std::size_t first, const Situation &now)
            {
                stops_.erase(stops_.begin(), stops_.lower_bound(coasting_->currentStep()));
                const std::size_t last = coasting_->nextStop(), most = first + std::lround(SAFE_STOP_HORIZON / period_);
                for (std::size_t next = (first + stride() - 1) / stride() * stride(); next < most; next += stride())
                {
                    const std::size_t step = std::min(next, last);
                    const Table &states = stopFrom(step).states;
                    const double room = surroundings_.clearance(states[0].data(), STOP_CLEARANCE);
                    const auto keepsRoom = [&](const std::vector<double> &state)
                    { return surroundings_.clearance(state.data(), STOP_CLEARANCE) >= 0.9 * room; };
                    if (room >= 0. && std::all_of(states.begin(), states.end(), keepsRoom))
                        return step;
                    if (room < -STOP_CLEARANCE / 10. || step == last || now.isLate())
                        break;
                }
                return std::nullopt;
            }

            /** For a robot such as a drone, which cannot go back to its trajectory once it has braked. */
            std::optional<std::string> coast(const Situation &now, bool isWatchful, Command &command)
            {
                const Trajectory &steps = plan_.getReference()->steps;
                const std::size_t step = coasting_->currentStep(), last = coasting_->nextStop();
                if (isWatchful && step < last)
                {
                    const bool setsOff =
                        step == 0 && brakes_.fastestRate(steps.states[0].data()) < NEAR_TRAJECTORY / 2.;
                    const std::size_t first = std::min(
                        step + (setsOff && heldUpFor() < CLEAR_START ? std::lround(CLEAR_START / period_) : 1), last);
                    const std::size_t end = safeStopFrom(first, now).value_or(first);
                    Motion motion{{steps.states[step]}};
                    for (std::size_t k = step; k < end; k += stride())
                        motion.append(steps.states[std::min(k + stride(), end)],
                                      period_ * static_cast<double>(std::min(stride(), end - k)));
                    motion.append(stopFrom(end));
                    if (!isSafe(motion, now))
                    {
                        if (!setsOff)
                            return GIVING_WAY;
                        command.kind = Command::Kind::Control;
                        command.control = brakes_.control(now.state, anchor_);
                        noteProgress(0., command.duration = period_);
                        return std::nullopt;
                    }
                }
                noteFreeRun();
                anchor_.clear();
                return follower_.step(now.state, now.world, command);
            }

            const PreparedPlan &plan_;
            Follower &follower_;
            const Surroundings &surroundings_;
            const RobotModel &model_;
            Brakes brakes_;
            double period_;
            std::optional<VehicleMotion> vehicle_;
            std::vector<double> anchor_;

            std::optional<std::vector<double>> held_;  ///< the follower's control, until it is safe
            double travelled_{0.};                     ///< the seconds of the controls that have been let through

            TrajectoryFollower *coasting_{nullptr};    ///< the follower, if the robot needs a new plan after a stop
            std::map<std::size_t, Trajectory> stops_;  ///< from steps of its trajectory
            std::optional<std::size_t> brakesFrom_;
        };
    }  // namespace

    std::unique_ptr<Pilot> makeWaitingPilot(const PreparedPlan &plan, Follower &follower,
                                            const Surroundings &surroundings, TrajectoryFollower *onTrajectory)
    {
        return std::make_unique<WaitingPilot>(plan, follower, surroundings, onTrajectory);
    }
}  // namespace ompl_tamp::detail
