#pragma once

#include <ompl_tamp/scenario/fleet/Schedule.h>

namespace ompl_tamp::detail::fleet
{
    /** Shortens a schedule without actions by large neighbourhood search, as in Li et al., "Anytime Multi-Agent Path
        Finding via Large Neighborhood Search". A few robots are taken out, and each gets one new route from its start.
         Each gain is given to `offer`. It ends once gains have dried up, or throws Stopped. */
    void reroute(const std::vector<Mobile> &robots, Schedule schedule, const ProblemOptions &options, Random &random,
                 const std::function<void(Trajectory)> &offer);
}  // namespace ompl_tamp::detail::fleet
