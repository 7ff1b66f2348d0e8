#include <ompl_tamp/scenario/execution/BackingAway.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A link this near to an object, in m, can begin no motion. It backs away to that far, for a camera's error.
         */
        constexpr double TOUCHING = 3e-4, BACKED_AWAY = 0.01;

        /** The tool goes in steps of this length, in m, and at most so many: more than a finger is long. */
        constexpr double BACKING_STEP = 0.01;
        constexpr int MOST_BACKING_STEPS = 20;

        bool comesWithin(const KinematicTree &tree, const double *configuration, const PlacedSolid &solid, double gap)
        {
            const std::vector<Eigen::Isometry3d> poses = tree.partPoses(configuration);
            for (std::size_t i = 0; i < poses.size(); ++i)
                if (!tree.parts()[i].levers.empty() &&
                    !keepsGap(tree.parts()[i].placed.solid, poses[i], solid.solid, solid.pose, gap))
                    return true;
            return false;
        }
    }  // namespace

    std::optional<Scenario> backingAway(Scenario motion)
    {
        const Arm &robot = motion.spatial->arm;
        const std::vector<double> &start = motion.robot.start;
        SolidWorld world = *motion.solids;
        std::vector<PlacedSolid> touched;
        for (const NamedSolid &object : std::exchange(world.objects, {}))
            if (object.name == motion.robot.holding || motion.fixedLoads.count(object.name) > 0)
                world.objects.push_back(object);
            else if (comesWithin(*robot.tree, start.data(), object.placed, TOUCHING))
                touched.push_back(object.placed);
            else
                world.things.push_back({{{object.placed}, "object " + quote(object.name)}, 1., 0., object.name});
        if (touched.empty() || !robot.gripper)
            return std::nullopt;
        world.notes.clear();

        // The way that it came in, or else up, or else straight away from the object.
        const arm::InverseKinematics kinematics(robot, robot.gripper->link);
        const CollisionScene others(robot.tree, world.presentObstacles());
        const Eigen::Isometry3d tool = kinematics.forward(start.data());
        for (const Eigen::Vector3d &direction :
             {Eigen::Vector3d(-tool.linear() * robot.gripper->approach), Eigen::Vector3d(Eigen::Vector3d::UnitZ()),
              (tool.translation() - touched[0].bounds().center()).normalized()})
        {
            arm::Joints joints = arm::jointsOf(start);
            for (int step = 1; step <= MOST_BACKING_STEPS; ++step)
            {
                if (!kinematics.solve(Eigen::Translation3d(step * BACKING_STEP * direction) * tool, joints, {}) ||
                    others.findContact(joints.data()))
                    break;
                const auto isNear = [&](const PlacedSolid &object)
                { return comesWithin(*robot.tree, joints.data(), object, BACKED_AWAY); };
                if (std::none_of(touched.begin(), touched.end(), isNear))
                {
                    motion.robot.goal.assign(joints.begin(), joints.end());
                    motion.solids = std::make_shared<SolidWorld>(std::move(world));
                    return motion;
                }
            }
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail
