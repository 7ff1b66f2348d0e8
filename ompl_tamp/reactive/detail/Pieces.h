#pragma once

#include <ompl_tamp/geometry/detail/Area.h>

namespace ompl_tamp::detail::reactive
{

    /** A convex piece of an obstacle, to be retracted into its parent, into the hull, or into a disk. */
    struct Piece
    {
        static constexpr int HULL = -1, DISK = -2;

        Ring corners;  ///< anticlockwise; unless it becomes a disk, the first two bound the edge that it retracts into
        int parent;    ///< a later piece, HULL or DISK
        int depth;     ///< 1 for a root
    };

    /** Cuts what lies between an area and its convex hull into trees of pieces, each piece before its parent. */
    std::vector<Piece> cutIntoPieces(const Area &area, const Ring &hull);
}  // namespace ompl_tamp::detail::reactive
