#pragma once

#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp::symbolic::detail
{
    /** A copy of `task`, with the same ids, in which a plan may not end where the conditions of any of `bans` hold.
        The bans' actions are ignored. */
    TaskPtr narrowGoal(const Task &task, const std::vector<Ban> &bans);
}  // namespace ompl_tamp::symbolic::detail
