#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** The robot's `noise`, or 0 if it has no such key. */
    double noiseOf(const Scenario &scenario);

    /** The deviations that the position and the heading gain in a second. */
    struct PoseNoise
    {
        double position{0.}, heading{0.};
    };

    /** Throws FileError for a robot that the noise is not defined for. */
    PoseNoise poseNoiseOf(const Scenario &scenario);
}  // namespace ompl_tamp::detail
