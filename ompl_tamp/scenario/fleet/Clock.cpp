#include <ompl_tamp/scenario/fleet/Clock.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>

#include <numeric>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** In ticks. A control of the joint space holds each robot's controls for a whole cycle. */
        constexpr int LONGEST_CYCLE = 1000;

        /** A ratio of two steps that is this near a whole number differs from it only by rounding. */
        constexpr double RATIO_ROUNDING = 1e-9;
    }  // namespace

    Clock::Clock(const Scenario &fleet)
    {
        std::vector<double> steps;
        for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
            steps.push_back(specOf(fleet, robot).model()->description().step);
        const double shortest = *std::min_element(steps.begin(), steps.end());
        for (int parts = 1; parts <= LONGEST_CYCLE; ++parts)
        {
            tick = shortest / parts;
            strides.clear();
            cycle = 1;
            for (const double step : steps)
                if (const double ratio = step / tick; std::abs(ratio - std::round(ratio)) < RATIO_ROUNDING &&
                                                      std::max<double>(ratio, cycle) <= LONGEST_CYCLE)
                    cycle = std::lcm(cycle, strides.emplace_back(static_cast<int>(std::lround(ratio))));
            if (strides.size() == steps.size() && cycle <= LONGEST_CYCLE)
                return;
        }
        refuseForFleet(fleet, "scenario.robots",
                       "types whose steps do not line up within " + std::to_string(LONGEST_CYCLE) + " common ticks");
    }
}  // namespace ompl_tamp::detail::fleet
