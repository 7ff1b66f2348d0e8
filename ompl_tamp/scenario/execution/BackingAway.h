#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** If an arm touches objects at the start of `motion`, which has no task: the same scenario without those, with a
        goal at which the tool has drawn back clear of them. The other resting objects become obstacles. */
    std::optional<Scenario> backingAway(Scenario motion);
}  // namespace ompl_tamp::detail
