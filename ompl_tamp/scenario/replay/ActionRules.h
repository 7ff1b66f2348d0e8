#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>

namespace ompl_tamp::detail
{
    /** Does an arm's action at `state`. Throws Fault unless its binding and its model let it happen there. */
    void doByTheRules(const Scenario &scenario, ArmTrace &trace, const symbolic::Atom &action,
                      const ArmTrace::Bound &bound, const std::vector<double> &state);
}  // namespace ompl_tamp::detail
