#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Touching what was only observed is no fault, since the observation may be wrong, unless the path is all but sure
        to be obstructed or is less likely to be free than the result states, or else than the scenario asks. No sensor
       model or planner has a part in this. The path must have passed the replay. */
    std::optional<std::string> auditRisk(const Scenario &scenario, const Result &result);

    /** The same for an arm's timed trajectory. */
    std::optional<std::string> auditArmRisk(const Scenario &scenario, const Result &result);
}  // namespace ompl_tamp::detail
