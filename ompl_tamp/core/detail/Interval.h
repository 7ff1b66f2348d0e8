#pragma once

#include <ompl_tamp/core/Random.h>

namespace ompl_tamp::detail
{
    /** A range that a tuning value is drawn from, evenly. */
    struct Interval
    {
        double low, high;

        double draw(Random &random) const
        {
            return random.uniform(low, high);
        }
    };
}  // namespace ompl_tamp::detail
