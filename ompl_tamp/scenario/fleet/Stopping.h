#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/fleet/Footprint.h>

#include <functional>

namespace ompl_tamp::detail::fleet
{
    /** A motion from `start` to an exact equilibrium, within the robot's limits and with a state for each step. It is
        the shortest that is found within `longest` seconds and that `accepts` takes. The method is single shooting: for
        each duration, Gauss-Newton steps change the controls as little as they can. */
    std::optional<Trajectory> findStop(const RobotModel &model, const State &start, double longest,
                                       const std::function<bool(const Trajectory &)> &accepts);
}  // namespace ompl_tamp::detail::fleet
