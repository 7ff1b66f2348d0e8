#pragma once

#include <ompl_tamp/collision/spheres/detail/SphereKernel.h>

namespace ompl_tamp::detail::spheres
{
    /** Adds to `gradient`, for each variable, how the gap of the block's contact grows with it, in the last of the
        contact's lanes. It is that of the spheres and the boxes round the solids, and nothing if those give no
        direction. */
    void addGapGradient(const SphereRobot &robot, const Obstacles &obstacles, const Block &block, double *gradient);
}  // namespace ompl_tamp::detail::spheres
