#pragma once

#include <ompl_tamp/planners/c3/Contract.h>

/** Checks of what users hand to C3 and to its executor. Each throws std::invalid_argument. */
namespace ompl_tamp::detail::c3
{
    void requireSound(const C3Settings &settings);
    void requireSound(const Constraints &goal, std::size_t objectCount);
    void requireSound(const Step &step, const Terrain &terrain, const C3Settings &settings);
}  // namespace ompl_tamp::detail::c3
