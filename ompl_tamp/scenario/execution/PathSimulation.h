#pragma once

#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp::detail
{

    /** Each run follows the waypoints in a world that is drawn from what the sensor leaves possible. */
    Simulation simulateGeometricPlan(const Scenario &scenario, const Result &plan, const SimulationOptions &options);
}  // namespace ompl_tamp::detail
