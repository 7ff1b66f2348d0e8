#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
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

    /** \brief Furniture with joints. A task refers to its links and its variables as `name/link` and `name/variable`.
     */
    struct Fixture
    {
        std::string name;             ///< without a slash
        KinematicTreePtr tree;        ///< placed in the world, as loadUrdf() does with an origin
        std::vector<double> start{};  ///< the value of each variable; if empty, zero or the nearest limit
    };

    /** \brief How far an object may ever lean. */
    struct TiltLimit
    {
        double angle;  ///< in rad
        /** \brief The direction in the object's frame that must stay near to straight up; by default, the one that is
                    up at the start. */
        std::optional<Eigen::Vector3d> up{};
    };

    /** \brief What surrounds an Arm, with z up. Names are matched in any letter case, as in PDDL. */
    struct ArmScene
    {
        std::vector<NamedSolid> obstacles{};  ///< their level faces can carry objects
        std::vector<NamedSolid> objects{};    ///< boxes, balls, cylinders, prisms and meshes
        std::vector<NamedSolid> regions{};    ///< boxes
        std::string holding{};  ///< the object, or the fixture's link, that is in hand at the start, if any

        /** \brief By the name of an object or an obstacle, the standard deviation of its position on each axis, in m.
            A plan then has a probability of success. */
        std::map<std::string, double> sigmas{};

        /** \brief By the name of an object, the only poses of the tool point in its frame at which to grasp it. */
        std::map<std::string, std::vector<Eigen::Isometry3d>> grasps{};

        /** \brief Likewise, grasps that have failed. Any that differs from them is preferred. */
        std::map<std::string, std::vector<Eigen::Isometry3d>> failedGrasps{};
        std::vector<Fixture> fixtures{};              ///< their links are obstacles, which actions can move
        std::map<std::string, TiltLimit> maxTilts{};  ///< by the name of an object
        std::map<std::string, double> masses{};       ///< likewise, in kg, for Arm::maxEffort
    };
}  // namespace ompl_tamp
