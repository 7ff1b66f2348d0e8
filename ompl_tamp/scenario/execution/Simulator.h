#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/execution/Compensator.h>
#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>
#include <ompl_tamp/scenario/execution/Plant.h>

namespace ompl_tamp::detail
{
    /** A robot with the scenario's noise, in the scenario's true world, driven by the executor. Threads can share it.
     */
    struct Simulator
    {
        /** `truth` must outlive this. Throws Error if `result` does not fit, and Stopped. */
        Simulator(const Scenario &truth, const Result &result, const StopCondition &stop)
          : plan(prepare(truth, result)), plant(truth, *plan, stop)
        {
        }

        /** Throws Stopped. */
        Run run(Random random, const StopCondition &stop) const;

        PreparedPlanPtr plan;
        PlantModel plant;
    };

    /** One run of a Simulator, while it is under way. */
    class SimulatedRun
    {
    public:
        /** Unless it is run `inFull`, it fails where it would replan, and keeps no log. `stop` must outlive it. */
        SimulatedRun(const Simulator &simulator, Random random, const StopCondition &stop, bool inFull);

        /** Ends after the action, or when the run is over. Throws Stopped. */
        void runToNextAction();

        void abandon()
        {
            ended_ = true;
        }

        bool isOver() const
        {
            return ended_ || plant.survival() == 0.;
        }

        /** The chance that it has succeeded. */
        double success() const
        {
            return log.outcome == Run::Outcome::Reached ? plant.survival() : 0.;
        }

        /** The objects and the facts as they really are. */
        const WorldState &world() const
        {
            return truth_ ? *truth_ : executor.world();
        }

        ExecutionMonitor executor;
        std::optional<Compensator> compensator;  ///< for an imperfect robot

    private:
        std::optional<WorldState> truth_;  ///< likewise, since its executor's belief is a little off

    public:
        Plant plant;
        std::vector<double> state;  ///< the true one
        Run log;

    private:
        const Command &nextCommand();
        void note(Run::Note::Kind kind, std::string text);
        void fail(std::string reason);

        /** Does an action where the imperfect robot really is. False if it cannot happen there. */
        bool performInTruth(const Command &command);

        const Simulator &simulator_;
        Observation observation_;
        const StopCondition &stop_;
        bool inFull_, ended_{false};
    };

    /** Makes the runs that `options` ask for on several threads, a few at a time, and hands them on in order. A stop
       ends it with those before the first that is missing, since the later ones would favour short runs. */
    Simulation collectRuns(const SimulationOptions &options,
                           const std::function<Run(std::size_t index, const StopCondition &)> &runOne);

    /** `simulate` for a geometric path. What a sensor leaves possible is drawn for each run, and the way that the
        executor took is put to it. */
    Simulation simulatePath(const Scenario &scenario, const Result &plan, const SimulationOptions &options);

    /** `simulate` for a plan that is followed with the robot's own controls. */
    Simulation simulateWithExecutor(const Scenario &scenario, const Result &plan, const SimulationOptions &options);
}  // namespace ompl_tamp::detail
