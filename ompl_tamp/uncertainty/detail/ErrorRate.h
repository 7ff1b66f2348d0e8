#pragma once

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail
{
    inline double requireErrorRate(double rate)
    {
        return requireThat(rate >= 0. && rate < 0.5, "the error rate", rate,
                           "from 0 to under 0.5, where labels say nothing");
    }
}  // namespace ompl_tamp::detail
