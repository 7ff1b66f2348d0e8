#pragma once

#include <Eigen/Geometry>

#include <cstdint>

namespace ompl_tamp::detail
{
    /** A node of a binary hierarchy of boxes, which is stored in depth-first order. */
    struct BoxNode
    {
        Eigen::AlignedBox3d box;
        std::uint32_t first, last;  ///< it holds the items from `first` to before `last`
        std::uint32_t next;         ///< the node after all of its descendants
    };
}  // namespace ompl_tamp::detail
