#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/scenario/execution/Docking.h>
#include <ompl_tamp/scenario/execution/TrajectoryFollower.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In the model's distance: nearer than this a robot is on its plan, and does just what that says. */
        constexpr double ON_PLAN = 1e-3;

        /** A grasp may come this many steps early, from this near its planned state. Waiting would risk a bump. */
        constexpr std::size_t EARLY_STEPS = 8;
        constexpr double EARLY_DISTANCE = 0.2;

        /** A noisy robot is obstructed by what comes within this many of the deviations that it gains in a second. */
        constexpr double OBSTRUCTION_DEVIATIONS = 1.5;

        class MobileFollower final : public TrajectoryFollower
        {
        public:
            explicit MobileFollower(const PreparedTrajectory &prepared)
              : TrajectoryFollower(prepared), docking_(*prepared.scenario, reference_, prepared.vehicle)
            {
            }

            std::optional<std::string> findObstruction(const std::vector<double> &state,
                                                       const WorldState &world) const override
            {
                // From the plan's own state, if noise has moved the robot, so that noise is not taken for an
                // obstruction.
                const double drift =
                    std::max(poseNoiseOf(*prepared_.scenario).position, reference_.uncertainty.position);
                const std::vector<double> &from = runsDiffer(*prepared_.scenario) ? steps_.states[step_] : state;
                Scenario remainder = world.remainder(from);
                std::vector<Obstacle> &obstacles = remainder.world.obstacles;
                std::vector<Ring> rings;
                for (std::size_t i = obstacles.size() - world.discoveredCount(); drift > 0. && i < obstacles.size();
                     ++i)
                    if (!wasPlannedFor(obstacles[i].shape))
                        appendDilated(obstacles[i].shape, OBSTRUCTION_DEVIATIONS * drift, rings);
                for (const Ring &ring : rings)
                    obstacles.push_back({Shape::polygon(ring), "seen on the way"});
                const auto fault = findFaultAhead(remainder, reference_.predict(step_, done_, from));
                return fault ? std::optional("ahead, at " + *fault) : std::nullopt;
            }

            std::unique_ptr<Follower> fork() const override
            {
                auto copy = std::make_unique<MobileFollower>(prepared_);
                copy->step_ = step_;
                copy->done_ = done_;
                return copy;
            }

            std::unique_ptr<Pilot> makePilot(const PreparedPlan &plan, const Surroundings &surroundings) override
            {
                if (prepared_.vehicle)
                    return makeDetourPilot(prepared_, *this, surroundings);
                return makeWaitingPilot(plan, *this, surroundings, this);
            }

            std::pair<std::size_t, std::size_t> skipTracking() override
            {
                const std::size_t first = step_;
                step_ = nextStop() - std::min(mayComeEarly() ? EARLY_STEPS : 0, nextStop() - first);
                return {first, step_};
            }

        private:
            bool wasPlannedFor(const Shape &shape) const
            {
                const std::vector<Obstacle> &known = prepared_.scenario->world.obstacles;
                const auto isSame = [&](const Obstacle &other) {
                    return other.shape.radius() == shape.radius() &&
                           (other.shape.centroid() - shape.centroid()).norm() == 0.;
                };
                return std::any_of(known.rbegin(), known.rend(), isSame);
            }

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

        struct PreparedMobileTrajectory final : PreparedTrajectory
        {
            using PreparedTrajectory::PreparedTrajectory;

            std::unique_ptr<Follower> follow(const PlanExecutorSettings & /*settings*/) const override
            {
                return std::make_unique<MobileFollower>(*this);
            }
        };
    }  // namespace

    PreparedPlanPtr prepareMobileTrajectory(const Scenario &scenario, const Result &plan)
    {
        return std::make_shared<PreparedMobileTrajectory>(scenario, plan);
    }
}  // namespace ompl_tamp::detail
