#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>
#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp::detail::arm
{
    /** The first action should come before the second, because the other way round an object is in the way. */
    using Precedence = std::pair<symbolic::ActionId, symbolic::ActionId>;

    /** A plan that also leads from `situation` to the goal, with no banned action and at no greater cost in the task,
            but with less travel in straight lines between the places of its actions. It is a local search over the
       order of the plan's transfers and visits (Or-opt), and over which object or place each of them takes. It also
       leaves out the moves that an object can do without. A plan that holds two objects at once is first made to carry
       one at a time, at whatever cost. */
    symbolic::Plan shortenTravel(const Context &context, const Situation &situation, const symbolic::Plan &plan,
                                 const std::vector<symbolic::Ban> &bans, const std::vector<Precedence> &precedences);
}  // namespace ompl_tamp::detail::arm
