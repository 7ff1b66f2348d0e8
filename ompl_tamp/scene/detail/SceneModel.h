#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/scene/detail/SceneRobot.h>
#include <ompl_tamp/scene/detail/SceneState.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    /** All of a scene that is constant: its robots, and the objects and regions of a world in the plane or in space.
        Names are matched in any letter case, as in PDDL. Threads may share it. */
    class SceneModel
    {
    public:
        /** It has one of the two shapes, in its own frame. That of an outline is at its centroid. */
        struct Object
        {
            std::string name;
            std::optional<Shape> outline{};
            std::optional<Solid> solid{};
        };

        /** Where a release leaves an object. */
        struct Place
        {
            std::optional<std::size_t> region{};  ///< that holds all of it
            std::string support{};                ///< the object or obstacle that it rests on; empty for any obstacle
        };

        /** At the start each robot is at its one of `starts`, and each object is where its world has it. */
        SceneModel(std::vector<SceneRobotPtr> robots, std::vector<std::vector<double>> starts, const PlanarWorld &plane,
                   std::shared_ptr<const SolidWorld> solids);

        std::optional<std::size_t> findObject(const std::string &name) const;
        std::optional<std::size_t> findRegion(const std::string &name) const;

        /** Throws std::invalid_argument if there is none. */
        std::size_t objectNamed(const std::string &name) const;

        /** The link of a robot's first end effector. Throws Error if it has none. */
        LinkId handOf(std::size_t robot) const;

        /** Of a link, or with none of the world. */
        Eigen::Isometry3d frameOf(const SceneState &state, const std::optional<LinkId> &link) const;

        /** In the world. */
        Eigen::Isometry3d poseOf(const SceneState &state, std::size_t object) const;

        /** Whether a robot carries it, and not a fixture or the world. */
        bool isOnRobot(const Attachment &attachment) const
        {
            return attachment.parent && attachment.parent->robot < robots.size();
        }

        /** The thing must be a fixture's link. */
        LinkId linkOf(const SolidWorld::Thing &thing) const;

        /** With the fixtures where the state has them. */
        std::shared_ptr<const SolidWorld> solidsIn(const SceneState &state) const;

        /** Gives the object another parent, and leaves it where it is. */
        void attach(SceneState &state, std::size_t object, const std::optional<LinkId> &parent) const;

        /** A planar object's shape at `pose`. */
        Shape outlineAt(std::size_t object, const Eigen::Isometry3d &pose) const;

        /** How far outside a region a point is; not positive inside it. */
        double distanceToRegion(std::size_t region, const Eigen::Vector3d &point) const;

        /** Whether the object lies at the place. A solid may be off by `tolerance`, in m. */
        bool liesAt(const SceneState &state, std::size_t object, const Place &place, double tolerance) const;

        const std::vector<SceneRobotPtr> robots;
        const std::shared_ptr<const SolidWorld> solids;
        std::vector<Object> objects;
        SceneState start;

    private:
        /** A box if there is one, and else an area of the plane. */
        struct Area
        {
            std::string name;
            std::optional<Shape> outline{};
            std::optional<PlacedSolid> box{};
        };

        bool isInside(const Area &region, std::size_t object, const Eigen::Isometry3d &pose, double tolerance) const;
        bool restsOn(const SceneState &state, std::size_t object, const std::string &support, double tolerance) const;

        std::vector<Area> regions_;
    };

    using SceneModelPtr = std::shared_ptr<const SceneModel>;
}  // namespace ompl_tamp::detail
