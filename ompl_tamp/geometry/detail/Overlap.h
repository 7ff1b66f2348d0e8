#pragma once

#include <ompl_tamp/geometry/detail/Convex.h>

namespace ompl_tamp::detail
{
    /** Whether a convex piece of one shape is more than `depth` inside a piece of the other. */
    inline bool overlapByMoreThan(double depth, const Shape &a, const Shape &b)
    {
        if ((a.centroid() - b.centroid()).norm() > a.radius() + b.radius() || a.distance(b) > 0.)
            return false;
        const std::vector<Convex> others = decompose(b);
        for (const Convex &piece : decompose(a))
            for (const Convex &other : others)
                if (separation(piece, other) < -depth)
                    return true;
        return false;
    }
}  // namespace ompl_tamp::detail
