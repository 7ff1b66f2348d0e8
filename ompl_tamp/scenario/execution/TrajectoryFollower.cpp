// Plans from SMAP and OMPL's control planners, for any robot.
#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/execution/Docking.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/execution/Reference.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In the model's distance: nearer than this a robot is on its plan, and does just what that says. */
        constexpr double ON_PLAN = 1e-3;

        /** An arm is off its course this far from its Reference, in any joint's own unit. */
        constexpr double ARM_OFF_COURSE = 0.1;

        /** A grasp may come this many steps early, from this near its planned state. Waiting would risk a bump. */
        constexpr std::size_t EARLY_STEPS = 8;
        constexpr double EARLY_DISTANCE = 0.2;

        /** The seconds that a robot may spend getting into place, once its motion is over. */
        constexpr double DOCKING_PATIENCE = 4.;

        /** An arm is in place within this much of each joint's position, and at rest below this speed. */
        constexpr double JOINT_TOLERANCE = 1e-3;

        /** An arm settles into place as a critically damped spring of this frequency, in rad/s. */
        constexpr double SETTLING_RATE = 10.;

        /** The least time, in seconds, that a robot is asked to hold a braking control for. */
        constexpr double SHORTEST_BRAKING = 1e-3;

        /** A repaired motion ends this near the state that it rejoins, in position, heading and all else. */
        constexpr std::array<double, 3> REJOIN_TOLERANCE{0.01, 0.02, 0.05};

        /** A noisy robot is obstructed by what comes within this many of the deviations that it gains in a second. */
        constexpr double OBSTRUCTION_DEVIATIONS = 1.5;

        struct PreparedTrajectory : PreparedPlan
        {
            PreparedTrajectory(const Scenario &given, const Result &result)
              : PreparedPlan(given, result)
              , reference(*scenario, plan)
              , vehicle(reference.model->makeVehicle(scenario->world.bounds))
            {
            }

            std::unique_ptr<Follower> follow() const override;

            const Reference *getReference() const override
            {
                return &reference;
            }

            Reference reference;
            ompl::control::SpaceInformationPtr vehicle;
        };

        std::optional<std::string> findFaultAhead(const Scenario &remainder, const Trajectory &ahead)
        {
            return replay(remainder, ahead, CONTROLLED_RUN).fault;
        }

        /** What is left of `remainder` for the way to `goal` alone: its doors stay as they are. */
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
            RobotSpec &robot = remainder.robot;
            robot.goal.assign(goal.begin(), goal.begin() + static_cast<std::ptrdiff_t>(robot.start.size()));
            robot.positionTolerance = REJOIN_TOLERANCE[0];
            robot.headingTolerance = REJOIN_TOLERANCE[1];
            robot.otherTolerance = remainder.spatial ? 0.1 * JOINT_TOLERANCE : REJOIN_TOLERANCE[2];
            if (remainder.spatial)
            {
                SpatialProblem spatial = *remainder.spatial;
                spatial.toolGoal.reset();
                remainder.spatial = std::make_shared<SpatialProblem>(std::move(spatial));
            }
            return remainder;
        }

        /** Tracks the reference step by step, and halts its clock at each action until the robot is in place. */
        class TrajectoryFollower : public Follower
        {
        public:
            explicit TrajectoryFollower(const PreparedTrajectory &prepared)
              : prepared_(prepared), reference_(prepared.reference), steps_(reference_.steps), model_(*reference_.model)
            {
            }

            std::optional<std::string> step(const std::vector<double> &state, WorldState &world,
                                            Command &command) override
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
                    world.apply(*action, state.data());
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

            std::optional<Result> repair(const std::vector<double> &state, const WorldState &world,
                                         const QuickPlanner &planner) const override
            {
                // There is no point unless all that follows the next action still holds.
                const BoundAction *action = nextAction();
                const Scenario remainder = world.remainder(state);
                if (action == nullptr || !world.setback().empty() ||
                    findFaultAhead(world.remainder(steps_.states[nextStop()]), sliceFrom(nextStop())))
                    return std::nullopt;
                std::optional<Result> whole = planner(motionOnly(remainder, steps_.states[nextStop()]));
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

        protected:
            /** Null once only the goal is left. */
            const BoundAction *nextAction() const
            {
                return done_ < reference_.actions.size() ? &reference_.actions[done_] : nullptr;
            }

            std::size_t nextStop() const
            {
                return nextAction() != nullptr ? nextAction()->action.at : steps_.controls.size();
            }

            Trajectory sliceFrom(std::size_t first) const
            {
                return reference_.predict(first, done_, steps_.states[first]);
            }

            virtual bool isOffCourse(const std::vector<double> &state) const = 0;

            /** Whether the next action can happen, or the run is over. */
            virtual bool isInPlace(const std::vector<double> &state, const WorldState &world) const = 0;

            /** A control for after the motion. False if there is none. */
            virtual bool getIntoPlace(const std::vector<double> &state, const WorldState &world,
                                      Command &command) const = 0;

            /** May change the tracker's control. */
            virtual void refine(const std::vector<double> & /*state*/, const WorldState & /*world*/,
                                Command & /*command*/) const
            {
            }

            const PreparedTrajectory &prepared_;
            const Reference &reference_;
            const Trajectory &steps_;
            const RobotModel &model_;
            std::size_t step_{0}, done_{0};
            double waited_{0.};
        };

        class MobileFollower final : public TrajectoryFollower
        {
        public:
            explicit MobileFollower(const PreparedTrajectory &prepared)
              : TrajectoryFollower(prepared), docking_(*prepared.scenario, model_, prepared.vehicle.get())
            {
            }

            std::optional<std::string> findObstruction(const std::vector<double> &state,
                                                       const WorldState &world) const override
            {
                // From the plan's own state, if noise has moved the robot, so that noise is not taken for an
                // obstruction.
                const double noise = noiseOf(*prepared_.scenario);
                const std::vector<double> &from = noise > 0. ? steps_.states[step_] : state;
                Scenario remainder = world.remainder(from);
                std::vector<Obstacle> &obstacles = remainder.world.obstacles;
                std::vector<Ring> rings;
                for (std::size_t i = obstacles.size() - world.discoveredCount(); noise > 0. && i < obstacles.size();
                     ++i)
                    if (i >= prepared_.scenario->world.obstacles.size())
                        appendDilated(obstacles[i].shape,
                                      OBSTRUCTION_DEVIATIONS * noise * remainder.robot.parameters.at("max_speed"),
                                      rings);
                for (const Ring &ring : rings)
                    obstacles.push_back({Shape::polygon(ring), "seen on the way"});
                const auto fault = findFaultAhead(remainder, reference_.predict(step_, done_, from));
                return fault ? std::optional("ahead, at " + *fault) : std::nullopt;
            }

            std::pair<std::size_t, std::size_t> skipTracking() override
            {
                const std::size_t first = step_;
                step_ = nextStop() - std::min(mayComeEarly() ? EARLY_STEPS : 0, nextStop() - first);
                return {first, step_};
            }

        private:
            bool mayComeEarly() const
            {
                return nextAction() == nullptr || nextAction()->grasp >= 0;
            }

            double errorAt(std::size_t step, const std::vector<double> &state) const
            {
                return model_.distance(state.data(), steps_.states[step].data());
            }

            bool isApproaching(const std::vector<double> &state) const
            {
                return nextStop() - step_ <= EARLY_STEPS && mayComeEarly() && errorAt(step_, state) > ON_PLAN;
            }

            bool isOffCourse(const std::vector<double> &state) const override
            {
                return errorAt(step_, state) > reference_.offCourse;
            }

            bool isInPlace(const std::vector<double> &state, const WorldState &world) const override
            {
                // A plan may do an action at the very edge of where it can happen.
                if (step_ == nextStop())
                    return docking_.isReady(nextAction(), world, state.data()) ||
                           (nextAction() != nullptr && errorAt(step_, state) < 0.1 * ON_PLAN &&
                            docking_.shortfall(nextAction(), world, state.data()) < 0.5 * ON_PLAN);
                return isApproaching(state) &&
                       (nextAction() == nullptr || errorAt(nextStop(), state) < EARLY_DISTANCE) &&
                       docking_.isReady(nextAction(), world, state.data());
            }

            bool getIntoPlace(const std::vector<double> &state, const WorldState &world,
                              Command &command) const override
            {
                return docking_.steer(nextAction(), world, state, command);
            }

            void refine(const std::vector<double> &state, const WorldState &world, Command &command) const override
            {
                if (nextAction() != nullptr && isApproaching(state))
                    docking_.ease(*nextAction(), world, state, command);
            }

            Docking docking_;
        };

        class ArmFollower final : public TrajectoryFollower
        {
        public:
            explicit ArmFollower(const PreparedTrajectory &prepared)
              : TrajectoryFollower(prepared), count_(model_.description().controls.size())
            {
            }

            /** An arm's replay begins at rest, so this goes back to where the motion began. */
            std::optional<std::string> findObstruction(const std::vector<double> & /*state*/,
                                                       const WorldState &world) const override
            {
                std::size_t first = step_;
                while (first > (done_ > 0 ? reference_.actions[done_ - 1].action.at : 0) &&
                       fastest(steps_.states[first]) > JOINT_TOLERANCE)
                    --first;
                const auto fault = findFaultAhead(world.remainder(steps_.states[first]), sliceFrom(first));
                return fault ? std::optional("ahead, " + *fault) : std::nullopt;
            }

            /** All joints stop together, in a straight line. That leaves the plan's path, so the arm first keeps to its
                plan for as long as such a stop would touch something. If every stop would, it brakes at once. */
            bool brake(const std::vector<double> &state, const WorldState &world, Command &command) override
            {
                if (fastest(state) <= JOINT_TOLERANCE)
                    return false;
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
                return true;
            }

        private:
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
                const auto arm = makeArmWorld(motionOnly(world.remainder(state), state));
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

            bool isInPlace(const std::vector<double> &state, const WorldState & /*world*/) const override
            {
                // An action without bindings may happen on the move.
                return step_ == nextStop() && (fastest(steps_.states[step_]) > JOINT_TOLERANCE ||
                                               std::max(largestError(state), fastest(state)) <= JOINT_TOLERANCE);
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
            std::optional<std::size_t> brakesFrom_;  ///< the step, once the plan no longer holds
        };

        std::unique_ptr<Follower> PreparedTrajectory::follow() const
        {
            if (scenario->spatial)
                return std::make_unique<ArmFollower>(*this);
            return std::make_unique<MobileFollower>(*this);
        }
    }  // namespace

    PreparedPlanPtr prepareTrajectory(const Scenario &scenario, const Result &plan)
    {
        return std::make_shared<PreparedTrajectory>(scenario, plan);
    }
}  // namespace ompl_tamp::detail
