#include <ompl_tamp/scenario/c3/LeggedSimulation.h>

#include <ompl_tamp/scenario/c3/ImperfectGait.h>
#include <ompl_tamp/scenario/c3/LeggedScene.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Few, because each takes tens of milliseconds. */
        constexpr unsigned CHECKED_LEGGED_RUNS = 24;

        /** Draws what the navigator knows, as it comes to know it. */
        struct RunDrawing
        {
            Layer component{"Robot's component", Layer::Kind::Areas}, seen{"Discovered obstacles", Layer::Kind::Points};
            std::shared_ptr<const std::vector<Ring>> shown{};
            std::size_t drawn{0};

            void update(const Navigator &navigator, double time)
            {
                if (const auto rings = navigator.getComponent(); rings && rings != shown)
                    showRings(component, *(shown = rings), time);
                const std::vector<Vec2> &points = navigator.getSightings();
                if (drawn < points.size() && (seen.items.empty() || time > seen.items.back().from + 0.25))
                    seen.items.push_back({{}, {}, time});
                for (; drawn < points.size(); ++drawn)
                    seen.items.back().points.push_back(points[drawn]);
            }
        };

        /** Notes when the first return of a scan lies on each hidden obstacle. */
        class SightingNotes
        {
        public:
            explicit SightingNotes(const PlanarWorld &world) : world_(world), wasSeen_(world.obstacles.size())
            {
            }

            void update(const std::vector<Vec2> &sightings, double time, std::vector<Run::Note> &notes)
            {
                constexpr double ON_OUTLINE = 0.05;  // in m, for a robot that is a little wrong about where it is
                for (; next_ < sightings.size(); ++next_)
                    for (std::size_t i = 0; i < wasSeen_.size(); ++i)
                        if (const Obstacle &obstacle = world_.obstacles[i];
                            !obstacle.known && !wasSeen_[i] &&
                            obstacle.shape.signedDistance(sightings[next_]) < ON_OUTLINE)
                        {
                            wasSeen_[i] = true;
                            notes.push_back({time, Run::Note::Kind::Seen, world_.obstacleLabel(i)});
                        }
            }

        private:
            const PlanarWorld &world_;
            std::vector<bool> wasSeen_;
            std::size_t next_{0};
        };

        /** With nothing hidden, every return would be explained by what the robot knows. */
        struct ScanningIfNeeded : SimulatedMinitaur
        {
            using SimulatedMinitaur::SimulatedMinitaur;

            RangeScan scan() const override
            {
                return scans ? SimulatedMinitaur::scan() : RangeScan();
            }

            bool scans{true};
        };

        Terrain withWholeReach(const LeggedScene &scene)
        {
            if (!scene.loop)
                return scene.terrain;
            MinitaurParameters robot = scene.terrain.robot();
            robot.reach = MinitaurParameters().reach;
            return Terrain(scene.terrain.world(), robot);
        }

        /** What many runs of one plan share. */
        class LeggedSimulator
        {
        public:
            LeggedSimulator(const Scenario &scenario, const Result &plan)
              : scene_(asPlannedFor(scenario, plan))
              , robot_(scenario.robot)
              , truth_(withWholeReach(scene_))
              , steps_(scene_.stepsOf(plan))
              , settings_(scene_.executorSettings(plan))
            {
                requireSight(scenario, plan);
                const auto &obstacles = scenario.world.obstacles;
                hidesAnything_ = std::any_of(obstacles.begin(), obstacles.end(),
                                             [](const Obstacle &o) { return !o.known && o.probability > 0.; });
                if (plan.tables.count("passable") == 0)
                    return;
                PlanarWorld doubtful =
                    withoutObstacles(scenario, [](const Obstacle &o) { return o.probability == 1.; }).world;
                doubtful.objects.clear();
                const double radius = scene_.terrain.robot().radius;
                doubtful.bounds = doubtful.bounds.grown(radius);
                passable_.emplace(doubtful, Shape::circle({}, radius), 0.);
            }

            Run run(Random random, const StopCondition &stop, std::vector<Layer> *layers = nullptr) const
            {
                ScanningIfNeeded robot(truth_, scene_.start, scene_.gait, random.fork(0));
                robot.scans = hidesAnything_;
                RunDrawing drawing;
                Exposure exposure;
                ExecutorSettings settings = settings_;
                settings.seed = random.next();
                settings.stop = stop;
                Run run;
                SightingNotes sightings(truth_.world());
                const auto now = [&] { return static_cast<double>(robot.getTicks().size()) * robot.period(); };
                settings.onTick = [&](const Navigator &navigator)
                {
                    sightings.update(navigator.getSightings(), now(), run.notes);
                    if (layers != nullptr)
                        drawing.update(navigator, now());
                };
                settings.onBreach = [&](const std::string &breach) {
                    run.notes.push_back({now(), Run::Note::Kind::Replanned, breach});
                };
                if (passable_)
                    settings.observe = [&, last = scene_.start.robot](const Configuration & /*belief*/) mutable
                    {
                        const Configuration &here = robot.getConfiguration();
                        expose(std::exchange(last, here.robot), here, exposure);
                        return std::string();
                    };
                const Execution execution = execute(robot, settings, random.fork(1));
                // A replanning that is stopped looks like one that has failed.
                if (!execution.reached && stop && stop())
                    throw Stopped("stopped during a run");
                if (layers != nullptr)
                    *layers = drawing.seen.items.empty() ? std::vector{drawing.component}
                                                         : std::vector{drawing.component, drawing.seen};
                for (const std::string &breach : execution.breaches)
                    OMPL_INFORM("C3: planned again after a breach in %s", breach.c_str());
                if (!execution.reached)
                {
                    run.reason = robot.getContact().value_or(execution.reason);
                    OMPL_INFORM("C3: the run failed: %s", run.reason.c_str());
                }
                run.outcome = execution.reached    ? Run::Outcome::Reached
                              : robot.getContact() ? Run::Outcome::Collided
                                                   : Run::Outcome::Failed;
                run.survival = exposure.survival();
                run.replans = execution.breaches.size();
                const double ticks = std::max(1., static_cast<double>(execution.ticks));
                run.figures["pulled_back_share"] = static_cast<double>(execution.pulledBackTicks) / ticks;
                run.figures["subgoal_share"] = static_cast<double>(execution.subgoalTicks) / ticks;
                run.states.push_back(rowOf(scene_.start.robot));
                for (const SimulatedMinitaur::Tick &tick : robot.getTicks())
                {
                    run.states.push_back(rowOf(tick.end));
                    run.controls.push_back({tick.velocity.forward, tick.velocity.turn});
                    run.durations.push_back(robot.period());
                }
                for (const auto &[transition, tick] : robot.getEvents())
                    run.actions.push_back(scene_.actionOf(transition.action, transition.subject, tick));
                return run;
            }

        private:
            Execution execute(SimulatedMinitaur &robot, const ExecutorSettings &settings, Random random) const
            {
                const Executor executor(scene_.terrain, scene_.goal, settings);
                if (!scene_.loop)
                    return executor.run(robot, scene_.start, steps_);
                ImperfectGait imperfect(robot, *scene_.loop, random);
                Execution execution = executor.run(imperfect, scene_.start, steps_);
                if (execution.reached && !(imperfect.settle() && meetsGoals(robot.getConfiguration())))
                {
                    execution.reached = false;
                    execution.reason = "the robot was wrong about where it is";
                }
                return execution;
            }

            bool meetsGoals(const Configuration &end) const
            {
                const std::vector<MovableObject> &objects = scene_.terrain.world().objects;
                for (std::size_t i = 0; i < objects.size(); ++i)
                    if (objects[i].goal &&
                        (end.objects[i].position - *objects[i].goal).norm() > objects[i].goalTolerance)
                        return false;
                return robot_.atGoal(rowOf(end.robot));
            }

            /** Heights are left out, which can only lower the chance. */
            void expose(const Pose2 &from, const Configuration &to, Exposure &exposure) const
            {
                passable_->sweep(from, to.robot, exposure);
                if (to.held != Configuration::NOTHING)
                    passable_->sweep(
                        Footprint(scene_.terrain.objectShape(to.held).placed(relative(to.robot, to.objects[to.held])),
                                  0.),
                        from, to.robot, exposure);
            }

            LeggedScene scene_;
            RobotSpec robot_;
            Terrain truth_;
            std::vector<Step> steps_;
            ExecutorSettings settings_;
            bool hidesAnything_;
            std::optional<Hazards> passable_;  ///< if the plan takes its chances with anything
        };
    }  // namespace

    void showRings(Layer &layer, const std::vector<Ring> &rings, double time)
    {
        for (auto item = layer.items.rbegin(); item != layer.items.rend() && item->until == UNLIMITED; ++item)
            item->until = time;
        for (const Ring &ring : rings)
            layer.items.push_back({ring, {}, time});
    }

    Simulation simulateLegged(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    {
        if (const auto fault = replay(withoutPassable(withoutHiddenObstacles(scenario), plan), plan, LEGGED_PLAN).fault)
            throw Error("the plan does not fit the scenario: " + *fault);
        const LeggedSimulator simulator(scenario, plan);
        std::vector<Layer> layers;
        Simulation simulation =
            collectRuns(options, [&](std::size_t i, const StopCondition &stop)
                        { return simulator.run(Random(options.seed).fork(i), stop, i == 0 ? &layers : nullptr); });
        simulation.layers = std::move(layers);
        return simulation;
    }

    SuccessTest::Sampler rolloutsOfSteps(const Scenario &scenario, const Result &plan, const StopCondition & /*stop*/)
    {
        const auto simulator = std::make_shared<LeggedSimulator>(scenario, plan);
        const auto one = [simulator](Random random, std::size_t /*count*/, const StopCondition &stop)
        {
            const Run run = simulator->run(random, stop);
            return std::vector{run.outcome == Run::Outcome::Reached ? run.survival : 0.};
        };
        return {one, 1};
    }

    std::optional<std::string> findFaultInLeggedPlan(const Scenario &scenario, const Result &plan)
    {
        if (auto fault = replay(withoutPassable(scenario, plan), plan, LEGGED_PLAN).fault;
            fault || !takesChances(scenario, plan))
            return fault;
        const LeggedSimulator simulator(scenario, plan);
        return findFalseClaim(scenario, plan, CHECKED_LEGGED_RUNS,
                              [&](Random random)
                              { return replay(scenario, simulator.run(random, {}), LEGGED_RUN).survival; });
    }
}  // namespace ompl_tamp::detail
