#pragma once

#include <ompl_tamp/scenario/Urdf.h>
#include <ompl_tamp/scenario/spatial/JointLimitsFile.h>
#include <ompl_tamp/scenario/spatial/Srdf.h>

namespace ompl_tamp::detail
{
    /** The files that describe a robot, parsed. Everything here throws FileError. */
    struct RobotFiles
    {
        /** The URDF `file`, and the files that `options` names. If one is a xacro file, the packages around it are
            added to `options`. */
        static RobotFiles load(const std::filesystem::path &file, UrdfOptions &options,
                               std::vector<std::string> &warnings);

        /** The same for the MoveIt package in `folder`, which completes `options`. Unless it is empty, `file` takes
            the place of the package's URDF. */
        static RobotFiles loadPackage(const std::filesystem::path &folder, std::filesystem::path file,
                                      UrdfOptions &options, std::vector<std::string> &warnings);

        void moveWarningsTo(std::vector<std::string> &warnings) const;

        Xml urdf;
        std::optional<Srdf> srdf{};
        std::optional<JointLimitsFile> limits{};

        /** Whether they come from a MoveIt package, which always has an SRDF. */
        bool isPackage{false};

        /** The groups that have a solver in the package's `kinematics.yaml`. */
        std::vector<std::string> solvedGroups{};
    };
}  // namespace ompl_tamp::detail
