#pragma once

#include <ompl_tamp/geometry/Solid.h>

namespace ompl_tamp::detail
{
    /** At even density. Where the pieces of a mesh overlap, each counts. An open mesh is taken as a thin shell. */
    struct Mass
    {
        static Mass of(const Solid &solid);

        double volume;
        Eigen::Vector3d center;  ///< in the solid's frame
        bool isShell{false};
    };
}  // namespace ompl_tamp::detail
