#pragma once

#include <ompl_tamp/reactive/detail/Pieces.h>

namespace ompl_tamp::detail::reactive
{
    /** The point that a piece retracts towards: within its parent, just outside the hull, or its own centroid. */
    Vec2 centerOf(const Piece &piece, const std::vector<Piece> &all);

    /** The convex region in which a piece's map acts: `core` grown by `width`, inside `hull` and off the convex
        `others`. If `pinned`, the two edges at the core's second corner stay in place. */
    Ring collarAround(const Ring &core, bool pinned, double width, const Ring &hull,
                      const std::vector<const Ring *> &others);
}  // namespace ompl_tamp::detail::reactive
