#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <map>
#include <string>

namespace ompl_tamp
{
    /** \brief A solid that a task can refer to. */
    struct NamedSolid
    {
        std::string name;    ///< as the task refers to it
        PlacedSolid placed;  ///< in the world
    };

    /** \brief What surrounds an Arm, with z up. Names are matched in any letter case, as in PDDL. */
    struct ArmScene
    {
        std::vector<NamedSolid> obstacles{};  ///< their level faces can carry objects
        std::vector<NamedSolid> objects{};    ///< boxes, balls, cylinders, prisms and meshes
        std::vector<NamedSolid> regions{};    ///< boxes
        std::string holding{};                ///< the object that is in hand at the start, if any

        /** \brief By the name of an object or an obstacle, the standard deviation of its position on each axis, in m.
            A plan then has a probability of success. */
        std::map<std::string, double> sigmas{};

        /** \brief By the name of an object, the only poses of the tool point in its frame at which to grasp it. */
        std::map<std::string, std::vector<Eigen::Isometry3d>> grasps{};

        /** \brief Likewise, grasps that have failed. Any that differs from them is preferred. */
        std::map<std::string, std::vector<Eigen::Isometry3d>> failedGrasps{};
    };
}  // namespace ompl_tamp
