#pragma once

#include <ompl_tamp/symbolic/Solver.h>
#include <ompl_tamp/task/detail/Roles.h>

namespace ompl_tamp::detail
{
    /** The robots of a task. */
    struct Crew
    {
        Names names;              ///< which are objects of the task too
        std::vector<Role> roles;  ///< by action

        /** About how long a robot takes to get to an action and do it, after `last` or else from where it starts. */
        std::function<double(int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next)> secondsFor;
    };

    /** A plan for the same query whose jobs are shared among the robots, so that it finishes soon if they work at once.
        A job is one robot's actions until the facts that name it are again as they were, as from loading to unloading.
        It is list scheduling: the robot that would finish some job first gets it, with its name in place of the
       other's. The result has the jobs whole, in the order in which they would begin. If that gives no valid plan, it
       is `plan`. */
    symbolic::Plan shareJobs(const symbolic::Task &task, const symbolic::Query &query, const Crew &crew,
                             const symbolic::Plan &plan);
}  // namespace ompl_tamp::detail
