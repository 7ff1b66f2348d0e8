#include <ompl_tamp/scenario/execution/Simulator.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/core/detail/ThreadPool.h>
#include <ompl_tamp/scenario/execution/Docking.h>
#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>
#include <ompl_tamp/scenario/execution/PathSimulation.h>
#include <ompl_tamp/scenario/execution/Reference.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/scenario/replay/Replay.h>

namespace ompl_tamp::detail
{
    namespace
    {

        constexpr unsigned STEPS_BETWEEN_POLLS = 64;

        /** A plan may do an action at the very edge of where it can happen, which the replay forgives by more. */
        constexpr double ACTION_SLACK = 5e-4;

        /** A simulated robot gives up after waiting for this many seconds. */
        constexpr double SIMULATED_PATIENCE = 120.;

        /** Each thread makes this many runs before they are handed on, which bounds the memory. */
        constexpr std::size_t RUNS_IN_A_BATCH = 8;

        PlanExecutorSettings settingsOfRun(Random random, const StopCondition &stop, bool mayReplan)
        {
            PlanExecutorSettings settings;
            settings.seed = static_cast<std::uint32_t>(random.fork(0).next());
            settings.stop = stop;
            settings.speedScale = 1.;  // a simulated arm is exact, and needs nothing for feedback
            settings.patience = SIMULATED_PATIENCE;
            if (!mayReplan)
                settings.maxReplans = 0;
            return settings;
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
    }  // namespace

    SimulatedRun::SimulatedRun(const Simulator &simulator, Random random, const StopCondition &stop, bool inFull)
      : executor(simulator.plan, settingsOfRun(random, stop, inFull))
      , truth_(simulator.plant.loop ? std::make_optional<WorldState>(simulator.plan->scenario, simulator.plan->scene)
                                    : std::nullopt)
      , plant(simulator.plant, world(), random)
      , state(simulator.plant.robot ? simulator.plant.truth.robot.start : simulator.plan->plan.states.front())
      , simulator_(simulator)
      , stop_(stop)
      , inFull_(inFull)
    {
        const std::vector<double> &planned = simulator.plan->plan.states.front();  // an arm's goes on with velocities
        state.insert(state.end(), planned.begin() + std::min(state.size(), planned.size()), planned.end());
        state.resize(planned.size());
        if (simulator.plant.loop)
            compensator.emplace(simulator.plant.loop, state);
        plant.sweep(state.data(), state.data());
        if (inFull)
            log.states.push_back(state);
    }

    void SimulatedRun::note(Run::Note::Kind kind, std::string text)
    {
        if (inFull_)
            log.notes.push_back({log.duration(), kind, std::move(text)});
    }

    void SimulatedRun::fail(std::string reason)
    {
        if (inFull_)
            OMPL_INFORM("The run failed: %s", printable(reason).c_str());
        log.reason = std::move(reason);
        abandon();
    }

    const Command &SimulatedRun::nextCommand()
    {
        observation_.state = state;
        for (std::string &obstacle : plant.sense(observation_))
            note(Run::Note::Kind::Seen, std::move(obstacle));
        if (!compensator)
            return executor.step(observation_);
        observation_.state = plant.measure(state);
        return compensator->step(executor, observation_);
    }

    bool SimulatedRun::performInTruth(const Command &command)
    {
        const Scenario &scenario = *simulator_.plan->scenario;
        const std::optional<symbolic::ActionId> id = scenario.grounded->findAction({command.action, command.args});
        TaskTrace trace(scenario);
        const Trajectory::Action named{command.action, command.args, 0};
        BoundAction action = bindAction(truth_->scene(), named, id, id ? trace.namesOf(*id) : trace.advance(named));
        action.model = ownModelOf(scenario, command.action);
        const bool handles = action.grasp >= 0 || action.release >= 0;
        const double speed = simulator_.plant.loop->hasDrivenRates ? std::abs(state[3]) : 0.;
        if ((handles && scenario.task && speed > scenario.task->actionSpeed + 1e-6) ||
            bindingShortfall(scenario, *simulator_.plant.robot, action, *truth_, state.data(), 0.) > ACTION_SLACK ||
            !truth_->modelAllows(action, state.data()))
            return false;
        truth_->apply(action, state.data());
        return true;
    }

    void SimulatedRun::runToNextAction()
    {
        for (unsigned steps = 1; !isOver(); ++steps)
        {
            if (steps % STEPS_BETWEEN_POLLS == 0 && stop_ && stop_())
                throw Stopped("stopped during a run");
            const Command &command = nextCommand();
            log.replans += static_cast<unsigned>(command.replanned.size());
            for (const std::string &cause : command.replanned)
            {
                OMPL_INFORM("Planned again, because %s", printable(cause).c_str());
                note(Run::Note::Kind::Replanned, cause);
            }
            if (command.kind == Command::Kind::Failed)
                return fail(command.reason);
            if (command.kind == Command::Kind::Reached)
            {
                if (compensator && !simulator_.plant.truth.robot.atGoal(state, 1e-7))
                    return fail("the robot was wrong about where it is");
                log.outcome = Run::Outcome::Reached;
                return abandon();
            }
            if (command.kind == Command::Kind::Action)
            {
                if (compensator && !performInTruth(command))
                    return fail(symbolic::Atom{command.action, command.args}.toString() +
                                " cannot happen where the robot really is");
                if (inFull_)
                    log.actions.push_back({command.action, command.args, log.controls.size()});
                return plant.rearrange();
            }
            const std::vector<double> &control = plant.move(state, command);
            if (!inFull_)
                continue;
            log.states.push_back(state);
            log.controls.push_back(control);
            log.durations.push_back(command.duration);
        }
    }

    Run Simulator::run(Random random, const StopCondition &stop) const
    {
        SimulatedRun run(*this, random, stop, true);
        while (!run.isOver())
            run.runToNextAction();
        const Scenario &truth = plant.truth;
        const bool armHit = plant.robot && !plant.testsContact() && truth.solids->hidesAnything() &&
                            replay(truth, run.log, CONTROLLED_RUN).contact;
        run.log.survival = armHit ? 0. : run.plant.survival();
        if (run.log.survival == 0.)
            run.log.outcome = Run::Outcome::Collided;
        return std::move(run.log);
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

    Simulation simulatePath(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    try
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
                               run.notes = followed.notes;
                               return run;
                           });
    }
    catch (const Stopped &)
    {
        return {};
    }

    Simulation simulateWithExecutor(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    try
    {
        const Simulator simulator(scenario, plan, options.stop);
        const Random random = Random(options.seed).fork(UINT32_MAX);
        if (runsDiffer(scenario))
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
