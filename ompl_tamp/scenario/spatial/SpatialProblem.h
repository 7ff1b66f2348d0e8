#pragma once

#include <ompl_tamp/scenario/spatial/OctomapFile.h>

namespace ompl_tamp::detail
{
    /** The robot and the world of a scenario whose robot is a URDF file. */
    struct SpatialProblem
    {
        struct Thing
        {
            SolidObstacle obstacle;
            double probability{1.};
            std::optional<double> sigma{};  ///< if it differs from the sensor's
        };

        KinematicTreePtr robot;
        std::vector<Thing> things;
        std::optional<Octomap> octomap;
    };
}  // namespace ompl_tamp::detail
