// Plans from GPRM and GRRT.
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/feedback/FeedbackScene.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/uncertainty/detail/FootprintSweep.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A leg is obstructed by what comes within this many of the deviations that noise gives in a second. */
        constexpr double OBSTRUCTING_DEVIATIONS = 2.;

        struct PreparedPolicy : PreparedPlan
        {
            PreparedPolicy(const Scenario &given, const Result &result)
              : PreparedPlan(given, result), scene(*scenario, false), policy(scene.restore(plan))
            {
            }

            std::unique_ptr<Follower> follow(const PlanExecutorSettings &settings) const override;

            FeedbackScene scene;
            FeedbackPolicyPtr policy;
        };

        class PolicyFollower : public Follower
        {
        public:
            explicit PolicyFollower(const PreparedPolicy &prepared)
              : prepared_(prepared), si_(*prepared.scene.si), state_(makeState(si_)), control_(makeControl(si_))
            {
            }

            std::optional<std::string> step(const std::vector<double> &state, WorldState & /*world*/,
                                            Command &command) override
            {
                const FeedbackPolicy::Status status = prepared_.policy->step(progress_, load(state), control_.get());
                if (status == FeedbackPolicy::Status::TimedOut)
                    return "the way to waypoint " + std::to_string(progress_.leg + 1) + " takes too long";
                command.kind =
                    status == FeedbackPolicy::Status::Reached ? Command::Kind::Reached : Command::Kind::Control;
                command.control.assign(values(control_.get()),
                                       values(control_.get()) + si_.getControlSpace()->getDimension());
                command.duration = si_.getPropagationStepSize();
                return std::nullopt;
            }

            std::unique_ptr<Follower> fork() const override
            {
                auto copy = std::make_unique<PolicyFollower>(prepared_);
                copy->progress_ = progress_;
                return copy;
            }

            /** Follows the policy without noise, among the objects and what has been seen. */
            std::optional<std::string> findObstruction(const std::vector<double> &state,
                                                       const WorldState &world) const override
            {
                const PlanarWorld now = world.remainder(state).world;
                const double margin = OBSTRUCTING_DEVIATIONS * prepared_.scene.noisy->getPositionNoise();
                const PlanarWorld &planned = prepared_.scenario->world;
                std::vector<Convex> pieces;
                const auto addIfNew = [&](const Shape &shape, const auto &known, std::size_t i)
                {
                    if (i >= known.size() || (known[i].shape.bounds().min - shape.bounds().min).norm() > 0. ||
                        (known[i].shape.bounds().max - shape.bounds().max).norm() > 0.)
                        for (const Convex &piece : decompose(shape))
                            pieces.push_back(piece);
                };
                for (std::size_t i = 0; i < now.obstacles.size(); ++i)
                    addIfNew(now.obstacles[i].shape, planned.obstacles, i);
                for (std::size_t i = 0; i < now.objects.size(); ++i)
                    addIfNew(now.objects[i].shape, planned.objects, i);

                const Footprint body(outlineOf(prepared_.scenario->robot), margin);
                const auto poseNow = [&] { return state_->as<WheeledStateSpace::StateType>()->getPose(); };
                load(state);
                for (FeedbackPolicy::Progress ahead = progress_;
                     prepared_.policy->step(ahead, state_.get(), control_.get()) == FeedbackPolicy::Status::Running;)
                {
                    const Pose2 from = poseNow();
                    si_.propagate(state_.get(), control_.get(), 1, state_.get());
                    const FootprintSweep sweep(body, from, poseNow());
                    for (const Convex &piece : pieces)
                        if (sweep.isNear(piece) && sweep.touches(piece))
                            return "the way to waypoint " + std::to_string(ahead.leg + 1) + " is blocked";
                }
                return std::nullopt;
            }

        private:
            const ompl::base::State *load(const std::vector<double> &state) const
            {
                std::copy(state.begin(), state.end(), values(state_.get()));
                values(state_.get())[2] = wrapAngle(state[2]);
                return state_.get();
            }

            const PreparedPolicy &prepared_;
            const ompl::control::SpaceInformation &si_;
            FeedbackPolicy::Progress progress_;
            OwnedState state_;
            OwnedControl control_;
        };

        std::unique_ptr<Follower> PreparedPolicy::follow(const PlanExecutorSettings & /*settings*/) const
        {
            return std::make_unique<PolicyFollower>(*this);
        }
    }  // namespace

    PreparedPlanPtr preparePolicy(const Scenario &scenario, const Result &plan)
    {
        return std::make_shared<PreparedPolicy>(scenario, plan);
    }
}  // namespace ompl_tamp::detail
