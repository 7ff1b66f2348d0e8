#pragma once

#include <ompl_tamp/scenario/live/LiveRobot.h>

namespace ompl_tamp::detail
{
    /** See Scene::clearance(). It is given a whole configuration. Threads may share it. */
    using ClearanceFunction = std::function<double(const std::vector<double> &)>;

    /** It borrows `robot`. */
    ClearanceFunction clearanceIn(const Scenario &scenario, const LiveRobot &robot);
}  // namespace ompl_tamp::detail
