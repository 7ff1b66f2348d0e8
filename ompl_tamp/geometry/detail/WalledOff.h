#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/PlanarWorld.h>

namespace ompl_tamp::detail
{
    /** Whether the obstacles and cells of at least the probability `likely` keep `body`, at each of `starts`, from
        coming within `reach` of `goal`. It is a proof, for the largest disk inside the body. Throws Stopped. */
    bool isWalledOff(const PlanarWorld &world, double likely, const Shape &body, const std::vector<Vec2> &starts,
                     Vec2 goal, double reach, const StopCondition &stop);
}  // namespace ompl_tamp::detail
