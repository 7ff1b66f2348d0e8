#pragma once

#include <ompl_tamp/planners/arm/detail/Timing.h>

namespace ompl_tamp::detail::arm
{
    /** How a robot that is moving at the start could come to rest. The search begins there. */
    struct Braking
    {
        Joints velocity;  ///< at the start
        std::vector<Ramp> ramps{};
        Situation end{};
        std::optional<Entry> entry{};  ///< if a path from `end` can be entered without the stop
    };

    /** It has no ramps for a robot at rest. Nothing if the stops that are tried touch something or pass a limit. */
    std::optional<Braking> brake(const Context &context, const ompl::control::SpaceInformation &si,
                                 const ompl::base::State *start);
}  // namespace ompl_tamp::detail::arm
