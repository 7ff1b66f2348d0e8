#pragma once

#include <ompl_tamp/geometry/Solid.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scene/detail/SceneRobot.h>

namespace ompl_tamp::detail
{
    /** What an OMPL.app file has beyond a Scenario. The scenario's planar world and body are only for the report. */
    struct AppProblem
    {
        Solid robot;  ///< about the mean of its vertices; in the plane, only x and y are shifted
        Solid world;
        bool isInSpace{false};
        Eigen::AlignedBox3d volume{};  ///< for the robot's origin
        double threshold{1e-6};

        /** The other keys of `[problem]`, such as `sampler` and `objective`. `problem.KEY` overrides one for a planner.
         */
        std::map<std::string, std::string> settings{};

        RobotModelPtr flyer{};  ///< a quadrotor or a blimp

        /** `state` is x y theta and any rates, x y z and a quaternion x y z w, or a flyer's. */
        Eigen::Isometry3d poseOf(const double *state) const
        {
            if (flyer)
                return flyingPose(*flyer, state);
            if (!isInSpace)
                return Eigen::Translation3d(state[0], state[1], 0.) *
                       Eigen::AngleAxisd(state[2], Eigen::Vector3d::UnitZ());
            return Eigen::Translation3d(state[0], state[1], state[2]) *
                   Eigen::Quaterniond(state[6], state[3], state[4], state[5]).normalized();
        }

        /** OMPL.app's distance from the goal, which weights the rates otherwise than our spaces. */
        double goalDistance(const double *state, const std::vector<double> &goal) const;

        bool collides(const double *state) const
        {
            return robot.collides(poseOf(state), world, Eigen::Isometry3d::Identity());
        }
    };

    /** Reads an OMPL.app `.cfg` file and its meshes. Throws FileError. */
    Scenario readAppFile(const std::filesystem::path &file);

    /** Gives `scenario` what the report needs to show these meshes. */
    void describeMeshes(const Mesh &robot, const Mesh &world, Scenario &scenario);

    /** The settings that a file may have, and why `value` is wrong for one, if it is. */
    const std::vector<std::string> &appSettingNames();
    std::optional<std::string> findAppSettingFault(const std::string &name, const std::string &value);
}  // namespace ompl_tamp::detail
