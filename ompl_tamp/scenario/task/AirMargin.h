#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** A flying robot among the scenario's solids. It keeps its own `margin` and the room that the scenario adds for
        errors. Both taper off towards a start, a goal or a region that lacks the room. */
    CollisionWorldPtr airWorldWithMargin(const Scenario &scenario);
}  // namespace ompl_tamp::detail
