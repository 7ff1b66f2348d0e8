#include <ompl_tamp/scenario/replay/GoalRules.h>

#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr double POSE_SLACK = 1e-5, JOINT_SLACK = 1e-6;

        bool holdsPosition(const ToolPose &goal, const Eigen::Vector3d &position)
        {
            if (!goal.region)
                return (position - goal.pose.translation()).norm() <= goal.positionTolerance + POSE_SLACK;
            const Eigen::Array3d local = (goal.region->pose.inverse() * position).cwiseAbs(),
                                 half = goal.region->solid.bounds().max().array() + POSE_SLACK;
            switch (goal.region->solid.kind())
            {
                case Solid::Kind::Sphere:
                    return local.matrix().norm() <= half.x();
                case Solid::Kind::Cylinder:
                    return std::hypot(local.x(), local.y()) <= half.x() && local.z() <= half.z();
                default:
                    return (local <= half).all();
            }
        }

        bool holdsOrientation(const ToolPose &goal, const Eigen::Matrix3d &orientation)
        {
            const Eigen::AngleAxisd turn(orientation * goal.pose.linear().transpose());
            if (!goal.axisTolerances)
                return turn.angle() <= goal.angleTolerance + POSE_SLACK;
            Eigen::Vector3d errors;
            if (goal.rotationVectorAxes)
                errors = goal.rotationVectorAxes->transpose() * turn.axis() * turn.angle();
            else
            {
                // The turns about x and y bring z to where it points, and the turn about z is what is left.
                const Eigen::Matrix3d error = goal.pose.linear().transpose() * orientation;
                const Eigen::Vector3d z = error.col(2);
                errors.head<2>() << std::atan2(-z.y(), z.z()), std::atan2(z.x(), z.tail<2>().norm());
                const Eigen::Quaterniond tilt = Eigen::AngleAxisd(errors.x(), Eigen::Vector3d::UnitX()) *
                                                Eigen::AngleAxisd(errors.y(), Eigen::Vector3d::UnitY());
                errors.z() = Eigen::AngleAxisd(tilt.inverse() * error).angle();
            }
            return (errors.array().abs() <= goal.axisTolerances->array() + POSE_SLACK).all();
        }

        bool meetsTarget(const Arm &arm, const arm::Target &target, double tolerance,
                         const std::vector<double> &configuration)
        {
            for (std::size_t k = 0; k < target.configuration.size(); ++k)
                if (const double error = arm.tree->change(k, target.configuration[k], configuration[k]);
                    std::abs(error) > tolerance + JOINT_SLACK &&
                    (target.below.empty() || error < -target.below[k] - JOINT_SLACK ||
                     error > target.above[k] + JOINT_SLACK))
                    return false;
            if (!target.tool)
                return true;
            const ToolPose &goal = *target.tool;
            const auto &links = arm.tree->links();
            const auto link = std::find_if(links.begin(), links.end(),
                                           [&](const KinematicTree::Link &l) { return l.name == goal.link; });
            Eigen::Isometry3d pose = arm.tree->linkPoses(configuration.data())[link - links.begin()];
            if (arm.gripper && arm.gripper->link == goal.link)
                pose.translate(arm.gripper->offset * arm.gripper->approach);
            return holdsPosition(goal, pose * goal.offset) && holdsOrientation(goal, pose.linear());
        }
    }  // namespace

    bool meetsArmGoal(const Scenario &scenario, const std::vector<double> &configuration)
    {
        const SpatialProblem &problem = *scenario.spatial;
        const double tolerance = scenario.robot.otherTolerance;
        const std::vector<arm::Target> targets = problem.targetsFor(scenario.robot.goal, tolerance);
        return targets.empty() || std::any_of(targets.begin(), targets.end(),
                                              [&](const arm::Target &target)
                                              { return meetsTarget(problem.arm, target, tolerance, configuration); });
    }
}  // namespace ompl_tamp::detail
