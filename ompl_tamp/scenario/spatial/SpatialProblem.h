#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/spatial/OctomapFile.h>
#include <ompl_tamp/task/arm/ArmScene.h>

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
            std::string name{};
            bool known{true};
        };

        Arm arm;
        std::optional<ToolPose> toolGoal;
        std::vector<Thing> things;
        std::optional<Octomap> octomap;
        std::vector<NamedSolid> objects, regions;
        std::string holding;

        bool hidesAnything() const
        {
            return std::any_of(things.begin(), things.end(),
                               [](const Thing &thing) { return !thing.known && thing.probability > 0.; });
        }
    };
}  // namespace ompl_tamp::detail
