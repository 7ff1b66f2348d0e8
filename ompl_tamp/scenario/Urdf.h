#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>

#include <filesystem>
#include <map>

namespace ompl_tamp
{
    /** \brief What a URDF file leaves open. */
    struct UrdfOptions
    {
        /** \brief It says which links may touch. Without one, those that nearly always do may. */
        std::filesystem::path srdf;

        /** \brief The folder of each package that `package://` names. Others are looked for above the URDF file, and
            then in ROS_PACKAGE_PATH and AMENT_PREFIX_PATH. */
        std::map<std::string, std::filesystem::path> packages;

        /** \brief The joints to plan for, in the order of a configuration. By default, in the file's order, all that
            move, mimic no other, and are neither held nor passive. */
        std::vector<std::string> joints;

        /** \brief Positions for joints that are not planned for. The others stay at 0, or at the limit nearest to it.
         */
        std::map<std::string, double> held;

        /** \brief If given, a configuration begins with x, y and heading of a base that drives within this area. */
        std::optional<Box2> planarBase;

        /** \brief Where the root link is in the world, or on the base. */
        Eigen::Isometry3d origin{Eigen::Isometry3d::Identity()};

        /** \brief A group of the SRDF, whose joints take the place of \e joints. */
        std::string group{};

        /** \brief MoveIt's `joint_limits.yaml`, for the joints' ranges, speeds and accelerations. */
        std::filesystem::path jointLimits{};

        /** \brief The `NAME:=VALUE` arguments for `xacro`, which is run on a file whose name ends in `.xacro`. */
        std::map<std::string, std::string> xacroArguments{};
    };

    /** \brief Reads a robot's joints and collision shapes. Throws FileError, which names the file, the line and the
        cause. What was read in a way that the user may not expect is added to \e warnings. */
    KinematicTreePtr loadUrdf(const std::filesystem::path &file, const UrdfOptions &options = {},
                              std::vector<std::string> *warnings = nullptr);
}  // namespace ompl_tamp
