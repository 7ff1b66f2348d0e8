#pragma once

#include <ompl_tamp/geometry/detail/Lifting.h>
#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/robots/RobotModel.h>

namespace ompl_tamp::detail
{
    /** Anything in a scene that has a state of its own and links that move with it, whether it drives, flies or has
        joints. Threads may share it. */
    class SceneRobot
    {
    public:
        /** A link that can hold an object. */
        struct EndEffector
        {
            std::size_t link;
            Eigen::Isometry3d tool{Eigen::Isometry3d::Identity()};  ///< the tool point, in the link's frame
        };

        virtual ~SceneRobot() = default;

        /** In the world. A state may go on with velocities. */
        virtual std::vector<Eigen::Isometry3d> linkPoses(const double *state) const = 0;

        /** Moves each value that is past a limit onto it. */
        virtual void clamp(std::vector<double> &state) const = 0;

        /** Adds whole turns to each joint that has no limits, so that it is near its value in `before`. */
        virtual void unwrap(const std::vector<double> & /*before*/, std::vector<double> & /*state*/) const
        {
        }

        /** Itself as geometric planners see it, with a position that stays in `area` if it is in the plane. */
        virtual KinematicTreePtr asTree(const Box2 &area) const = 0;

        bool followsAnyPath{true};  ///< of that tree, or else a path is no use to it
        bool isPlanar{false};       ///< it moves among shapes, and not among solids
        RobotModelPtr dynamics;
        std::vector<EndEffector> endEffectors;
    };

    using SceneRobotPtr = std::shared_ptr<const SceneRobot>;

    /** Its links are the model's bodies, and the first can hold an object. */
    SceneRobotPtr makeSceneRobot(RobotModelPtr model);

    /** Its dynamics are a double integrator's, whose state is its positions and then its velocities. */
    SceneRobotPtr makeSceneRobot(const Arm &arm);

    /** That of its first body, at a height of zero unless it flies. */
    inline Eigen::Vector3d positionOf(const RobotModel &model, const double *state)
    {
        const Vec2 position = model.bodyPose(state, 0).position;
        return {position.x, position.y, model.positionSize() == 3 ? state[2] : 0.};
    }

    /** The pose of a robot in space: its position, turned by the rotation or the heading that follows that. */
    Eigen::Isometry3d flyingPose(const RobotModel &model, const double *state);
}  // namespace ompl_tamp::detail
