#include <ompl_tamp/scenario/execution/TaskRollouts.h>

#include <ompl_tamp/execution/detail/LaneLoop.h>
#include <ompl_tamp/execution/detail/VehicleBatch.h>
#include <ompl_tamp/scenario/execution/Reference.h>
#include <ompl_tamp/scenario/execution/Simulator.h>

#include <deque>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The room about each step of the reference is found by halving this many metres so many times. Few runs that
            stray further succeed, and a coarse figure only costs some exact tests. */
        constexpr double MOST_TRACK_ROOM = 1.28;
        constexpr int ROOM_HALVINGS = 6;

        /** Covers single precision, and a pass so close that the exact test may call it contact. */
        constexpr double ROOM_ALLOWANCE = 1e-3;

        /** How far any point of a shape has moved. */
        double displacement(const Shape &before, const Shape &after)
        {
            double square = (after.centroid() - before.centroid()).squaredNorm();
            for (std::size_t i = 0; i < before.vertices().size(); ++i)
                square = std::max(square, (after.vertices()[i] - before.vertices()[i]).squaredNorm());
            return std::sqrt(square);
        }

        /** The kernel clears a step if the run is nearer to the reference than the reference is to anything. Each run
            has its own grip and its own placements, and their errors are taken off that room. Any other step gets
            the simulator's exact test. */
        class BlockRollouts
        {
        public:
            BlockRollouts(std::shared_ptr<const Simulator> simulator, std::shared_ptr<const BatchPropagator> robot,
                          LaneTrack track, const StopCondition &stop)
              : simulator_(std::move(simulator)), robot_(std::move(robot)), track_(std::move(track))
            {
                const PlantModel &model = simulator_->plant;
                track_.positionNoise = static_cast<float>(model.noise.position);
                track_.headingNoise = static_cast<float>(model.noise.heading);
                if (model.loop)
                    track_.delay = std::lround((model.loop->imperfections.delay + model.loop->trail) /
                                               model.robot->description().step);

                const Reference &reference = *simulator_->plan->getReference();
                track_.offCourse = static_cast<float>(reference.offCourse);
                const Table &states = reference.steps.states;
                WorldState world(simulator_->plan->scenario, simulator_->plan->scene);
                Plant plant(model, world, Random());
                auto action = reference.actions.begin();
                planned_.push_back(world.shapes());
                for (std::size_t k = 0; k < states.size(); ++k)
                {
                    for (; action != reference.actions.end() && action->action.at == k; ++action)
                    {
                        world.apply(*action, states[k].data());
                        plant.rearrange();
                        planned_.push_back(world.shapes());
                    }
                    if (stop && stop())
                        throw Stopped("stopped while measuring a plan's room");
                    if (k < track_.stages.size())
                        measure(plant, states[k].data(), states[k + 1].data(), track_.stages[k]);
                }
            }

            std::vector<double> operator()(Random random, std::size_t count, const StopCondition &stop) const
            {
                std::deque<SimulatedRun> runs;
                for (std::size_t lane = 0; lane < count; ++lane)
                    runs.emplace_back(*simulator_, random.fork(lane), stop, false);
                for (const std::vector<Shape> &planned : planned_)
                {
                    track(runs, planned, random, stop);
                    for (SimulatedRun &run : runs)
                        run.runToNextAction();
                }
                std::vector<double> chances(count);
                std::transform(runs.begin(), runs.end(), chances.begin(), std::mem_fn(&SimulatedRun::success));
                return chances;
            }

        private:
            static void measure(const Plant &plant, const double *from, const double *to, LaneTrack::Stage &stage)
            {
                double room = 0., more = MOST_TRACK_ROOM;
                for (int i = 0; i < ROOM_HALVINGS; ++i)
                    if (more /= 2.; plant.hasRoom(from, to, room + more))
                        room += more;
                stage.room = static_cast<float>(room - ROOM_ALLOWANCE);
                stage.lever = static_cast<float>(plant.lever());
            }

            static float slackOf(const WorldState &world, const std::vector<Shape> &planned)
            {
                double grip = 0., placement = 0.;
                for (int i = 0; i < static_cast<int>(planned.size()); ++i)
                {
                    double &error = i == world.held() ? grip : placement;
                    error = std::max(error, displacement(planned[i], world.shapeOf(i)));
                }
                return static_cast<float>(grip + placement);
            }

            /** Takes the runs, which have all done the same actions, as far as their executors would only track. */
            void track(std::deque<SimulatedRun> &runs, const std::vector<Shape> &planned, Random &random,
                       const StopCondition &stop) const
            {
                Lanes lanes;
                lanes.origin = track_.origin;
                std::optional<LaneLoop> loop;
                if (simulator_->plant.loop)
                    lanes.loop = &loop.emplace(*simulator_->plant.loop, *robot_, track_.origin);
                std::size_t next = 0, end = 0;
                for (std::size_t lane = 0; lane < runs.size(); ++lane)
                {
                    SimulatedRun &run = runs[lane];
                    if (run.isOver())
                        continue;
                    if (std::tie(next, end) = run.executor.follower().skipTracking(); next == end)
                        return;
                    const std::vector<double> &state = run.state;
                    if (loop)
                    {
                        StateEstimator &estimator = run.compensator->estimator();
                        estimator.update(run.plant.measure(state).data());
                        loop->load(lane, *run.plant.imperfect, estimator);
                        run.compensator->noteMotion();
                    }
                    lanes.launch(lane, {{state[0], state[1]}, state[2]}, random);
                    for (std::size_t i = 3; i < state.size(); ++i)
                        lanes.further[i - 3][lane] = static_cast<float>(state[i]);
                    lanes.slack[lane] = slackOf(run.world(), planned);
                    lanes.active |= 1U << lane;
                }
                if (stop && stop())
                    throw Stopped("stopped during a run");

                const auto eachLane = [](std::uint32_t bits, const auto &visit)
                {
                    for (; bits != 0; bits &= bits - 1)
                        visit(static_cast<std::size_t>(__builtin_ctz(bits)));
                };
                const auto valuesAt = [](const Pose2 &pose, const auto &further, std::size_t lane)
                {
                    return std::array<double, LaneTrack::MOST_VALUES>{pose.position.x, pose.position.y, pose.heading,
                                                                      further[0][lane], further[1][lane]};
                };
                lanes.firstClear = next + track_.delay;
                while (next < end && lanes.active != 0)
                {
                    LaneEvents events = trackLanes(*robot_, track_, next, end, lanes);
                    eachLane(events.near & ~events.ended,
                             [&](std::size_t lane)
                             {
                                 Plant &plant = runs[lane].plant;
                                 plant.sweep(valuesAt(lanes.lastPose(lane), lanes.lastFurther, lane).data(),
                                             valuesAt(lanes.pose(lane), lanes.further, lane).data());
                                 events.ended |= plant.survival() > 0. ? 0U : 1U << lane;
                             });
                    eachLane(events.ended, [&](std::size_t lane) { runs[lane].abandon(); });
                    lanes.active &= ~events.ended;
                }
                eachLane(lanes.active,
                         [&](std::size_t lane)
                         {
                             std::vector<double> &state = runs[lane].state;
                             if (loop)
                                 loop->store(lane, *runs[lane].plant.imperfect, runs[lane].compensator->estimator());
                             std::copy_n(valuesAt(lanes.pose(lane), lanes.further, lane).begin(), state.size(),
                                         state.begin());
                         });
            }

            std::shared_ptr<const Simulator> simulator_;
            std::shared_ptr<const BatchPropagator> robot_;
            LaneTrack track_;
            std::vector<std::vector<Shape>> planned_;  ///< the objects before each action, and after the last
        };

        /** The kernel's bound on a deviation is for bodies that are at the robot's position, each with one of its
         * angles. */
        bool bodiesTurnAboutThePosition(const Reference &reference, const LaneTrack &track)
        {
            for (const std::vector<double> &state : reference.steps.states)
                for (std::size_t body = 0; body < reference.model->description().bodies.size(); ++body)
                {
                    const Pose2 pose = reference.model->bodyPose(state.data(), body);
                    bool turns = false;
                    for (std::size_t i = 0; i < state.size(); ++i)
                        turns = turns || (track.isAngle[i] && pose.heading == state[i]);
                    if (!turns || pose.position.x != state[0] || pose.position.y != state[1])
                        return false;
                }
            return true;
        }

        /** A LaneLoop has no wind, takes whole steps, and can keep only driven rates within their limits. */
        bool suitsLanes(const LoopModel *loop, const Reference &reference)
        {
            if (loop == nullptr)
                return true;
            const RobotModel::Description &robot = loop->robot->description();
            const auto isWhole = [&](double duration) { return std::abs(duration - robot.step) < 1e-9; };
            const auto isRate = [](const StatePart &part) { return part.kind == StatePart::Kind::Real; };
            const std::vector<double> &durations = reference.steps.durations;
            return loop->velocity.empty() && std::all_of(durations.begin(), durations.end(), isWhole) &&
                   (loop->hasDrivenRates || std::none_of(robot.state.begin(), robot.state.end(), isRate));
        }

        SuccessTest::Sampler oneAtATime(const std::shared_ptr<const Simulator> &simulator)
        {
            const auto one = [simulator](Random random, std::size_t /*count*/, const StopCondition &stop)
            {
                SimulatedRun run(*simulator, random, stop, false);
                while (!run.isOver())
                    run.runToNextAction();
                return std::vector{run.success()};
            };
            return {one, 1};
        }
    }  // namespace

    SuccessTest::Sampler rolloutsOfTask(const Scenario &scenario, const Result &plan, const StopCondition &stop)
    {
        const auto simulator = std::make_shared<const Simulator>(scenario, plan, stop);
        const PlantModel &model = simulator->plant;
        const Reference &reference = *simulator->plan->getReference();
        auto track = runsDiffer(scenario) && suitsLanes(model.loop.get(), reference) ? reference.tracker.forLanes()
                                                                                     : std::nullopt;
        const auto robot = track && bodiesTurnAboutThePosition(reference, *track)
                               ? makeBatchPropagator(model.robot, model.vehicle, model.noise.position > 0.)
                               : nullptr;
        // In zones and among movers, the executor does more than the kernel's tracking.
        if (!robot || !scenario.world.zones.empty() || !scenario.world.movers.empty())
            return oneAtATime(simulator);
        return {BlockRollouts(simulator, robot, std::move(*track), stop), LANES};
    }

    SuccessTest::Sampler scalarRolloutsOfTask(const Scenario &scenario, const Result &plan, const StopCondition &stop)
    {
        return oneAtATime(std::make_shared<const Simulator>(scenario, plan, stop));
    }
}  // namespace ompl_tamp::detail
