#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Whether a URDF robot meets one of its goals, or has none, by the tree's own forward kinematics. */
    bool meetsArmGoal(const Scenario &scenario, const std::vector<double> &configuration);
}  // namespace ompl_tamp::detail
