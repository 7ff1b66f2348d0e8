#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** A robot as the ROS export sees it: a base that follows poses, joints that follow a trajectory, or both. */
    struct RosRobot
    {
        std::size_t baseValues;           ///< that a state begins with
        std::vector<std::string> joints;  ///< whose positions follow those
        std::size_t leastValues;          ///< in a waypoint

        /** The plan with a duration for each step. */
        Trajectory (*withClock)(const Scenario &, const Trajectory &);

        /** The pose of the base at a share of one step of such a plan. */
        std::vector<double> (*poseInStep)(const Trajectory &, std::size_t step, double share);

        bool opensGripper{false};  ///< at a grasp and a release
        bool isSteered{false};     ///< the waypoints of a plan may be only what its controller aims at
        bool limitsJerk{false};    ///< so a plan with controls has no jumps in its accelerations
    };

    RosRobot rosArm(const Scenario &scenario);

    /** Throws Error unless it drives in the plane. */
    RosRobot rosVehicle(const Scenario &scenario);

    [[noreturn]] RosRobot noRosRobot(const Scenario &scenario);
}  // namespace ompl_tamp::detail
