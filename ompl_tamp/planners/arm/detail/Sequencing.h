#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>
#include <ompl_tamp/symbolic/Solver.h>
#include <ompl_tamp/task/detail/TravelModel.h>

namespace ompl_tamp::detail::arm
{
    /** A plan that also leads from `situation` to the goal, with no banned action and at no greater cost in the task.
        It leaves out the moves that an object can do without, keeps to the precedences where it can, and is then given
        to shortenTravel(). A plan that holds two objects at once is first made to carry one at a time, at whatever
        cost. */
    symbolic::Plan sequence(const Context &context, const Situation &situation, const symbolic::Plan &plan,
                            const std::vector<symbolic::Ban> &bans, const std::vector<Precedence> &precedences);
}  // namespace ompl_tamp::detail::arm
