#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/execution/BackingAway.h>
#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/ConstraintRules.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/task/arm/detail/Model.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An arm is off its course this far from its Reference, in any joint's own unit. */
        constexpr double ARM_OFF_COURSE = 0.1;

        /** An arm that should have stopped has done so if no joint would cross its tolerance in this many seconds. */
        constexpr double CREEPING_TIME = 0.05;

        /** An arm settles into place as a critically damped spring of this frequency, in rad/s, which takes about that
            many seconds. */
        constexpr double SETTLING_RATE = 10., SETTLING_TIME = 3. / SETTLING_RATE;

        /** The least time, in seconds, that a robot is asked to hold a braking control for. */
        constexpr double SHORTEST_BRAKING = 1e-3;

        /** A repair ends this near its plan, in each joint's own unit: fine enough that a grasp which follows holds. */
        constexpr double REJOIN_JOINT_TOLERANCE = 1e-4;

        class ArmFollower final : public TrajectoryFollower
        {
        public:
            ArmFollower(const PreparedTrajectory &prepared, double tolerance)
              : TrajectoryFollower(prepared), count_(model_.description().controls.size()), tolerance_(tolerance)
            {
            }

            std::unique_ptr<Follower> fork() const override
            {
                return std::make_unique<ArmFollower>(*this);
            }

            std::unique_ptr<Pilot> makePilot(const PreparedPlan & /*plan*/, const Surroundings &surroundings) override
            {
                return makeArmPilot(prepared_, *this, surroundings);
            }

            std::vector<double> jointVelocities(const std::vector<double> &state) const override
            {
                std::vector<double> velocities;
                for (std::size_t k = 0; k < count_ && !isAtRest(state, true); ++k)
                {
                    const double limit = prepared_.scenario->spatial->arm.maxSpeed[k];
                    velocities.push_back(std::clamp(state[count_ + k], -limit, limit));
                }
                return velocities;
            }

            /** The rules for grasps and stacks leave a millimetre, which an error within the tolerance could use up. */
            const std::vector<double> &estimate(const std::vector<double> &state) const override
            {
                const std::vector<double> &planned = steps_.states[step_];
                return fastest(planned) <= arm::AT_REST && largestError(state) <= tolerance_ ? planned : state;
            }

            /** An arm's replay begins at rest, so this goes back to where the motion began. */
            std::optional<std::string> findObstruction(const std::vector<double> & /*state*/,
                                                       const WorldState &world) const override
            {
                std::size_t first = step_;
                while (first > (done_ > 0 ? reference_.actions[done_ - 1].action.at : 0) &&
                       fastest(steps_.states[first]) > arm::AT_REST)
                    --first;
                Scenario remainder = world.remainder(steps_.states[first]);
                if (first == 0)  // the plan itself may begin on the move
                    remainder.startVelocity.assign(steps_.states[0].begin() + count_, steps_.states[0].end());
                const auto fault = findFaultAhead(remainder, sliceFrom(first));
                return fault ? std::optional("ahead, " + *fault) : std::nullopt;
            }

            /** All joints stop together, in a straight line. That leaves the plan's path, so the arm first keeps to its
                plan for as long as such a stop would touch something. If every stop would, it brakes at once. */
            bool brake(const std::vector<double> &state, const WorldState &world, Command &command) override
            {
                if (isAtRest(state, overtime_ >= 0.))
                    return false;
                if (overtime_ > DOCKING_PATIENCE)
                    throw Error("the arm does not come to rest");
                if (!brakesFrom_)
                    brakesFrom_ = firstSafeStop(state, world).value_or(step_);
                command.kind = Command::Kind::Control;
                command.control.resize(count_);
                if (step_ < *brakesFrom_)
                {
                    reference_.tracker.control(step_, state.data(), command.control.data());
                    command.duration = steps_.durations[step_++];
                    return true;
                }
                command.duration = std::clamp(stoppingTime(state), SHORTEST_BRAKING, model_.description().step);
                command.control = stoppingIn(std::max(stoppingTime(state), command.duration), state);
                overtime_ = overtime_.value_or(-stoppingTime(state)) + command.duration;
                return true;
            }

            /** A repair is planned without the next action, and so without its constraints. */
            std::optional<Result> repair(const Scenario &remainder, const WorldState &world,
                                         const QuickPlanner &planner) const override
            try
            {
                std::optional<Result> repaired = TrajectoryFollower::repair(remainder, world, planner);
                if (repaired)
                    requireConstraintsAndEfforts(remainder, *repaired);
                return repaired;
            }
            catch (const Fault &)
            {
                return std::nullopt;
            }

            std::optional<Scenario> wayOut(const std::vector<double> &state, const WorldState &world) const override
            {
                return backingAway(wayTo(world.remainder(state), state));
            }

        private:
            Scenario wayTo(const Scenario &remainder, const std::vector<double> &goal) const override
            {
                Scenario motion = motionOnly(remainder, goal);
                motion.robot.otherTolerance = REJOIN_JOINT_TOLERANCE;
                SpatialProblem withoutGoals = *motion.spatial;
                withoutGoals.goals.clear();
                motion.spatial = std::make_shared<SpatialProblem>(std::move(withoutGoals));
                return motion;
            }

            double stoppingTime(const std::vector<double> &state) const
            {
                double time = 0.;
                for (std::size_t k = 0; k < count_; ++k)
                    time = std::max(time, std::abs(state[count_ + k]) / model_.description().controls[k].high);
                return time;
            }

            /** The first step before the next action from which the arm can stop without contact, if there is one. */
            std::optional<std::size_t> firstSafeStop(const std::vector<double> &state, const WorldState &world) const
            try
            {
                const auto arm = makeArmWorld(wayTo(world.remainder(state), state));
                const ompl::control::SpaceInformation &si = *arm->getSpaceInformation();
                const ompl::base::ScopedState<> start = arm->makeState({state.begin(), state.begin() + count_});
                const OwnedControl input = makeControl(si);
                const auto isFree =
                    [&](const std::vector<double> &from, const std::vector<double> &control, double time)
                {
                    ompl::base::ScopedState<> moved = start;
                    moved = from;
                    moved.enforceBounds();
                    std::copy(control.begin(), control.end(), values(input.get()));
                    arm->setEvent(input.get(), std::nullopt);
                    si.getStatePropagator()->propagate(moved.get(), input.get(), time, moved.get());
                    return si.isValid(moved.get());
                };
                const Trajectory ahead = reference_.predict(step_, reference_.actions.size(), state);
                for (std::size_t i = 0; step_ + i <= nextStop(); ++i)
                {
                    const std::vector<double> &from = ahead.states[i];
                    const double time = std::max(stoppingTime(from), SHORTEST_BRAKING);
                    if (isFree(from, stoppingIn(time, from), time))
                        return step_ + i;
                    if (i == ahead.controls.size() || !isFree(from, ahead.controls[i], ahead.durations[i]))
                        break;
                }
                return std::nullopt;
            }
            catch (const Error &)
            {
                return std::nullopt;  // the scene makes no sense, as the replanning will say
            }

            std::vector<double> stoppingIn(double time, const std::vector<double> &state) const
            {
                std::vector<double> control(count_);
                for (std::size_t k = 0; k < count_; ++k)
                    control[k] = -state[count_ + k] / time;
                return control;
            }

            double fastest(const std::vector<double> &state) const
            {
                return Eigen::Map<const Eigen::VectorXd>(&state[count_], static_cast<Eigen::Index>(count_))
                    .lpNorm<Eigen::Infinity>();
            }

            double largestError(const std::vector<double> &state) const
            {
                double largest = 0.;
                for (std::size_t k = 0; k < count_; ++k)
                    largest = std::max(largest, std::abs(state[k] - steps_.states[step_][k]));
                return largest;
            }

            void scaleIntoBounds(std::vector<double> &control) const
            {
                double excess = 1.;
                for (std::size_t k = 0; k < count_; ++k)
                    excess = std::max(excess, std::abs(control[k]) / model_.description().controls[k].high);
                for (double &value : control)
                    value /= excess;
            }

            bool isOffCourse(const std::vector<double> &state) const override
            {
                return largestError(state) > ARM_OFF_COURSE;
            }

            /** A measured speed is never quite zero, so once the arm has had the time to stop, less is asked. */
            bool isAtRest(const std::vector<double> &state, bool hadTime) const
            {
                return fastest(state) <= std::max(arm::AT_REST, hadTime ? tolerance_ / CREEPING_TIME : 0.);
            }

            bool isInPlace(const std::vector<double> &state, const WorldState & /*world*/) const override
            {
                // An action without bindings may happen on the move.
                return step_ == nextStop() &&
                       (fastest(steps_.states[step_]) > arm::AT_REST ||
                        (largestError(state) <= tolerance_ && isAtRest(state, waited_ >= SETTLING_TIME)));
            }

            bool getIntoPlace(const std::vector<double> &state, const WorldState & /*world*/,
                              Command &command) const override
            {
                for (std::size_t k = 0; k < count_; ++k)
                    command.control[k] =
                        SETTLING_RATE * (SETTLING_RATE * (steps_.states[step_][k] - state[k]) - 2. * state[count_ + k]);
                scaleIntoBounds(command.control);
                command.duration = model_.description().step;
                return true;
            }

            std::size_t count_;
            double tolerance_;
            std::optional<std::size_t> brakesFrom_;  ///< the step, once the plan no longer holds
            std::optional<double> overtime_;         ///< the seconds since braking should have ended
        };

        struct PreparedArmTrajectory final : PreparedTrajectory
        {
            using PreparedTrajectory::PreparedTrajectory;

            std::unique_ptr<Follower> follow(const PlanExecutorSettings &settings) const override
            {
                return std::make_unique<ArmFollower>(*this, settings.jointTolerance);
            }
        };
    }  // namespace

    Result slowedArmPlan(Result plan, double share)
    {
        // An arm that is moving at the start has the speed that it has, until it first comes to rest.
        const auto first = static_cast<std::size_t>(std::find_if(plan.states.begin(), plan.states.end(), isAtRest) -
                                                    plan.states.begin());
        for (std::size_t i = first; i < plan.states.size(); ++i)
            for (std::size_t k = plan.states[i].size() / 2; k < plan.states[i].size(); ++k)
                plan.states[i][k] *= share;
        for (std::size_t i = first; i < plan.controls.size(); ++i)
            for (double &acceleration : plan.controls[i])
                acceleration *= share * share;
        for (std::size_t i = first; i < plan.durations.size(); ++i)
            plan.durations[i] /= share;
        return plan;
    }

    PreparedPlanPtr prepareArmTrajectory(const Scenario &scenario, const Result &plan)
    {
        Result told = plan;
        static_cast<Trajectory &>(told) = withHandleSteps(scenario, plan);
        moveActionsToEvents(told);
        return std::make_shared<PreparedArmTrajectory>(scenario, told);
    }
}  // namespace ompl_tamp::detail
