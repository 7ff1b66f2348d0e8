#pragma once

#include <ompl_tamp/symbolic/Plan.h>

namespace ompl_tamp::symbolic::detail
{
    /** Deordering, as in Bäckström, "Computational Aspects of Reordering Plans". For each step of a plan, the earlier
        steps that must stay before it, since one of the two changes what the other reads or changes. Every order that
        keeps these is as valid as the plan, and ends in the same state. */
    std::vector<std::vector<std::size_t>> predecessorsIn(const Task &task, const Plan &plan);
}  // namespace ompl_tamp::symbolic::detail
