#pragma once

#include <ompl_tamp/robots/arm/detail/GoalSet.h>

#include <map>

namespace ompl_tamp::detail
{
    /** What a RobotSpec cannot say of a robot that is a URDF file. */
    struct SpatialProblem
    {
        Arm arm;

        /** The goals that the files state, of which any one will do. They stand only while the robot's `goal` is
            `statedGoal`, since a program may change that. */
        std::vector<arm::Target> goals;
        std::vector<double> statedGoal;

        /** Empty if the robot has no goal. */
        std::vector<arm::Target> targetsFor(const std::vector<double> &goal, double tolerance) const
        {
            if (goal == statedGoal && !goals.empty())
                return goals;
            return goal.empty() ? std::vector<arm::Target>() : std::vector{arm::configurationTarget(goal, tolerance)};
        }
    };
}  // namespace ompl_tamp::detail
