#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** Gives a clock to a plan that has only waypoints. Each function throws Error if the robot cannot follow them. */
namespace ompl_tamp::detail
{
    /** A trajectory with accelerations as its controls, which keeps exactly to the straight edges. Each edge has a
        trapezoidal velocity profile within the arm's limits, from rest to rest. */
    Trajectory timeArmPath(const Scenario &scenario, const Trajectory &path);

    /** Poses and durations for a robot in the plane. One with wheels turns on the spot to face along each edge. */
    Trajectory timePlanarPath(const Scenario &scenario, const Trajectory &path);

    /** What the executor of `plan` does without noise or hidden obstacles, if it gives the robot controls. The
        waypoints of a policy are only what its controller aims at. */
    std::optional<Trajectory> nominalRun(const Scenario &scenario, const Result &plan);
}  // namespace ompl_tamp::detail
