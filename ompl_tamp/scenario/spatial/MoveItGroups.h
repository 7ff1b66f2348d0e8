#pragma once

#include <ompl_tamp/scenario/spatial/RobotFiles.h>

/** What the groups of a MoveIt package mean for a plan. Everything here throws FileError. */
namespace ompl_tamp::detail
{
    /** For a package, unless `options` has joints or a group: sets its joints to those of the groups that have a
        kinematics solver, or else of all groups. The joints of end effectors are left out. */
    void chooseArmJoints(const RobotFiles &files, UrdfOptions &options);

    /** The SRDF's state of that name. A package may use one name in several groups, such as one for each arm, and
        those states are joined. The joints that are not planned for are taken from them only if `holdsOthers`. */
    std::optional<JointValues> namedState(const RobotFiles &files, const UrdfOptions &options, const std::string &name,
                                          bool holdsOthers);
}  // namespace ompl_tamp::detail
