#pragma once

#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

/** Makes grippers of an SRDF's end effectors, by measuring their fingers. */
namespace ompl_tamp::detail
{
    struct EndEffector
    {
        std::string name;
        bool isOnArm{false};  ///< whether a joint that is planned for moves it
        std::optional<Gripper> gripper{};
        std::string fault{};  ///< why there is no gripper, and what the user can do about it
    };

    /** Gives `robot` a link `NAME_tool_point` for each end effector, between its finger pads. Fingers that have no
        position in `options.held` or `rest` are opened, and added to `rest`. Throws FileError. */
    std::vector<EndEffector> addEndEffectors(const RobotFiles &files, const UrdfOptions &options, JointValues &rest,
                                             UrdfRobot &robot);

    /** The one that is on the arm. If there is not exactly one, the result has only a `fault`. */
    EndEffector endEffectorOfArm(const std::vector<EndEffector> &hands);
}  // namespace ompl_tamp::detail
