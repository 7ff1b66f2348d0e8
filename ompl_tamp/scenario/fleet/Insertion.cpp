#include <ompl_tamp/scenario/fleet/Insertion.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** A route is bent round at most so many places, each with up to this much room, in m. */
        constexpr int MOST_BENDS = 6;
        constexpr double BEND_ROOM = 0.15;
    }  // namespace

    bool insertRoute(Schedule &schedule, std::size_t robot, int longest, std::vector<FootprintPtr> obstacles,
                     const RouteFinder &find, Random &random)
    {
        for (int bends = 0; bends <= MOST_BENDS; ++bends)
        {
            const RoutePtr route = find(obstacles);
            if (!route || route->steps() > longest)
                return false;
            const int longestWait =
                route->isAtRest[0] ? std::min(longest - route->steps(), schedule.stepAfterAll(robot)) : 0;
            for (int delay = 0; delay <= longestWait; ++delay)
                if (schedule.findMeetings(robot, *route, delay).empty())
                {
                    schedule.put(robot, route, delay);
                    return true;
                }
            if (bends == MOST_BENDS)
                break;
            const std::vector<const Footprint *> met = schedule.findMeetings(robot, *route, 0);
            obstacles.push_back(
                std::make_shared<Footprint>(met[random.index(met.size())]->grown(random.uniform(0., BEND_ROOM))));
        }
        return false;
    }
}  // namespace ompl_tamp::detail::fleet
