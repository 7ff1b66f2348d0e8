#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail::fleet
{
    /** The longest tick of which the step of each robot's model is a whole multiple. */
    struct Clock
    {
        /** Throws FileError if there is none of a useful length. */
        explicit Clock(const Scenario &fleet);

        double tick{0.};           ///< in s
        std::vector<int> strides;  ///< by robot, the ticks in its step
        int cycle{1};              ///< the fewest ticks after which all begin a step together
    };
}  // namespace ompl_tamp::detail::fleet
