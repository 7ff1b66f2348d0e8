#pragma once

#include <ompl_tamp/scenario/Scenario.h>

/** A planar robot's `margin`, as further obstacles. So every planner keeps it without knowing of it. */
namespace ompl_tamp::detail
{
    /** What a planner takes to be in its way. */
    struct HaloRules
    {
        double solidFrom;  ///< what is less likely than this is a risk, and has no margin
        bool climbs;       ///< objects and low obstacles are there to be pushed or climbed, and have none either
    };

    /** Obstacles that cover all that is within the margin of a wall, a door or the bounds, and of the objects unless
        those can be moved. They are thinner near a start, a goal, an object or a region that lacks the room. */
    std::vector<Obstacle> haloOf(const Scenario &scenario, const HaloRules &rules);

    /** `scenario` with its halo after the other obstacles, and no `margin` left to keep. */
    Scenario withHalo(Scenario scenario, const HaloRules &rules);
}  // namespace ompl_tamp::detail
