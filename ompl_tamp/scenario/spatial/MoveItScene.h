#pragma once

#include <ompl_tamp/scenario/spatial/RosMessages.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

namespace ompl_tamp::detail
{
    /** A `moveit_msgs/PlanningScene` or a `.scene` file. Without a file it is empty, and a request may still attach
        objects. Everything here throws FileError. */
    class MoveItScene
    {
    public:
        /** `worldFrame` is another name for the world. */
        MoveItScene(const std::optional<std::filesystem::path> &file, std::string worldFrame,
                    const RosContext &context);

        /** Its `robot_state`, if it has one. */
        std::optional<Yaml> robotState() const;

        /** `known`, with the world and the scene's fixed frames. */
        Frames withFixedFrames(Frames known) const;

        /** Reads the objects, and adds to the robot what the scene and `state` say of it: the objects that are
           attached, the links that may touch, and their padding. `tree` is the robot so far, and it stands at `start`.
         */
        void load(const RobotState &state, const KinematicTree &tree, const std::vector<double> &start,
                  UrdfRobot &robot);

        std::vector<CollisionObject> objects;  ///< those that are not attached
        Frames frames;                         ///< all that a goal may be given in; links are as at the start

    private:
        struct Attachment
        {
            CollisionObject object;
            std::size_t link;
            std::vector<std::string> touchLinks;
        };

        void attach(const Yaml &message, const KinematicTree &tree);
        void addLinks(const Attachment &attachment, UrdfRobot &robot) const;
        void applyCollisionMatrix(const Yaml &matrix, UrdfRobot &robot) const;
        void applyPadding(const Yaml &scene, UrdfRobot &robot) const;

        std::optional<Yaml> root_;
        std::string worldFrame_;
        RosContext context_;
        std::vector<Attachment> attachments_;
    };
}  // namespace ompl_tamp::detail
