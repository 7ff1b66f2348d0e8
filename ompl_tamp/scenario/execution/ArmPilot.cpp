#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A change of pace may use this share of each joint's acceleration. The rest is for feedback. */
        constexpr double PACING_SHARE = 0.9;

        /** Errors die away as in a critically damped spring of this frequency, in rad/s. */
        constexpr double PACING_RATE = 10.;

        /** An arm that is this far from its path, in any joint's unit, cannot stop along it. */
        constexpr double OFF_THE_PATH = 0.1;

        /** An arm that is told to stop while no joint is faster than this stays where it is. */
        constexpr double ALL_BUT_STILL = 0.02;

        /** No command is shorter than this, in s. */
        constexpr double SHORTEST_COMMAND = 1e-3;

        /** Speed and separation monitoring by path-consistent time scaling: the trajectory's clock runs at a pace from
           0 to 1, which changes as fast as the joints' accelerations allow. The arm stays on the path that was planned,
           so it can go on from any stop. */
        class ArmPilot final : public Pilot
        {
        public:
            ArmPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower, const Surroundings &surroundings)
              : follower_(follower)
              , surroundings_(surroundings)
              , steps_(plan.reference.steps)
              , limits_(plan.reference.model->description().controls)
              , period_(plan.reference.model->description().step)
              , count_(limits_.size())
            {
            }

            std::optional<std::string> step(const Situation &now, Command &command) override
            {
                phase_.step = follower_.currentStep();
                if (phase_.step == follower_.nextStop())
                    phase_ = {phase_.step};
                const bool asPlanned = phase_.pace == 1. && phase_.offset == 0.;
                if (asPlanned &&
                    (phase_.step == follower_.nextStop() || (now.world.forecast().empty() && now.inspected)))
                {
                    noteFreeRun();
                    return follower_.step(now.state, now.world, command);
                }
                if (isOffPath(now.state))
                    return "the robot is far off its course";
                // At full pace it goes on to the trajectory's next state, from which the follower takes over.
                const double duration = phase_.pace == 1.
                                            ? std::max(steps_.durations[phase_.step] - phase_.offset, SHORTEST_COMMAND)
                                            : period_;
                const Phase faster = paced(phase_, 1., duration);
                const bool isSafe = canStopFrom(faster, duration, now);
                noteProgress(-period_ * static_cast<double>(phase_.step), period_);
                if (isSafe && asPlanned)
                    return follower_.step(now.state, now.world, command);
                moveTo(isSafe ? faster : paced(phase_, 0., period_), isSafe ? duration : period_, now.state, command);
                return std::nullopt;
            }

            double stop(const Situation &now, Command &command) override
            {
                phase_.step = follower_.currentStep();
                double fastest = 0.;
                for (std::size_t k = 0; k < count_; ++k)
                    fastest = std::max(fastest, std::abs(now.state[count_ + k]));
                if (anchor_.empty() && fastest > ALL_BUT_STILL && !isOffPath(now.state) &&
                    phase_.step < follower_.nextStop())
                {
                    moveTo(paced(phase_, 0., period_), period_, now.state, command);
                    return fastest;
                }
                // Off its path, all joints brake together in a straight line, and it holds where that ends.
                if (anchor_.empty() && fastest <= ALL_BUT_STILL)
                    anchor_ = now.state;
                command.control.resize(count_);
                for (std::size_t k = 0; k < count_; ++k)
                    command.control[k] = anchor_.empty() ? -now.state[count_ + k] / period_
                                                         : feedback(anchor_[k] - now.state[k], -now.state[count_ + k]);
                finish(period_, command);
                return fastest;
            }

        private:
            /** A moment of the trajectory, and how fast its clock runs. */
            struct Phase
            {
                std::size_t step{0};
                double offset{0.};  ///< the seconds into that step
                double pace{1.};
            };

            static double feedback(double positionError, double velocityError)
            {
                return PACING_RATE * (PACING_RATE * positionError + 2. * velocityError);
            }

            std::vector<double> stateAt(const Phase &phase) const
            {
                std::vector<double> state = steps_.states[phase.step];
                for (std::size_t k = 0; k < count_; ++k)
                {
                    const double change = phase.offset > 0. ? phase.offset * steps_.controls[phase.step][k] : 0.;
                    state[k] += phase.offset * (state[count_ + k] + change / 2.);
                    state[count_ + k] = phase.pace * (state[count_ + k] + change);
                }
                return state;
            }

            bool isOffPath(const std::vector<double> &state) const
            {
                const std::vector<double> planned = stateAt(phase_);
                for (std::size_t k = 0; k < count_; ++k)
                    if (std::abs(state[k] - planned[k]) > OFF_THE_PATH)
                        return true;
                return false;
            }

            Phase later(Phase phase, double time) const
            {
                for (phase.offset += time; phase.step < follower_.nextStop(); ++phase.step)
                {
                    if (phase.offset < steps_.durations[phase.step] - 1e-9)
                        return phase;
                    phase.offset = std::max(0., phase.offset - steps_.durations[phase.step]);
                    phase.offset = phase.offset < 1e-9 ? 0. : phase.offset;
                }
                return {phase.step, 0., phase.pace};
            }

            /** After `duration`, with the pace as near to `wanted` as the accelerations allow. */
            Phase paced(const Phase &from, double wanted, double duration) const
            {
                const std::vector<double> before = stateAt(from);
                double pace = from.pace;
                Phase to = from;
                // The pace decides how far the clock gets, and that which paces are possible. Twice is near enough.
                for (int pass = 0; pass < 2; ++pass)
                {
                    to = later(from, (from.pace + pace) / 2. * duration);
                    to.pace = 1.;
                    const std::vector<double> full = stateAt(to);
                    double low = 0., high = 1.;
                    for (std::size_t k = 0; k < count_; ++k)
                    {
                        const double speed = before[count_ + k], planned = full[count_ + k];
                        if (planned == 0.)
                            continue;
                        const double change =
                            std::max(PACING_SHARE * limits_[k].high * duration, std::abs(from.pace * planned - speed));
                        const double one = (speed - change) / planned, other = (speed + change) / planned;
                        low = std::max(low, std::min(one, other));
                        high = std::min(high, std::max(one, other));
                    }
                    pace = std::clamp(wanted, std::min(low, from.pace), std::max(high, from.pace));
                }
                to = later(from, (from.pace + pace) / 2. * duration);
                to.pace = pace;
                return to;
            }

            bool canStopFrom(Phase phase, double time, const Situation &now) const
            {
                Table states{stateAt(phase_), stateAt(phase)};
                std::vector<double> times{0., time};
                while (phase.pace > 0. && phase.step < follower_.nextStop())
                {
                    states.push_back(stateAt(phase = paced(phase, 0., period_)));
                    times.push_back(time += period_);
                }
                const auto touches = [&](const std::vector<double> &state)
                { return surroundings_.clearance(state.data(), SHORTEST_COMMAND) < 0.; };
                return (now.inspected || std::none_of(states.begin(), states.end(), touches)) &&
                       surroundings_.threatToMovers(states, times, now.world.forecast(), now.standoff) == 0.;
            }

            void moveTo(const Phase &next, double duration, const std::vector<double> &state, Command &command)
            {
                const std::vector<double> from = stateAt(phase_), to = stateAt(next);
                command.control.resize(count_);
                for (std::size_t k = 0; k < count_; ++k)
                    command.control[k] = (to[count_ + k] - from[count_ + k]) / duration +
                                         feedback(from[k] - state[k], from[count_ + k] - state[count_ + k]);
                finish(duration, command);
                phase_ = next;
                follower_.seek(next.step);
            }

            /** Scales the control into its bounds, which keeps its direction. */
            void finish(double duration, Command &command) const
            {
                double excess = 1.;
                for (std::size_t k = 0; k < count_; ++k)
                    excess = std::max(excess, std::abs(command.control[k]) / limits_[k].high);
                for (double &value : command.control)
                    value /= excess;
                command.kind = Command::Kind::Control;
                command.duration = duration;
            }

            TrajectoryFollower &follower_;
            const Surroundings &surroundings_;
            const Trajectory &steps_;
            const std::vector<RobotModel::ControlRange> &limits_;
            double period_;
            std::size_t count_;
            Phase phase_;
            std::vector<double> anchor_;  ///< where it has stopped for good
        };
    }  // namespace

    std::unique_ptr<Pilot> makeArmPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower,
                                        const Surroundings &surroundings)
    {
        return std::make_unique<ArmPilot>(plan, follower, surroundings);
    }
}  // namespace ompl_tamp::detail
