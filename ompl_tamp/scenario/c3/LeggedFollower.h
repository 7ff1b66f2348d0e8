#pragma once

#include <ompl_tamp/scenario/execution/Follower.h>

namespace ompl_tamp::detail
{
    /** C3's steps, for the executor to follow by the reactive layer. Throws Error if `plan` does not fit. */
    PreparedPlanPtr prepareSteps(const Scenario &scenario, const Result &plan);
}  // namespace ompl_tamp::detail
