#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/convoy/ArmCourse.h>
#include <ompl_tamp/scenario/execution/TimeScaling.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** An arm that is within this share of the tolerance of where it was sent is taken to be there. */
        constexpr double DEAD_BAND = 0.5;

        /** An arm is in place once it stands still with each joint this near, in rad or m. A grasp has 1 mm to spare.
         */
        constexpr double EXACTLY_IN_PLACE = 1e-4, STANDING_SPEED = 1e-9;

        /** A measured arm never is. It is in place once it has been within this share of the tolerance for so many
            seconds, and no joint is faster than that. */
        constexpr double NEARLY_IN_PLACE = 0.1, SETTLING_SECONDS = 0.5, CREEPING_SPEED = 0.02;

        /** An arm that is in place and slower than this is stopped dead, since it must rest while its gripper works. */
        constexpr double LAST_SPEED = 1e-3;

        /** The halvings in which the fastest safe pace is found. */
        constexpr int PACE_HALVINGS = 5;

        /** Runs an arm along its path at the fastest pace from which it can stop before the first step that it may not
            yet take. */
        class ArmDriver final : public Driver
        {
        public:
            ArmDriver(ArmCourse course, double tolerance)
              : course_(std::make_shared<ArmCourse>(std::move(course)))
              , scaling_(course_->path, course_->arm.maxAcceleration)
              , count_(course_->arm.maxAcceleration.size())
              , tolerance_(tolerance)
            {
            }

            std::unique_ptr<Driver> clone() const override
            {
                return std::make_unique<ArmDriver>(*this);
            }

            std::size_t stateSize() const override
            {
                return 2 * count_;
            }

            std::optional<std::size_t> observe(const State &state, bool isBusy) override
            {
                const auto distanceTo = [&](const Phase &phase)
                { return course_->travel(phase.step, scaling_.stateAt(phase), state); };
                const bool hasFollowed = distanceTo(sentTo_) <= DEAD_BAND * tolerance_;
                phase_ = hasFollowed ? sentTo_ : locate(state);
                if (!hasFollowed && distanceTo(phase_) > tolerance_)
                    return std::nullopt;
                const bool isNearlyInPlace = phase_.pace == 0. && largestError(state) <= NEARLY_IN_PLACE * tolerance_;
                settledFor_ = isNearlyInPlace ? settledFor_ + ARM_PERIOD : 0.;

                if (workLeft_)
                    noteWork(isBusy);
                else if (movesAfter(phase_.step) || isInPlace(state))
                    done_ = phase_.step;
                else if (phase_.step > done_)
                    done_ = phase_.step - 1;  // a receiver must not close on an object that still moves
                sentTo_ = phase_;
                return done_;
            }

            Command command(const State &state, bool isBusy, const Progress &progress) override
            {
                const std::vector<ArmStep> &steps = course_->steps;
                if (done_ + 1 == steps.size())
                    return {Command::Kind::Reached};
                stop_ = std::max(stop_, done_);
                while (movesAfter(stop_) && progress.reasonToWait(steps[stop_ + 1].needs).empty())
                    ++stop_;

                Command command{Command::Kind::Control, {}, ARM_PERIOD};
                if (isBusy)
                    command.reason = "it is busy";
                else if (done_ == stop_ && !workLeft_)
                {
                    command.reason = progress.reasonToWait(steps[stop_ + 1].needs);
                    if (command.reason.empty())
                        return beginWork(steps[stop_ + 1]);
                }
                const bool stands = phase_.pace == 0. && (isBusy || phase_.step == stop_);
                command.control = withinJointLimits(stands ? hold(state) : advance(state, isBusy), state);
                return command;
            }

        private:
            using Phase = TimeScaling::Phase;

            bool movesAfter(std::size_t step) const
            {
                return step + 1 < course_->steps.size() && course_->steps[step + 1].moves();
            }

            /** The state at a phase, with each joint that wraps in the same turn as it is in `measured`. */
            State reference(const Phase &phase, const State &measured) const
            {
                State state = scaling_.stateAt(phase);
                for (std::size_t k = 0; k < count_; ++k)
                    state[k] = measured[k] + course_->arm.tree->change(k, measured[k], state[k]);
                return state;
            }

            Eigen::Map<const Eigen::VectorXd> positionsOf(const State &state) const
            {
                return {state.data(), static_cast<Eigen::Index>(count_)};
            }

            Eigen::Map<const Eigen::VectorXd> velocitiesOf(const State &state) const
            {
                return {state.data() + count_, static_cast<Eigen::Index>(count_)};
            }

            /** Where an arm that lags is, between its last phase and the one that it was sent to, and at what pace. */
            Phase locate(const State &state) const
            {
                const auto shareOf = [](const Eigen::VectorXd &part, const Eigen::VectorXd &whole)
                { return whole.isZero(0.) ? 0. : std::clamp(part.dot(whole) / whole.squaredNorm(), 0., 1.); };
                const State from = reference(phase_, state), to = reference(sentTo_, state);
                const double share =
                    shareOf(positionsOf(state) - positionsOf(from), positionsOf(to) - positionsOf(from));
                Phase found = scaling_.later(phase_, share * (phase_.pace + sentTo_.pace) / 2. * ARM_PERIOD, stop_);
                found.pace = sentTo_.pace;
                found.pace *= shareOf(velocitiesOf(state), velocitiesOf(scaling_.stateAt(found)));
                return found;
            }

            double largestError(const State &state) const
            {
                return (positionsOf(reference(phase_, state)) - positionsOf(state)).lpNorm<Eigen::Infinity>();
            }

            /** Whether the arm is as near to its place as it is likely to get. */
            bool hasSettled(const State &state) const
            {
                return settledFor_ >= SETTLING_SECONDS || largestError(state) <= EXACTLY_IN_PLACE;
            }

            bool isInPlace(const State &state) const
            {
                const double fastest = velocitiesOf(state).lpNorm<Eigen::Infinity>();
                return phase_.pace == 0. && hasSettled(state) &&
                       fastest <= (settledFor_ >= SETTLING_SECONDS ? CREEPING_SPEED : STANDING_SPEED);
            }

            Command beginWork(const ArmStep &step)
            {
                workLeft_ = step.event ? course_->arm.gripper.value_or(Gripper()).time : 0.;
                Command command{Command::Kind::Action};
                if (step.action)
                    std::tie(command.action, command.args) = std::tie(step.action->name, step.action->args);
                if (step.event)
                {
                    command.action = step.event->closes ? FleetExecutor::CLOSE_GRIPPER : FleetExecutor::OPEN_GRIPPER;
                    command.args = {step.event->object};
                }
                return command;
            }

            void noteWork(bool isBusy)
            {
                constexpr double ROUNDING = 1e-9;
                workLeft_ = workLeft_.value_or(0.) - ARM_PERIOD;
                if (isBusy || workLeft_ > ROUNDING)
                    return;
                workLeft_.reset();
                done_ = ++phase_.step;
            }

            std::vector<double> hold(const State &state) const
            {
                const State place = reference(phase_, state);
                if (!hasSettled(state) || velocitiesOf(state).lpNorm<Eigen::Infinity>() > LAST_SPEED)
                    return scaling_.control(place, place, ARM_PERIOD, state);
                return scaling_.control(state, place, ARM_PERIOD, state);
            }

            /** Whether braking from a phase on leaves no more speed at the stop than one period takes away. */
            bool canStop(Phase phase) const
            {
                while (phase.pace > 0. && phase.step < stop_)
                    phase = scaling_.paced(phase, 0., ARM_PERIOD, stop_);
                const State last = scaling_.stateAt(phase);
                for (std::size_t k = 0; k < count_; ++k)
                    if (std::abs(last[count_ + k]) > course_->arm.maxAcceleration[k] * ARM_PERIOD)
                        return false;
                return true;
            }

            /** Braking is always safe, since the phase before was chosen so, and the stop only ever moves on. */
            Phase nextPhase(bool brakes) const
            {
                Phase safe = scaling_.paced(phase_, 0., ARM_PERIOD, stop_);
                if (phase_.step == stop_)
                    safe.pace = 0.;
                if (brakes || phase_.step == stop_)
                    return safe;
                Phase unsafe = scaling_.paced(phase_, 1., ARM_PERIOD, stop_);
                if (canStop(unsafe))
                    return unsafe;
                for (int halving = 0; halving < PACE_HALVINGS; ++halving)
                {
                    const Phase between = scaling_.paced(phase_, (safe.pace + unsafe.pace) / 2., ARM_PERIOD, stop_);
                    (canStop(between) ? safe : unsafe) = between;
                }
                return safe;
            }

            std::vector<double> advance(const State &state, bool brakes)
            {
                sentTo_ = nextPhase(brakes);
                return scaling_.control(reference(phase_, state), reference(sentTo_, state), ARM_PERIOD, state);
            }

            /** A path may end at a joint's limit, which the least overshoot would pass. */
            std::vector<double> withinJointLimits(std::vector<double> control, const State &state) const
            {
                for (std::size_t k = 0; k < count_; ++k)
                {
                    const KinematicTree::Variable &range = course_->arm.tree->variables()[k];
                    const double limit = course_->arm.maxAcceleration[k], speed = state[count_ + k],
                                 position = state[k] + speed * ARM_PERIOD / 2.;
                    // The speed after this period from which the joint stops within so much room.
                    const auto mostFor = [&](double room) {
                        return limit *
                               (std::sqrt(ARM_PERIOD * ARM_PERIOD + 2. * std::max(room, 0.) / limit) - ARM_PERIOD);
                    };
                    if (!range.wraps)
                        control[k] = std::clamp(control[k], (-mostFor(position - range.lower) - speed) / ARM_PERIOD,
                                                (mostFor(range.upper - position) - speed) / ARM_PERIOD);
                }
                return scaling_.bounded(std::move(control));
            }

            std::shared_ptr<const ArmCourse> course_;
            TimeScaling scaling_;
            std::size_t count_;
            double tolerance_;
            Phase phase_{0, 0., 0.}, sentTo_{phase_};  ///< where the arm is, and where its last command leads
            std::size_t done_{0};
            std::size_t stop_{0};             ///< the last step that it may move through for now
            double settledFor_{0.};           ///< in s
            std::optional<double> workLeft_;  ///< the seconds of the gripper's work or the action that is under way
        };
    }  // namespace

    std::unique_ptr<Driver> armDriver(ArmCourse course, double tolerance)
    {
        return std::make_unique<ArmDriver>(std::move(course), tolerance);
    }
}  // namespace ompl_tamp::detail::convoy
