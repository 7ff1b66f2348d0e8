#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp
{
    /** \brief Throws Error unless saveRosMessages() knows the scenario's robot: a URDF robot, or one that drives in
        the plane. */
    void requireRosRobot(const Scenario &scenario);

    /** \brief Writes a plan as YAML, in segments that end at its actions. Each holds a
        `trajectory_msgs/JointTrajectory` for an arm's joints, and a `nav_msgs/Path` for a base. Waypoints are given a
        clock within the robot's limits.

        Returns warnings about what it takes to run the messages. Throws Error, as it does if the robot cannot drive the
        path; the old file is then intact. */
    std::vector<std::string> saveRosMessages(const std::filesystem::path &file, const Scenario &scenario,
                                             const Trajectory &plan);

    /** \brief The same for a planner's result. For a policy or a legged robot's steps, it writes their run without
        noise. */
    std::vector<std::string> saveRosMessages(const std::filesystem::path &file, const Scenario &scenario,
                                             const Result &plan);
}  // namespace ompl_tamp
