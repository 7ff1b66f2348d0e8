#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/Urdf.h>

namespace ompl_tamp
{
    /** \brief The robot that a MoveIt package describes. */
    struct MoveItConfig
    {
        /** \brief With the package's limits, and with a gripper if the arm has one end effector with two fingers. */
        Arm arm;

        /** \brief The SRDF's named states that give every joint that is planned for, as configurations. */
        std::map<std::string, std::vector<double>> states{};
    };

    /** \brief Reads the URDF, SRDF and joint limits that the package in \e folder names, and runs `xacro` where they
        need it. Unless \e options has a group or joints, the arm has those of all the groups that have a kinematics
        solver. Throws FileError. What was read in a way that the user may not expect is added to \e warnings. */
    MoveItConfig loadMoveItConfig(const std::filesystem::path &folder, UrdfOptions options = {},
                                  std::vector<std::string> *warnings = nullptr);
}  // namespace ompl_tamp
