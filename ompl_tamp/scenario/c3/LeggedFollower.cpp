#include <ompl_tamp/scenario/c3/LeggedFollower.h>

#include <ompl_tamp/core/detail/Coroutine.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/detail/Soundness.h>
#include <ompl_tamp/planners/c3/detail/StepExecutor.h>
#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/scenario/c3/LeggedScene.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An object has not moved if each corner is seen within this many metres, which is the least that plans leave.
         */
        constexpr double OBJECT_HAS_MOVED = 0.02;

        struct PreparedSteps final : PreparedPlan
        {
            PreparedSteps(const Scenario &given, const Result &result)
              : PreparedPlan(asPlannedFor(given, result), result)
              , legged(*scenario)
              , settings(legged.executorSettings(plan))
            {
                if (const auto fault = replay(*scenario, plan, LEGGED_PLAN).fault)
                    throw Error("the plan does not fit the scenario: " + *fault);
                requireSight(*scenario, plan);
                c3::requireSound(settings.planning);
                steps = legged.stepsOf(plan);
            }

            std::unique_ptr<Follower> follow(const PlanExecutorSettings &given) const override;

            const LeggedScene legged;
            const ExecutorSettings settings;
            std::vector<Step> steps;
        };

        /** C3's motion primitives call their Gait and wait, so they run as a coroutine that yields each command. */
        class LeggedFollower final : public Follower, private Gait
        {
        public:
            LeggedFollower(const PreparedSteps &prepared, const PlanExecutorSettings &settings)
              : scene_(prepared.legged)
              , steps_(prepared.steps)
              , settings_(prepared.settings)
              , objectTolerance_(std::max(OBJECT_HAS_MOVED, settings.objectTolerance))
            {
                settings_.replanTime = settings.replanTime;
                settings_.seed = settings.seed;
                settings_.observe = [this](Configuration &belief) { return correct(belief); };
            }

            /** Scans and new obstacles are left to the reactive layer. */
            bool observe(const Observation &observation, WorldState &world) override
            {
                scan_ = observation.scan;
                // Until the dismount is over, the object goes wherever the robot drifts.
                if (std::exchange(lettingGo_, false))
                    world.hold(Configuration::NOTHING, observation.state.data());
                if (const auto &name = observation.holding)
                    if (const int held =
                            name->empty() ? Configuration::NOTHING : static_cast<int>(world.scene().objectNamed(*name));
                        held != world.held())
                    {
                        world.hold(held, observation.state.data());
                        hasNews_ = true;
                    }
                hasNews_ |=
                    world.observe({observation.state, std::nullopt, observation.obstacles, {}, observation.objects});
                return false;
            }

            std::optional<std::string> step(const std::vector<double> &state, WorldState &world,
                                            Command &command) override
            try
            {
                state_ = state;
                world_ = &world;
                command_ = &command;
                if (!executor_)
                    executor_ = std::make_unique<c3::StepExecutor>(scene_.terrain, scene_.goal, settings_,
                                                                   static_cast<Gait &>(*this), scene_.start);
                if (!following_.resume([this] { executor_->follow(steps_, doing_); }))
                    command.kind = Command::Kind::Reached;
                return std::nullopt;
            }
            catch (const c3::Breach &breach)
            {
                return doing_ + ": " + breach.what();
            }

            std::optional<std::string> findObstruction(const std::vector<double> & /*state*/,
                                                       const WorldState & /*world*/) const override
            {
                return std::nullopt;
            }

            /** With what the reactive layer has seen. */
            bool replanInPlace(unsigned count, const StopCondition &stop) override
            try
            {
                settings_.stop = stop;
                steps_ = executor_->replan(count);
                settings_.stop = {};
                return true;
            }
            catch (const c3::Halt &)
            {
                settings_.stop = {};
                if (stop && stop())
                    throw Stopped("stopped while replanning");
                throw;
            }

        private:
            /** Brings C3's own view of the objects into line with the scene, and says what has changed. */
            std::string correct(Configuration &belief)
            {
                std::string news;
                if (!std::exchange(hasNews_, false))
                    return news;
                const auto nameOf = [&](int object) { return quote(world_->scene().objects[object].name); };
                if (const int held = world_->held(), believed = std::exchange(belief.held, held); held != believed)
                    news = held == Configuration::NOTHING ? "the robot does not hold " + nameOf(believed)
                                                          : "the robot holds " + nameOf(held);
                for (int object = 0; object < static_cast<int>(belief.objects.size()); ++object)
                {
                    const Pose2 seen = inPlane(world_->poseOf(object)), change = relative(belief.objects[object], seen);
                    if (change.position.norm() +
                            std::abs(wrapAngle(change.heading)) * scene_.terrain.objectShape(object).radius() <
                        objectTolerance_)
                        continue;
                    belief.objects[object] = seen;
                    news = news.empty() ? nameOf(object) + " has moved" : news;
                }
                return news;
            }

            double period() const override
            {
                return scene_.gait.period;
            }

            Velocity limits(GaitMode mode) const override
            {
                const bool pushing = mode == GaitMode::PushWalk;
                return {scene_.terrain.robot().maxSpeed * (pushing ? scene_.gait.pushSpeedShare : 1.),
                        scene_.terrain.robot().maxTurnRate * (pushing ? scene_.gait.pushTurnShare : 1.)};
            }

            Pose2 pose() const override
            {
                return {{state_[0], state_[1]}, wrapAngle(state_[2])};
            }

            /** The reactive layer knows only scans, so reported obstacles are drawn into one. */
            RangeScan scan() const override
            {
                if (world_->discovered().empty())
                    return scan_;
                const RangeScan &given = scan_;
                RangeScan all = reactive::emptyScan(
                    scene_.gait.rays, std::max(scene_.gait.sensorRange, given.ranges.empty() ? 0. : given.maxRange));
                for (std::size_t i = 0; i < given.ranges.size(); ++i)
                    if (const double range = given.ranges[i]; range > 0. && range < given.maxRange)
                    {
                        const double angle = wrapAngle(given.firstAngle + static_cast<double>(i) * given.angleStep);
                        double &least =
                            all.ranges[std::lround((angle - all.firstAngle) / all.angleStep) % all.ranges.size()];
                        least = std::min(least, range);
                    }
                for (const Shape &shape : world_->discovered())
                    reactive::castAt(shape, Frame2::of(pose()), all);
                return all;
            }

            bool walk(GaitMode /*mode*/, const Velocity &velocity) override
            {
                command_->kind = Command::Kind::Control;
                command_->control = {velocity.forward, velocity.turn};
                command_->duration = period();
                return following_.yield();
            }

            bool perform(const Transition &transition) override
            {
                const Trajectory::Action action = scene_.actionOf(transition.action, transition.subject, 0);
                command_->kind = Command::Kind::Action;
                command_->action = action.name;
                command_->args = action.args;
                command_->target = transition.target;
                if (transition.mode == GaitMode::Mount)
                    world_->hold(transition.subject, state_.data());
                lettingGo_ = transition.mode == GaitMode::Dismount;
                return following_.yield();
            }

            const LeggedScene &scene_;
            std::vector<Step> steps_;
            ExecutorSettings settings_;
            double objectTolerance_;

            std::vector<double> state_;
            RangeScan scan_;
            WorldState *world_{nullptr};
            Command *command_{nullptr};
            bool hasNews_{false}, lettingGo_{false};

            std::unique_ptr<c3::StepExecutor> executor_;  ///< made once the robot has been observed
            std::string doing_;
            Coroutine following_;  ///< it uses all of the above, so it ends first
        };

        std::unique_ptr<Follower> PreparedSteps::follow(const PlanExecutorSettings &given) const
        {
            return std::make_unique<LeggedFollower>(*this, given);
        }
    }  // namespace

    PreparedPlanPtr prepareSteps(const Scenario &scenario, const Result &plan)
    {
        return std::make_shared<PreparedSteps>(scenario, plan);
    }
}  // namespace ompl_tamp::detail
