#pragma once

#include <ompl_tamp/planners/arm/detail/Edges.h>

namespace ompl_tamp::detail::arm
{
    /** Shortens a path whose edges only seem free into one that is free in continuous time. If one of its edges is
        blocked and cannot be bypassed, the path is spoilt, and the number of that edge is returned. */
    std::optional<std::size_t> shortenAndProve(const Edges &edges, Path &path);
}  // namespace ompl_tamp::detail::arm
