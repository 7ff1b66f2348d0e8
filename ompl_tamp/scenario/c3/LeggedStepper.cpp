#include <ompl_tamp/scenario/c3/LeggedStepper.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/scenario/c3/LeggedScene.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/replay/Replay.h>

#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <condition_variable>
#include <thread>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An object has not moved if each corner is seen within this many metres, which is the least that plans leave.
         */
        constexpr double OBJECT_HAS_MOVED = 0.02;

        /** The Executor calls its Gait and waits, so it runs on a thread of its own. The two threads take turns: only
           one is ever running. */
        class LeggedStepper final : public Stepper, private Gait
        {
        public:
            LeggedStepper(const Scenario &scenario, const Result &plan, const PlanExecutorSettings &settings)
              : scenario_(withoutPassable(scenario, plan))
              , scene_(scenario_)
              , settings_(scene_.executorSettings(plan))
              , objectTolerance_(std::max(OBJECT_HAS_MOVED, settings.objectTolerance))
            {
                if (const auto fault = replay(withoutHiddenObstacles(scenario_), plan, LEGGED_PLAN).fault)
                    throw Error("the plan does not fit the scenario: " + *fault);
                requireSight(scenario_, plan);
                steps_ = scene_.stepsOf(plan);
                settings_.maxReplans = settings.maxReplans;
                settings_.replanTime = settings.replanTime;
                settings_.seed = settings.seed;
                settings_.stop = [stop = settings.stop]
                {
                    if (stop && stop())
                        throw Stopped("stopped");
                    return false;
                };
                settings_.observe = [this](Configuration &belief) { return correct(belief); };
                settings_.onBreach = [this](const std::string &cause) { command_.replanned.push_back(cause); };
            }

            LeggedStepper(const LeggedStepper &) = delete;
            LeggedStepper &operator=(const LeggedStepper &) = delete;

            ~LeggedStepper() override
            {
                if (!thread_.joinable())
                    return;
                abandoned_ = true;
                pass(true);
                thread_.join();
            }

            void requireSound(const Observation &observation) const override
            {
                requireSoundObservation(observation, *model_, 3);
            }

            const Command &step(const Observation &observation) override
            {
                command_.replanned.clear();
                if (command_.kind == Command::Kind::Reached || command_.kind == Command::Kind::Failed)
                    return command_;
                observation_ = observation;
                obstacles_.insert(obstacles_.end(), observation.obstacles.begin(), observation.obstacles.end());
                pass(true);
                if (!thread_.joinable())
                    thread_ = std::thread([this] { execute(); });
                await(false);
                if (error_)
                    std::rethrow_exception(std::exchange(error_, nullptr));
                return command_;
            }

        private:
            void pass(bool toExecutor)
            {
                const std::lock_guard lock(mutex_);
                executorsTurn_ = toExecutor;
                turned_.notify_one();
            }

            void await(bool asExecutor)
            {
                std::unique_lock lock(mutex_);
                turned_.wait(lock, [&] { return executorsTurn_ == asExecutor; });
            }

            void post(Command next)
            {
                next.replanned = std::move(command_.replanned);
                command_ = std::move(next);
                pass(false);
            }

            void execute()
            {
                Command last{Command::Kind::Failed};
                try
                {
                    const Execution execution =
                        Executor(scene_.terrain, scene_.goal, settings_).run(*this, scene_.start, steps_);
                    last.kind = execution.reached ? Command::Kind::Reached : Command::Kind::Failed;
                    last.reason = execution.reason;
                }
                catch (const std::exception &error)
                {
                    error_ = std::current_exception();
                    last.reason = error.what();
                }
                post(std::move(last));
            }

            bool issue(Command next)
            {
                post(std::move(next));
                await(true);
                return !abandoned_;
            }

            std::string correct(Configuration &belief) const
            {
                const std::vector<MovableObject> &objects = scenario_.world.objects;
                std::string news;
                if (const auto &name = observation_.holding)
                    if (const int held =
                            name->empty() ? Configuration::NOTHING : static_cast<int>(model_->objectNamed(*name));
                        held != belief.held)
                    {
                        news = held == Configuration::NOTHING
                                   ? "the robot does not hold " + quote(objects[belief.held].name)
                                   : "the robot holds " + quote(*name);
                        belief.held = held;
                    }
                for (const auto &[name, seen] : observation_.objects)
                {
                    const int object = static_cast<int>(model_->objectNamed(name));
                    const Pose2 change = relative(belief.objects[object], seen);
                    if (change.position.norm() + std::abs(change.heading) * objects[object].shape.radius() <
                        objectTolerance_)
                        continue;
                    belief.objects[object] = seen;
                    news = news.empty() ? quote(name) + " has moved" : news;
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
                return {{observation_.state[0], observation_.state[1]}, wrapAngle(observation_.state[2])};
            }

            /** The reactive layer knows only scans, so reported obstacles are drawn into one. */
            RangeScan scan() const override
            {
                if (obstacles_.empty())
                    return observation_.scan;
                const RangeScan &given = observation_.scan;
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
                for (const Shape &shape : obstacles_)
                    reactive::castAt(shape, Frame2::of(pose()), all);
                return all;
            }

            bool walk(GaitMode /*mode*/, const Velocity &velocity) override
            {
                return issue({Command::Kind::Control, {velocity.forward, velocity.turn}, period()});
            }

            bool perform(const Transition &transition) override
            {
                const Trajectory::Action action = scene_.actionOf(transition.action, transition.subject, 0);
                return issue({Command::Kind::Action, {}, 0., action.name, action.args, transition.target});
            }

            const Scenario scenario_;
            SceneModelPtr model_{sceneOf(scenario_)};
            const LeggedScene scene_;
            ExecutorSettings settings_;
            double objectTolerance_;
            std::vector<Step> steps_;

            Observation observation_;
            std::vector<Shape> obstacles_;
            Command command_;
            std::exception_ptr error_;

            std::thread thread_;
            std::mutex mutex_;
            std::condition_variable turned_;
            bool executorsTurn_{false}, abandoned_{false};
        };
    }  // namespace

    std::unique_ptr<Stepper> makeLeggedStepper(const Scenario &scenario, const Result &plan,
                                               const PlanExecutorSettings &settings)
    {
        return std::make_unique<LeggedStepper>(scenario, plan, settings);
    }
}  // namespace ompl_tamp::detail
