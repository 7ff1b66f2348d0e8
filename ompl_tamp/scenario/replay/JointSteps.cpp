#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/scenario/replay/Drift.h>
#include <ompl_tamp/scenario/replay/Parts.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A step of constant acceleration is cut into chords that stray by no more than this from it, and over which
            a differential base turns by no more than that. */
        constexpr double CHORD_ERROR = 1e-5, CHORD_TURN = 5e-3;

        /** The speed at which a differential base may slide, in m/s, and how far in all, in m, beyond a share of the
            way that it drives. */
        constexpr double SIDEWAYS_SPEED = 0.01, SIDEWAYS_DISTANCE = 0.01;

        /** How far the errors of the steps may add up in a joint's position or speed, beyond a share of its motion. */
        constexpr double JOINT_DRIFT = 1e-4;

        class JointSteps final : public ReplaySteps
        {
        public:
            JointSteps(const Scenario &scenario, KinematicTreePtr tree, const Trajectory &trajectory, bool waypoints)
              : scenario_(scenario)
              , tree_(std::move(tree))
              , count_(tree_->variables().size())
              , trajectory_(trajectory)
              , waypoints_(waypoints)
              , drifts_(2 * count_)
            {
            }

            void checkOutline() const override
            {
                const Table &states = trajectory_.states;
                if (!waypoints_ && !isTimed(trajectory_, count_))
                    throw Fault(
                        "it needs states of " + std::to_string(count_) +
                        " positions and as many velocities, with accelerations and a duration between each two");
                for (std::size_t i = 0; waypoints_ && i < states.size(); ++i)
                    if (states[i].size() < count_ || states[i].size() > scenario_.robot.start.size())
                        throw Fault("state " + std::to_string(i) + " has " + std::to_string(states[i].size()) +
                                    " values, not " + std::to_string(count_));
                for (std::size_t i = 0; i < states.size(); ++i)
                    checkLimits(states[i], "state " + std::to_string(i) + ": ");
                for (std::size_t k = 0; k < count_; ++k)
                    if (!(std::abs(tree_->change(k, scenario_.robot.start[k], states[0][k])) <= START_SLACK))
                        throw Fault("it does not begin at the start");
                if (!waypoints_)
                    checkStartVelocity(states[0]);
            }

            Table follow(std::size_t index) override
            {
                const Row &from = trajectory_.states[index], &to = trajectory_.states[index + 1];
                if (waypoints_)
                    return {from, to};
                const Row &control = trajectory_.controls[index];
                const double duration = trajectory_.durations[index];
                checkControl(from, control, duration, to);
                const bool differential = scenario_.spatial->arm.base == Arm::Base::Differential;
                double chords =
                    differential
                        ? duration * std::max(std::abs(from[count_ + 2]), std::abs(to[count_ + 2])) / CHORD_TURN
                        : 1.;
                for (const double acceleration : control)
                    chords = std::max(chords, duration * std::sqrt(std::abs(acceleration) / (8. * CHORD_ERROR)));
                constexpr double MOST_CHORDS = 1e5;
                if (chords > MOST_CHORDS)
                    throw Fault("its duration, " + formatNumber(duration) + " s, is too long to replay");
                Table states;
                for (int i = 0, count = std::max(1, static_cast<int>(std::ceil(chords))); i <= count; ++i)
                {
                    const double time = duration * i / count;
                    const Row &positions = states.emplace_back(positionsAfter(from, control, time));
                    checkLimits(positions, "");
                    if (differential)
                        checkSliding({from[count_] + time * control[0], from[count_ + 1] + time * control[1]},
                                     positions[2], i > 0 ? duration / count : 0.);
                }
                return states;
            }

            void interpolate(const Row &from, const Row &to, double share, Row &between) const override
            {
                tree_->interpolate(from.data(), to.data(), share, between.data());
            }

            void checkGoal(const Row &last) const override
            {
                if (!waypoints_ && !isAtRest(last))
                    throw Fault("it does not end at rest");
                if (!isAtGoal(last))
                    throw Fault("it does not end at the goal");
            }

        private:
            void checkStartVelocity(Row first) const
            {
                const Row &stated = scenario_.startVelocity;
                for (std::size_t k = 0; k < stated.size(); ++k)
                    first[count_ + k] -= stated[k];
                if (!isAtRest(first))
                    throw Fault(stated.empty() ? "it does not begin at rest"
                                               : "it does not begin at the start's velocity");
            }

            bool isAtGoal(Row state) const
            {
                const Row &goal = scenario_.robot.goal;
                // A geometric path has no speeds, so any that the goal asks for are taken as met.
                for (std::size_t k = state.size(); k < goal.size(); ++k)
                    state.push_back(goal[k]);
                return scenario_.kind->meetsGoal(scenario_, state);
            }

            void checkLimits(const Row &positions, const std::string &place) const
            {
                const double slack = waypoints_ ? 1e-9 : 1e-6;
                for (std::size_t k = 0; k < count_; ++k)
                    if (const KinematicTree::Variable &range = tree_->variables()[k];
                        range.wraps ? !std::isfinite(positions[k])
                                    : !(positions[k] >= range.lower - slack && positions[k] <= range.upper + slack))
                        throw Fault(place + quote(range.name) + " is outside its limits");
            }

            void checkSliding(Vec2 velocity, double heading, double duration)
            {
                const double sideways = Vec2::unit(heading).cross(velocity);
                if (std::abs(sideways) > SIDEWAYS_SPEED ||
                    slide_.add(sideways * duration, DRIFT_SHARE * velocity.norm() * duration) > SIDEWAYS_DISTANCE)
                    throw Fault("the base slides sideways");
            }

            void checkControl(const Row &from, const Row &control, double duration, const Row &to)
            {
                if (!(duration >= 0.))
                    throw Fault("a duration is negative");
                const Arm &arm = scenario_.spatial->arm;
                const Row end = positionsAfter(from, control, duration);
                const double slack = 1e-6 + 10. * trajectory_.rounding;
                for (std::size_t k = 0; k < count_; ++k)
                {
                    const std::string &name = tree_->variables()[k].name;
                    const double speed = from[count_ + k] + duration * control[k];
                    if (!(std::abs(control[k]) <= arm.maxAcceleration[k] + slack &&
                          std::abs(speed) <= arm.maxSpeed[k] + slack))
                        throw Fault(quote(name) + " is past its limit on speed or acceleration");
                    if (!(std::max(std::abs(tree_->change(k, end[k], to[k])), std::abs(speed - to[count_ + k])) <=
                          10. * slack))
                        throw Fault("the control does not lead " + quote(name) + " to the next state");
                    const double position = drifts_[k].add(tree_->change(k, end[k], to[k]),
                                                           slack * duration + DRIFT_SHARE * std::abs(end[k] - from[k]));
                    const double velocity = drifts_[count_ + k].add(
                        to[count_ + k] - speed, (slack + DRIFT_SHARE * std::abs(control[k])) * duration);
                    if (std::max(position, velocity) > JOINT_DRIFT + 10. * slack)
                        throw Fault("the steps up to here move " + quote(name) + " more than their controls explain");
                }
            }

            const Scenario &scenario_;
            KinematicTreePtr tree_;
            std::size_t count_;
            const Trajectory &trajectory_;
            bool waypoints_;
            std::vector<Drift> drifts_;  ///< of each position, and then of each speed
            Drift slide_;                ///< of a differential base
        };
    }  // namespace

    std::unique_ptr<ReplaySteps> jointSteps(const Scenario &scenario, KinematicTreePtr tree,
                                            const Trajectory &trajectory, bool waypoints)
    {
        return std::make_unique<JointSteps>(scenario, std::move(tree), trajectory, waypoints);
    }
}  // namespace ompl_tamp::detail
