#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** How to keep a robot out of the regions where it gets no fix, as far as its task allows. */
    struct Detour
    {
        std::vector<Shape> closed;  ///< boxes that cover those regions, but for a corridor along each way that it needs
        double reckoned{0.};        ///< the longest stretch of those ways without a fix, in m
    };

    /** The ways lead from the start to the goal, the objects and the other regions. They are the shortest on a grid, if
        a metre without a fix counts as many, and leave the robot `room` to each side where they can. */
    Detour findDetour(const Scenario &scenario, double room);

    /** `scenario` with these as further obstacles, after its own. */
    Scenario withClosed(Scenario scenario, const std::vector<Shape> &closed);
}  // namespace ompl_tamp::detail
