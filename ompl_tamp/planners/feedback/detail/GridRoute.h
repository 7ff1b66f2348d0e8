#pragma once

#include <ompl_tamp/uncertainty/detail/Hazards.h>

namespace ompl_tamp::detail
{
    /** The corners of a short route that keeps `roomy` clear where it can, by A* over the distance field; without the
       two ends. It is empty if the grid has no way. On a large map, uniform samples would take long to find a corridor,
       and longer to find the short one. `hazards` must be prepared. It goes round `shunned` where it can. Throws
       Stopped. */
    std::vector<Vec2> findGridRoute(const Hazards &hazards, Vec2 from, Vec2 to, double roomy,
                                    const std::vector<Shape> &shunned, const StopCondition &stop);
}  // namespace ompl_tamp::detail
