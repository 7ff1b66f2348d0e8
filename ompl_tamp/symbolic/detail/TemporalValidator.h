#pragma once

#include <ompl_tamp/symbolic/detail/TimedSteps.h>

namespace ompl_tamp::symbolic::detail
{
    /** Why the steps do not solve the task, by the semantics of Fox and Long, "PDDL2.1: An Extension to PDDL for
        Expressing Temporal Planning Domains". It interprets the actions as they were read, so they may overlap. A step
        without a start begins a little after the one before it has ended. */
    std::optional<std::string> findFlawInTime(const Task &task, const std::vector<TimedStep> &steps);
}  // namespace ompl_tamp::symbolic::detail
