#pragma once

#include <ompl_tamp/symbolic/Plan.h>

namespace ompl_tamp::symbolic
{
    /** \brief As formatTimedPlan(), but each action waits only for the earlier ones that it depends on, so that
        independent actions overlap. The lines are in the order of their start times. */
    std::string formatSchedule(const Task &task, const FactSet &state, const Plan &plan);
}  // namespace ompl_tamp::symbolic
