#pragma once

#include <ompl_tamp/geometry/detail/ZoneIndex.h>
#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/task/detail/Bindings.h>
#include <ompl_tamp/task/detail/Scene.h>

namespace ompl_tamp::detail
{
    /** The rules and the geometry of a PickPlaceWorld, apart from OMPL's types of state and control. */
    class PickPlaceModel
    {
    public:
        struct Door
        {
            int obstacle;
            symbolic::Condition exists;
            std::vector<PlanarCollision::PiecePtr> pieces;
        };

        /** An object about its centroid. */
        struct Item
        {
            Shape shape;
            std::vector<Convex> pieces;
            std::vector<Convex> blocks{};  ///< what forks can run into, if the robot has any
        };

        PickPlaceModel(ompl::control::SpaceInformationPtr robot, const Shape &body, const PlanarWorld &world,
                       symbolic::TaskPtr task, const PickPlaceRules &rules);

        /** Works out the derived members. `before` may be the scene one action earlier. */
        ScenePtr complete(Scene scene, const Scene *before = nullptr) const;

        /** A lower bound, up to `cap`, on the gap from the robot and its load to all else, less the margin; negative on
         * overlap. */
        double clearance(const Scene &scene, const Pose2 &pose, double cap = UNLIMITED) const;

        /** The two parts of that: all but the gap between forks and objects, and that gap. */
        double clearanceBesideForks(const Scene &scene, const Frame2 &frame, double cap) const;
        double gapOfForks(const Scene &scene, const Frame2 &frame, double cap) const;

        /** What is nearest to the robot and its load, with no margin. */
        static Proximity nearest(const Scene &scene, const Pose2 &pose);

        /** The distance from `point` to the walls, up to `cap`, less the margin. */
        double roomAt(Vec2 point, double cap) const;

        /** The exact gap between the robot's body and a resting object. */
        double gapTo(const Scene &scene, const Pose2 &pose, int object) const
        {
            return gapTo(object, relative(scene.objects[object], pose));
        }

        /** The same, for a robot at `pose` in the object's frame. */
        double gapTo(int object, const Pose2 &pose) const;

        Shape objectAt(const Scene &scene, const Pose2 &pose, int object) const;

        bool canHappen(const Scene &scene, const ompl::base::State *robotState, symbolic::ActionId action) const;
        ScenePtr after(const Scene &scene, const Pose2 &pose, symbolic::ActionId action) const;

        /** Completes a scene in which the robot at `pose` has taken hold of `object`. */
        ScenePtr grasping(Scene next, const Pose2 &pose, int object, const Scene *before = nullptr) const;

        const ompl::control::SpaceInformationPtr robot;
        const Vehicle &vehicle;
        const Shape body;
        const std::optional<Shape> forks;
        const PlanarWorld world;
        const ZoneIndex zones{world.zones};
        const symbolic::TaskPtr task;
        const double reach, actionSpeed, margin;
        const std::function<double(Vec2)> marginAt;
        const std::map<std::string, ActionBinding> actions;  ///< as the rules gave them
        const ActionModels models;                           ///< likewise
        const std::vector<GroundBinding> bindings;
        const BuiltInActions builtIn;
        const std::vector<Convex> bodyPieces, forkPieces;
        const std::vector<Item> items;
        const std::vector<Door> doors;
        const double innerRadius, outerRadius;  ///< of the body, about the robot's position
        const double horizon;                   ///< clearances are measured up to this
        const std::optional<Box2> wheeledArea;  ///< if the robot is in a WheeledStateSpace
        const Box2 area;                        ///< that the position stays in, as far as the robot's space tells
        const std::shared_ptr<const PlanarCollision::Fixed> fixed;
        const PlanarIndex &walls;  ///< what no action can change
        const ScenePtr initial;

    private:
        double clearanceWithMargin(const PlanarCollision &collisions, const Frame2 &frame, double cap) const;
    };
}  // namespace ompl_tamp::detail
