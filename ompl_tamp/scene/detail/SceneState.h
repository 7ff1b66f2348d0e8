#pragma once

#include <ompl_tamp/symbolic/FactSet.h>

#include <Eigen/Geometry>

#include <optional>

namespace ompl_tamp::detail
{
    /** A link of one of a scene's robots, or of its fixtures, which are numbered after those. */
    struct LinkId
    {
        std::size_t robot, link;

        bool operator==(const LinkId &other) const
        {
            return robot == other.robot && link == other.link;
        }
    };

    /** Where an object is. A grasp or a release is a change of its parent. */
    struct Attachment
    {
        std::optional<LinkId> parent;  ///< none for the world
        Eigen::Isometry3d pose;        ///< in the parent's frame
    };

    /** A gripper's hold on a fixture, whose joints then follow the hand. */
    struct HandleHold
    {
        std::size_t thing;       ///< the handle, among the world's things
        Eigen::Isometry3d hand;  ///< the gripper's link, in the handle's frame
    };

    /** All of a scene that changes. A SceneModel says what it means. */
    struct SceneState
    {
        std::vector<std::vector<double>> robots;  ///< the state of each
        std::vector<Attachment> objects;
        symbolic::FactSet facts{};
        std::vector<std::vector<double>> fixtures{};  ///< the values of the variables of each
        std::optional<HandleHold> handle{};

        /** The first object that is attached to the link. */
        std::optional<std::size_t> heldBy(const LinkId &link) const
        {
            for (std::size_t i = 0; i < objects.size(); ++i)
                if (objects[i].parent == link)
                    return i;
            return std::nullopt;
        }
    };
}  // namespace ompl_tamp::detail
