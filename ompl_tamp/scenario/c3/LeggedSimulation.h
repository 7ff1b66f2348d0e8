#pragma once

#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>

/** C3's plans, run by its Executor on a SimulatedMinitaur. */
namespace ompl_tamp::detail
{
    Simulation simulateLegged(const Scenario &scenario, const Result &plan, const SimulationOptions &options);

    /** `scenario` has no hidden obstacles. These runs replan as any other. */
    SuccessTest::Sampler rolloutsOfSteps(const Scenario &scenario, const Result &plan, const StopCondition &stop);

    /** Replays the waypoints, and puts any stated probability to fresh runs. */
    std::optional<std::string> findFaultInLeggedPlan(const Scenario &scenario, const Result &plan);

    inline std::vector<double> rowOf(const Pose2 &pose)
    {
        return {pose.position.x, pose.position.y, pose.heading};
    }

    /** Ends the rings that are showing at `time`, and shows these from then on. */
    void showRings(Layer &layer, const std::vector<Ring> &rings, double time);
}  // namespace ompl_tamp::detail
