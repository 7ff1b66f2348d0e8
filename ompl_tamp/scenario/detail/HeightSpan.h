#pragma once

#include <algorithm>

namespace ompl_tamp::detail
{
    /** The heights that something takes up, such as a robot on the floor of an airspace. */
    struct HeightSpan
    {
        /** The room between the two; negative if they overlap. */
        double gapTo(const HeightSpan &other) const
        {
            return std::max(low - other.high, other.low - high);
        }

        double low{0.}, high{0.};
    };
}  // namespace ompl_tamp::detail
