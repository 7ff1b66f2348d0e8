#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    struct ReplayFault
    {
        std::string what;
        std::size_t state;  ///< the last one that is sound
        bool contact;
    };

    /** Replays a trajectory with controls, and returns its first fault. Contact is judged on exact shapes, hidden
        obstacles included, and an overlap of under a millimetre is forgiven. Obstacles and cells with a probability of
        `solidFrom` or more count. */
    std::optional<ReplayFault> replay(const Scenario &scenario, const Trajectory &trajectory, double solidFrom);
}  // namespace ompl_tamp::detail
