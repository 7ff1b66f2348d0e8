#include <ompl_tamp/scenario/execution/Simulator.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/core/detail/ThreadPool.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>
#include <ompl_tamp/scenario/execution/PathSimulation.h>
#include <ompl_tamp/scenario/execution/Reference.h>
#include <ompl_tamp/scenario/task/Airspace.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The overlap that the replay forgives a plan, which may slide a load along a wall. */
        constexpr double SIMULATED_OVERLAP = 1e-3;

        /** Doors are numbered from here among the hazards, clear of the obstacles and the cells. */
        constexpr std::uint32_t FIRST_DOOR = 0xf0000000U;

        constexpr unsigned STEPS_BETWEEN_POLLS = 64;

        /** Each thread makes this many runs before they are handed on, which bounds the memory. */
        constexpr std::size_t RUNS_IN_A_BATCH = 8;

        bool hasControls(const Scenario &scenario, const Result &plan)
        {
            const std::string &planner = plan.planner;
            return planner != "UncertaintyRoadmap" && planner.rfind("geometric.", 0) != 0 &&
                   (scenario.spatial || !scenario.robot.model()->description().controls.empty());
        }

        /** The corners of a path that was followed in small steps. */
        Table cornersOf(const Run &run)
        {
            Table corners{run.states.front()};
            const auto direction = [&](std::size_t i) -> Eigen::VectorXd
            {
                const std::vector<double> &control = run.controls[i];
                return Eigen::VectorXd::Map(control.data(), static_cast<Eigen::Index>(control.size())).normalized();
            };
            for (std::size_t i = 1; i < run.states.size(); ++i)
                if (i == run.controls.size() || (direction(i) - direction(i - 1)).norm() > 1e-6)
                    corners.push_back(run.states[i]);
            return corners;
        }

        /** What a sensor leaves possible is drawn for each run, and the way that the executor took is put to it. */
        Simulation simulatePath(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
        {
            const Run followed = Simulator(scenario, plan, options.stop).run(Random(options.seed), options.stop);
            Result taken = plan;
            if (followed.replans > 0)
                taken.states = cornersOf(followed);
            const Simulation drawn = simulateGeometricPlan(scenario, taken, options);
            SimulationOptions finished = options;
            finished.runs = static_cast<unsigned>(drawn.runs.size());
            finished.stop = {};
            return collectRuns(finished,
                               [&](std::size_t i, const StopCondition &)
                               {
                                   Run run = drawn.runs[i];
                                   run.replans = followed.replans;
                                   return run;
                               });
        }
    }  // namespace

    /** The robot's body in one run: how it moves, what it touches, and what it sees. */
    class Simulator::Plant
    {
    public:
        Plant(const Simulator &simulator, const WorldState &world, Random random)
          : simulator_(simulator), truth_(simulator.truth_), world_(world), random_(random)
        {
            if (simulator.noisy_)
            {
                from_ = makeState(*simulator.vehicle_);
                to_ = makeState(*simulator.vehicle_);
                control_ = makeControl(*simulator.vehicle_);
            }
            for (std::size_t i = 0; i < truth_.world.obstacles.size(); ++i)
                if (!truth_.world.obstacles[i].known && truth_.world.obstacles[i].probability > 0.)
                    unseen_.push_back(i);
            rearrange();
        }

        double survival() const
        {
            return exposure_.survival();
        }

        /** Call it after each action. */
        void rearrange()
        {
            if (!simulator_.fixed_)
                return;
            movable_.clear();
            load_.reset();
            for (int i = 0; i < static_cast<int>(truth_.world.objects.size()); ++i)
                if (i == world_.held())
                    load_.emplace(world_.shapeOf(i), -SIMULATED_OVERLAP);
                else
                    for (const Convex &piece : decompose(world_.shapeOf(i)))
                        movable_.push_back({piece, FIRST_DOOR - 1, 1.});
            for (const auto &[obstacle, condition] : simulator_.conditions_)
                if (const Obstacle &door = truth_.world.obstacles[obstacle]; condition.holds(world_.facts()))
                    for (const Convex &piece : decompose(door.shape))
                        movable_.push_back(
                            {piece, FIRST_DOOR + static_cast<std::uint32_t>(obstacle), door.probability});
        }

        void sense(Observation &observation)
        {
            observation.obstacles.clear();
            if (unseen_.empty())
                return;
            const auto range = truth_.robot.parameters.find("sensor_range");
            const Vec2 position = simulator_.model_ ? simulator_.model_->bodyPose(observation.state.data(), 0).position
                                                    : Vec2{observation.state[0], observation.state[1]};
            const auto isSeen = [&](std::size_t i)
            {
                const auto isAbsent = [&](const auto &door)
                { return door.first == i && !door.second.holds(world_.facts()); };
                const Shape &shape = truth_.world.obstacles[i].shape;
                if (shape.signedDistance(position) >
                        (range != truth_.robot.parameters.end() ? range->second : USUAL_SENSOR_RANGE) ||
                    std::any_of(simulator_.conditions_.begin(), simulator_.conditions_.end(), isAbsent))
                    return false;
                observation.obstacles.push_back(shape);
                return true;
            };
            unseen_.erase(std::remove_if(unseen_.begin(), unseen_.end(), isSeen), unseen_.end());
        }

        void move(std::vector<double> &state, const Command &command)
        {
            const RobotModel *model = simulator_.model_.get();
            if (model == nullptr)
            {
                for (std::size_t k = 0; k < state.size(); ++k)
                    state[k] += command.duration * command.control[k];
                return;
            }
            if (simulator_.noisy_)
            {
                std::copy(state.begin(), state.end(), values(from_.get()));
                std::copy(command.control.begin(), command.control.end(), values(control_.get()));
                simulator_.noisy_->propagate(from_.get(), control_.get(), command.duration, random_, to_.get());
                std::copy_n(values(to_.get()), state.size(), state.begin());
                return sweep(values(from_.get()), state.data());
            }
            const double longest = model->description().integrationStep;
            const int parts =
                longest > 0. ? std::max(1, static_cast<int>(std::ceil(command.duration / longest - 1e-6))) : 1;
            for (int part = 0; part < parts; ++part)
            {
                before_ = state;
                model->propagate(state.data(), command.control.data(), command.duration / parts);
                sweep((truth_.robot.followsDynobench() ? state : before_).data(), state.data());
            }
        }

        void sweep(const double *from, const double *to)
        {
            if (simulator_.airspace_ && simulator_.airspace_->at(to, SIMULATED_OVERLAP) < -SIMULATED_OVERLAP)
                exposure_.collide();
            for (std::size_t i = 0; i < simulator_.bodies_.size(); ++i)
                sweep(simulator_.bodies_[i], simulator_.model_->bodyPose(from, i), simulator_.model_->bodyPose(to, i));
            if (load_)
                sweep(*load_, simulator_.model_->bodyPose(from, 0), simulator_.model_->bodyPose(to, 0));
        }

    private:
        static constexpr double USUAL_SENSOR_RANGE = 3.;

        /** A piece of a resting object, or of a door that is shut. */
        struct Piece
        {
            Convex convex;
            std::uint32_t hazard;
            double probability;
        };

        void sweep(const Footprint &footprint, const Pose2 &from, const Pose2 &to)
        {
            simulator_.fixed_->sweep(footprint, from, to, exposure_);
            const FootprintSweep step(footprint, from, to);
            for (const Piece &piece : movable_)
                if (step.isNear(piece.convex) && step.touches(piece.convex))
                    exposure_.touch(piece.hazard, piece.probability);
        }

        const Simulator &simulator_;
        const Scenario &truth_;
        const WorldState &world_;
        Random random_;
        OwnedState from_, to_;
        OwnedControl control_;
        std::vector<double> before_;
        std::vector<Piece> movable_;
        std::optional<Footprint> load_;
        std::vector<std::size_t> unseen_;
        Exposure exposure_;
    };

    Simulator::Simulator(const Scenario &truth, const Result &plan, const StopCondition &stop)
      : truth_(truth), plan_(prepare(truth, plan))
    {
        if (!hasControls(truth, plan_->plan))
            return;
        model_ = trackedModel(truth);
        if (noiseOf(truth) > 0.)
            noisy_.emplace(vehicle_ = makeVehicle(truth), noiseOf(truth));
        if (truth.airspace)
        {
            const Eigen::Vector3d far = Eigen::Vector3d::Constant(UNLIMITED);
            airspace_ = solidClearance(
                model_, truth.airspace->obstacles,
                truth.robot.followsDynobench() ? Eigen::AlignedBox3d(-far, far) : truth.airspace->bounds);
        }
        if (truth.airspace || truth.spatial)
            return;

        for (const Shape &body : model_->description().bodies)
            bodies_.emplace_back(body, plan.controls.empty() ? 0. : -SIMULATED_OVERLAP);
        PlanarWorld fixed = worldForBodies(truth);
        fixed.objects.clear();
        for (std::size_t i = 0; i < fixed.obstacles.size(); ++i)
        {
            Obstacle &obstacle = fixed.obstacles[i];
            obstacle.known = obstacle.condition.empty();
            if (!obstacle.known)
                conditions_.emplace_back(i, plan_->scenario->grounded->parseCondition(obstacle.condition));
        }
        fixed_.emplace(fixed, truth.robot.body, 0.);
        // Without noise there is one run, which is not worth a distance field.
        if (fixed.map && noisy_)
            fixed_->prepare(stop);
    }

    Run Simulator::run(Random random, const StopCondition &stop) const
    {
        return drive(random, stop, true);
    }

    double Simulator::rollout(Random random, const StopCondition &stop) const
    {
        const Run run = drive(random, stop, false);
        return run.outcome == Run::Outcome::Reached ? run.survival : 0.;
    }

    Run Simulator::drive(Random random, const StopCondition &stop, bool inFull) const
    {
        PlanExecutorSettings settings;
        settings.seed = static_cast<std::uint32_t>(random.fork(0).next());
        settings.stop = stop;
        if (!inFull)
            settings.maxReplans = 0;
        ExecutionMonitor executor(plan_, settings);
        Plant plant(*this, executor.world(), random);

        Observation observation{truth_.robot.start};
        std::vector<double> &state = observation.state;
        if (!model_)
            state = plan_->plan.states.front();
        state.resize(plan_->plan.states.front().size());  // an arm starts at rest
        plant.sweep(state.data(), state.data());
        Run run;
        run.states.push_back(state);
        for (unsigned steps = 1; plant.survival() > 0.; ++steps)
        {
            if (steps % STEPS_BETWEEN_POLLS == 0 && stop && stop())
                throw Stopped("stopped during a run");
            plant.sense(observation);
            const Command &command = executor.step(observation);
            run.replans += static_cast<unsigned>(command.replanned.size());
            for (const std::string &cause : command.replanned)
                OMPL_INFORM("Planned again, because %s", printable(cause).c_str());
            if (command.kind == Command::Kind::Failed && inFull)
                OMPL_INFORM("The run failed: %s", printable(command.reason).c_str());
            if (command.kind == Command::Kind::Reached)
                run.outcome = Run::Outcome::Reached;
            if (command.kind == Command::Kind::Reached || command.kind == Command::Kind::Failed)
                break;
            if (command.kind == Command::Kind::Action)
                plant.rearrange();
            else
                plant.move(state, command);
            if (inFull && command.kind == Command::Kind::Action)
                run.actions.push_back({command.action, command.args, run.controls.size()});
            else if (inFull)
            {
                run.states.push_back(state);
                run.controls.push_back(command.control);
                run.durations.push_back(command.duration);
            }
        }
        run.survival = plant.survival();
        if (run.survival == 0.)
            run.outcome = Run::Outcome::Collided;
        return run;
    }

    Simulation collectRuns(const SimulationOptions &options,
                           const std::function<Run(std::size_t, const StopCondition &)> &runOne)
    {
        Simulation simulation;
        ThreadPool pool(options.threads);
        for (bool stopped = false; !stopped && simulation.runs.size() < options.runs;)
        {
            const std::size_t first = simulation.runs.size();
            std::vector<std::optional<Run>> batch(std::min(RUNS_IN_A_BATCH * pool.size(), options.runs - first));
            const auto one = [&](std::size_t i, unsigned worker)
            {
                batch[i] = runOne(first + i,
                                  [&]
                                  {
                                      pool.checkpoint(worker);
                                      return false;
                                  });
            };
            try
            {
                pool.forEach(batch.size(), one, options.stop);
            }
            catch (const Stopped &)
            {
                stopped = true;
            }
            for (auto run = batch.begin(); run != batch.end() && *run; ++run)
            {
                Run &kept = simulation.runs.emplace_back(std::move(**run));
                if (options.onRun)
                    options.onRun(kept);
                if (simulation.runs.size() > options.keptTrajectories)
                    static_cast<Trajectory &>(kept) = {};
            }
        }
        return simulation;
    }

    Simulation simulateWithExecutor(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    try
    {
        Result named = plan;
        named.planner = scenario.spatial && !plan.controls.empty() ? "SMAP" : plannerOf(scenario, plan);
        if (!hasControls(scenario, named))
            return simulatePath(scenario, named, options);
        const Simulator simulator(scenario, named, options.stop);
        const Random random = Random(options.seed).fork(UINT32_MAX);
        if (noiseOf(scenario) > 0.)
            return collectRuns(
                options, [&](std::size_t i, const StopCondition &stop) { return simulator.run(random.fork(i), stop); });
        const Run only = simulator.run(random, options.stop);
        return collectRuns(options, [&](std::size_t, const StopCondition &) { return Run(only); });
    }
    catch (const Stopped &)
    {
        return {};
    }
}  // namespace ompl_tamp::detail
