#pragma once

#include <ompl_tamp/geometry/Solid.h>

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
        std::vector<NamedSolid> obstacles{};  ///< the level top of a box or a cylinder can carry objects
        std::vector<NamedSolid> objects{};    ///< boxes, cylinders and meshes; a mesh stands and is held as its bounds
        std::vector<NamedSolid> regions{};    ///< boxes
        std::string holding{};                ///< the object that is in hand at the start, if any
    };
}  // namespace ompl_tamp
