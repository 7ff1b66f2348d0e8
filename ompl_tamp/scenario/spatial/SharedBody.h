#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/Scenario.h>

/** A robot with two arms is listed once for each, with the same file at the same place. */
namespace ompl_tamp::detail
{
    bool shareBody(const Arm &first, const Arm &second);

    /** Leaves each arm only the shapes that no other arm moves. Throws FileError if two move the same link. */
    void divideSharedBodies(std::vector<Scenario> &members);

    /** By link, whether some joint moves it. */
    std::vector<bool> movingLinks(const KinematicTree &tree);

    /** The shapes of `other` that are an obstacle to `own`, which has a body that they share among its own links. */
    KinematicTreePtr asObstacleTo(const Arm &own, const Arm &other);
}  // namespace ompl_tamp::detail
