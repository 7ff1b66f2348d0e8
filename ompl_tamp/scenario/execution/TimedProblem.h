#pragma once

#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    /** For a scenario with obstacles that move. `still` is its problem without them, whose plans are then taken through
        them in space and time. Its SimpleSetup gets a planner that does both. */
    std::unique_ptr<Problem> makeTimedProblem(const Scenario &scenario, std::unique_ptr<Problem> still);
}  // namespace ompl_tamp::detail
