#pragma once

#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::symbolic
{
    /** \brief Actions of one Task, in the order in which they are done. */
    using Plan = std::vector<ActionId>;

    /** \brief Reads a plan with one `(action arg ...)` a line. Comments, step numbers such as `3:` and durations such
        as `[1]` are skipped; findFlawInText() heeds them. Throws FileError, also for an action that can never be
        applied. */
    Plan loadPlan(const Task &task, const std::filesystem::path &file);

    /** \brief As loadPlan(), from the file's contents. */
    Plan parsePlan(const Task &task, const std::string &text);

    /** \brief One `(action arg ...)` a line. */
    std::string formatPlan(const Task &task, const Plan &plan);

    /** \brief One `START: (action arg ...) [DURATION]` a line, as PlanSys2 and VAL read it. The plan begins in
        \e state, and each action starts a little after the one before has ended. */
    std::string formatTimedPlan(const Task &task, const FactSet &state, const Plan &plan);

    /** \brief The sum of the actions' costs, from the initial state on. */
    double planCost(const Task &task, const Plan &plan);

    /** \brief The same from \e state on, which matters only if a cost depends on the state. */
    double planCost(const Task &task, const FactSet &state, const Plan &plan);

    /** \brief Why \e plan does not lead from \e state to the goal, or nothing if it does. */
    std::optional<std::string> findFlaw(const Task &task, const FactSet &state, const Plan &plan);

    /** \brief Why the plan in \e text does not solve the task, or nothing if it does. Its start times and durations
        count, and its actions may overlap. Throws FileError as parsePlan() does. */
    std::optional<std::string> findFlawInText(const Task &task, const std::string &text);
}  // namespace ompl_tamp::symbolic
