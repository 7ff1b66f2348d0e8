#pragma once

#include <ompl_tamp/scenario/fleet/Schedule.h>

namespace ompl_tamp::detail::fleet
{
    /** A robot's route from its start to its goal round these too, or null. */
    using RouteFinder = std::function<RoutePtr(const std::vector<FootprintPtr> &obstacles)>;

    /** Puts a robot that was removed from the schedule back, on one route that is free, perhaps after a wait at its
        start, and that ends within `longest` steps. Where a route would meet another robot it is planned again with
        an obstacle there, as under the constraints of conflict-based search. */
    bool insertRoute(Schedule &schedule, std::size_t robot, int longest, std::vector<FootprintPtr> obstacles,
                     const RouteFinder &find, Random &random);
}  // namespace ompl_tamp::detail::fleet
