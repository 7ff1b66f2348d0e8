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

    /** The pose in which an object rests: on its most nearly level face, straight down on the highest level top of a
     * box or a cylinder among `others`. It may rise onto a top that it has sunk into a little. If there is no such pose
     * in range, it stays. */
    Eigen::Isometry3d settled(const PlacedSolid &object, const std::vector<PlacedSolid> &others, SettlingRange range);
}  // namespace ompl_tamp::detail
