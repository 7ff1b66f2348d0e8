#pragma once

#include <ompl_tamp/geometry/Shape.h>

/** A rectangle that forks can enter. Its open sides are numbered as its edges, each by the vertex that it begins at. */
namespace ompl_tamp::detail
{
    /** How much wider than the forks a pallet's opening is on each side, in m. */
    constexpr double FORK_PLAY = 0.05;

    bool isRectangle(const Shape &shape);

    /** The middle of one side, facing inwards. */
    Pose2 entryOf(const Shape &pallet, std::size_t side);

    /** What `forks` can run into: a block at each corner, and a board along each side that is not open. An object
        without open sides is solid. */
    std::vector<Shape> solidPartsOf(const Shape &object, const std::vector<std::size_t> &openSides, const Shape &forks);

    /** Whether the `forks` of a robot at `pose` point into one of the open sides, and are at least halfway in. */
    bool areForksIn(const Shape &pallet, const std::vector<std::size_t> &openSides, const Shape &forks,
                    const Pose2 &pose);
}  // namespace ompl_tamp::detail
