#pragma once

#include <Eigen/Geometry>

#include <vector>

namespace ompl_tamp::detail::arm
{
    /** Open fingers seen from above, in metres. */
    struct Jaws
    {
        double opening;
        double reach;  ///< from the middle between them to where a neighbour may begin
    };

    struct Slot
    {
        Eigen::Vector2d center;
        double room;  ///< how much of the jaws' reach its packing leaves free, along the better axis
    };

    /** Slots for the first of some rectangles of these `sizes`, each of which leaves room for the rest in `area`,
        beside those that are `taken`. They come from bottom-left packing, which fills from the low end of x. The
        packings that leave the jaws most room come first, and of those the ones with the widest gaps. */
    std::vector<Slot> packFirst(const Eigen::AlignedBox2d &area, const std::vector<Eigen::AlignedBox2d> &taken,
                                const std::vector<Eigen::Vector2d> &sizes, const Jaws &jaws);
}  // namespace ompl_tamp::detail::arm
