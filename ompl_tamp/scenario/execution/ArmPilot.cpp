#include <ompl_tamp/scenario/execution/TimeScaling.h>
#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An arm that is this far from its path, in any joint's unit, cannot stop along it. */
        constexpr double OFF_THE_PATH = 0.1;

        /** An arm that is told to stop while no joint is faster than this stays where it is. */
        constexpr double ALL_BUT_STILL = 0.02;

        /** No command is shorter than this, in s. */
        constexpr double SHORTEST_COMMAND = 1e-3;

        /** Speed and separation monitoring by time scaling, so the arm stays on the path that was planned. */
        class ArmPilot final : public Pilot
        {
        public:
            ArmPilot(const PreparedTrajectory &plan, TrajectoryFollower &follower, const Surroundings &surroundings)
              : follower_(follower)
              , surroundings_(surroundings)
              , steps_(plan.reference.steps)
              , scaling_(steps_, plan.scenario->spatial->arm.maxAcceleration)
              , period_(plan.reference.model->description().step)
              , count_(plan.reference.model->description().controls.size())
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
                std::vector<double> still = anchor_.empty() ? now.state : anchor_;
                std::fill(still.begin() + static_cast<std::ptrdiff_t>(count_), still.end(), 0.);
                steer(anchor_.empty() ? now.state : still, still, period_, now.state, command);
                return fastest;
            }

        private:
            using Phase = TimeScaling::Phase;

            bool isOffPath(const std::vector<double> &state) const
            {
                const std::vector<double> planned = scaling_.stateAt(phase_);
                for (std::size_t k = 0; k < count_; ++k)
                    if (std::abs(state[k] - planned[k]) > OFF_THE_PATH)
                        return true;
                return false;
            }

            Phase paced(const Phase &from, double wanted, double duration) const
            {
                return scaling_.paced(from, wanted, duration, follower_.nextStop());
            }

            bool canStopFrom(Phase phase, double time, const Situation &now) const
            {
                Table states{scaling_.stateAt(phase_), scaling_.stateAt(phase)};
                std::vector<double> times{0., time};
                while (phase.pace > 0. && phase.step < follower_.nextStop())
                {
                    states.push_back(scaling_.stateAt(phase = paced(phase, 0., period_)));
                    times.push_back(time += period_);
                }
                const auto touches = [&](const std::vector<double> &state)
                { return surroundings_.clearance(state.data(), SHORTEST_COMMAND) < 0.; };
                return (now.inspected || std::none_of(states.begin(), states.end(), touches)) &&
                       surroundings_.threatToMovers(states, times, now.world.forecast(), now.standoff) == 0.;
            }

            void moveTo(const Phase &next, double duration, const std::vector<double> &state, Command &command)
            {
                steer(scaling_.stateAt(phase_), scaling_.stateAt(next), duration, state, command);
                phase_ = next;
                follower_.seek(next.step);
            }

            void steer(const std::vector<double> &from, const std::vector<double> &to, double duration,
                       const std::vector<double> &state, Command &command) const
            {
                command.control = scaling_.control(from, to, duration, state);
                command.kind = Command::Kind::Control;
                command.duration = duration;
            }

            TrajectoryFollower &follower_;
            const Surroundings &surroundings_;
            const Trajectory &steps_;
            TimeScaling scaling_;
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
