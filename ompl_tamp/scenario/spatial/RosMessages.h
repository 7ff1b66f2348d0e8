#pragma once

#include <ompl_tamp/scenario/detail/Yaml.h>
#include <ompl_tamp/scenario/spatial/Srdf.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

/** The messages that MoveIt's scenes and requests share, as YAML in the way that ROS prints them or Robowflex saves
    them. All throw FileError. */
namespace ompl_tamp::detail
{
    /** Poses in the world, by name. */
    using Frames = std::map<std::string, Eigen::Isometry3d>;

    /** What the readers of one scenario's MoveIt files have in common. */
    struct RosContext
    {
        const Packages &packages;
        std::vector<std::string> &warnings;
    };

    Eigen::Quaterniond readQuaternion(const Yaml &node);

    /** A Pose or a Transform. */
    Eigen::Isometry3d readRosPose(const Yaml &node);

    /** The text under `key`, which may be empty or left out. A frame's leading slash is dropped. */
    std::string readRosName(const Yaml &message, const char *key);

    /** The name in the message's header. */
    std::string frameOf(const Yaml &message);

    const Eigen::Isometry3d &lookUpFrame(const Yaml &message, const Frames &frames);

    /** Whether it holds anything but zeros, empty texts and empty lists. */
    bool isFilledIn(const Yaml &node);

    /** A cone is read as the cylinder that holds it. */
    Solid readPrimitive(const Yaml &node);
    bool isCone(const Yaml &primitive);

    /** A plane has no size, so it becomes a plate that no arm reaches round. Nothing if it has no normal. */
    std::optional<PlacedSolid> plateOf(const std::vector<double> &coefficients);

    struct CollisionObject
    {
        std::string id;
        Eigen::Isometry3d pose{Eigen::Isometry3d::Identity()};  ///< in the world
        std::vector<PlacedSolid> shapes{};                      ///< in the object's frame, as are the subframes
        Frames subframes{};

        std::vector<PlacedSolid> shapesIn(const Eigen::Isometry3d &frame) const;
    };

    enum class Operation
    {
        Add,
        Remove,
        Append,
        Move
    };

    /** That of a `moveit_msgs/CollisionObject`. */
    Operation operationOf(const Yaml &message);

    /** Does to `objects` what a `moveit_msgs/CollisionObject` asks. */
    void applyCollisionObject(const Yaml &message, const Frames &frames, std::vector<CollisionObject> &objects,
                              const RosContext &context);

    /** Adds the frames `id` and `id/subframe` of each. */
    Frames withFramesOf(const std::vector<CollisionObject> &objects, Frames frames);

    /** What one or more `moveit_msgs/RobotState` messages say. */
    struct RobotState
    {
        /** What the message gives takes the place of what was known. */
        void update(const Yaml &message, const Frames &fixedFrames, std::vector<std::string> &warnings);

        JointValues positions, velocities;
        std::optional<Eigen::Isometry3d> rootPose;  ///< of the virtual joint
        std::vector<Yaml> attachments;              ///< `moveit_msgs/AttachedCollisionObject` messages, in order
    };
}  // namespace ompl_tamp::detail
