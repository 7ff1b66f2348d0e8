#include <ompl_tamp/scenario/roadmap/ToolGoal.h>

#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    Table toolGoalConfigurations(const Scenario &scenario, const CollisionScene &scene, std::uint32_t seed)
    {
        constexpr std::size_t wanted = 16, attempts = 2000;
        const SpatialProblem &problem = *scenario.spatial;
        const ToolPose tool = problem.toolGoal.value_or(ToolPose());
        const arm::InverseKinematics kinematics(problem.arm, tool.link);
        Random random(seed);
        Table free, blocked;
        for (std::size_t attempt = 0; attempt < attempts && free.size() < wanted; ++attempt)
        {
            arm::Joints joints = arm::jointsOf(scenario.robot.start);
            if (attempt > 0)
                kinematics.randomize(joints, random);
            if (attempt > 0 && problem.arm.base != Arm::Base::Fixed)
                kinematics.placeBase(tool.pose.translation(), joints, random);
            if (kinematics.solve(tool, joints, attempt % 2 == 1))
                (scene.isFree(joints.data()) ? free : blocked)
                    .emplace_back(joints.data(), joints.data() + joints.size());
        }
        blocked.resize(std::min<std::size_t>(blocked.size(), 1));
        return free.empty() ? blocked : free;
    }

    bool reachesToolGoal(const Scenario &scenario, const double *configuration)
    {
        const Arm &arm = scenario.spatial->arm;
        const ToolPose tool = scenario.spatial->toolGoal.value_or(ToolPose());
        const auto &links = arm.tree->links();
        const auto link =
            std::find_if(links.begin(), links.end(), [&](const KinematicTree::Link &l) { return l.name == tool.link; });
        Eigen::Isometry3d pose = arm.tree->linkPoses(configuration)[link - links.begin()];
        if (arm.gripper && arm.gripper->link == tool.link)
            pose.translate(arm.gripper->offset * arm.gripper->approach);
        return (pose.translation() - tool.pose.translation()).norm() <= tool.positionTolerance + 1e-5 &&
               Eigen::Quaterniond(pose.linear()).angularDistance(Eigen::Quaterniond(tool.pose.linear())) <=
                   tool.angleTolerance + 1e-5;
    }
}  // namespace ompl_tamp::detail
