#pragma once

#include <ompl_tamp/robots/arm/detail/GoalSet.h>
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
        std::vector<double> startVelocity;  ///< empty at rest

        /** The goals that the files state, of which any one will do. They stand only while the robot's `goal` is
            `statedGoal`, since a program may change that. */
        std::vector<arm::Target> goals;
        std::vector<double> statedGoal;

        std::vector<Thing> things;
        std::optional<Octomap> octomap;
        std::vector<NamedSolid> objects, regions;
        std::string holding;

        /** Empty if the robot has no goal. */
        std::vector<arm::Target> targetsFor(const std::vector<double> &goal, double tolerance) const
        {
            if (goal.empty() || (goal == statedGoal && !goals.empty()))
                return goal == statedGoal ? goals : std::vector<arm::Target>();
            return {arm::configurationTarget(goal, tolerance)};
        }

        bool hidesAnything() const
        {
            return std::any_of(things.begin(), things.end(),
                               [](const Thing &thing) { return !thing.known && thing.probability > 0.; });
        }
    };
}  // namespace ompl_tamp::detail
