#pragma once

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail
{
    /** A rate of zero is raised to this, so that the evidence of a label stays finite. */
    constexpr double LEAST_ERROR_RATE = 1e-12;

    inline double requireErrorRate(double rate)
    {
        return requireThat(rate >= 0. && rate < 0.5, "the error rate", rate,
                           "from 0 to under 0.5, where labels say nothing");
    }
}  // namespace ompl_tamp::detail
