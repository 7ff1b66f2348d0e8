#pragma once

#include <ompl_tamp/planners/arm/detail/Timing.h>

namespace ompl_tamp::detail::arm
{
    /** How a robot that is moving at the start comes to rest. */
    struct Braking
    {
        Joints velocity;  ///< at the start
        std::vector<Ramp> ramps{};
        Situation end{};
    };

    /** It has no ramps for a robot at rest. Nothing if the stops that are tried touch something or pass a limit. */
    std::optional<Braking> brake(const Context &context, const ompl::control::SpaceInformation &si,
                                 const ompl::base::State *start);
}  // namespace ompl_tamp::detail::arm
