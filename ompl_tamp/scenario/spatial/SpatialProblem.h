#pragma once

#include <ompl_tamp/robots/arm/detail/GoalSet.h>

#include <map>

namespace ompl_tamp::detail
{
    /** The limit on a variable's jerk, of an arm that has been read from a file. */
    inline double jerkLimitOf(const Arm &arm, std::size_t variable)
    {
        return std::min(arm.maxJerk[variable], arm.tree->variables()[variable].jerk);
    }

    inline bool limitsJerk(const Arm &arm)
    {
        for (std::size_t i = 0; i < arm.maxJerk.size(); ++i)
            if (jerkLimitOf(arm, i) < UNLIMITED)
                return true;
        return false;
    }

    /** What a RobotSpec cannot say of a robot that is a URDF file. */
    struct SpatialProblem
    {
        Arm arm;

        /** The goals that the files state, of which any one will do. They stand only while the robot's `goal` is
            `statedGoal`, since a program may change that. */
        std::vector<arm::Target> goals;
        std::vector<double> statedGoal;

        /** By the name of an action, as its binding spells it. */
        std::map<std::string, std::vector<PathConstraint>> actionConstraints;

        bool standsIn{false};  ///< for a robot that drives or flies, of which it has only the shapes

        /** Empty if the robot has no goal. */
        std::vector<arm::Target> targetsFor(const std::vector<double> &goal, double tolerance) const
        {
            if (goal == statedGoal && !goals.empty())
                return goals;
            return goal.empty() ? std::vector<arm::Target>() : std::vector{arm::configurationTarget(goal, tolerance)};
        }
    };
}  // namespace ompl_tamp::detail
