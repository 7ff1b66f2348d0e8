#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <vector>

namespace ompl_tamp::detail
{
    /** How far a pose may be from one at rest: above it in metres, and tilted in radians. */
    struct SettlingRange
    {
        double height, tilt;
    };

    /** The pose in which an object rests: at its nearestRest(), straight down on the highest level top among `others`.
        It may rise onto a top that it has sunk into a little. If there is no such pose in range, it stays. */
    Eigen::Isometry3d settled(const PlacedSolid &object, const std::vector<PlacedSolid> &others, SettlingRange range);

    /** Settles measured objects among `fixed` solids, each pile from its bottom up. One that then overlaps a neighbour
        is moved clear of it by the shortest level shift, if there is one of at most the range's height. */
    void settleAll(std::vector<PlacedSolid *> objects, std::vector<PlacedSolid> fixed, SettlingRange range);
}  // namespace ompl_tamp::detail
