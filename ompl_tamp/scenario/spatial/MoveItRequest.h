#pragma once

#include <ompl_tamp/robots/arm/detail/GoalSet.h>
#include <ompl_tamp/scenario/spatial/RosMessages.h>

namespace ompl_tamp::detail
{
    /** One of a request's `goal_constraints`: on joints, or else on the pose of one link. */
    struct MoveItGoal
    {
        /** One for each primitive of the position's region. The robot is at `start`. */
        std::vector<ToolPose> toolPoses(const Frames &frames, const Arm &arm, const std::vector<double> &start) const;

        /** The room round `configuration`, which is at least `tolerance`. A joint that is not named is free. */
        arm::Target box(std::vector<double> configuration, const KinematicTree &tree, double tolerance) const;

        Yaml node;
        JointValues positions{}, below{}, above{};
    };

    /** A `moveit_msgs/MotionPlanRequest`. Everything here throws FileError. */
    struct MoveItRequest
    {
        /** Refuses, by name, what would change the problem and is not supported. */
        MoveItRequest(const std::filesystem::path &file, std::vector<std::string> &warnings);

        /** Its `path_constraints`, and its `max_cartesian_speed`. The robot is at its start in `frames`. */
        std::vector<PathConstraint> pathConstraints(const Frames &frames, const Arm &arm) const;

        /** Warns if the `workspace_parameters` would keep a base from a part of `area`. */
        void compareWorkspace(const Box2 &area, std::vector<std::string> &warnings) const;

        Yaml root;
        std::string group;
        std::vector<MoveItGoal> goals;  ///< any one will do
        std::optional<double> speedScale, accelerationScale;
    };
}  // namespace ompl_tamp::detail
