#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::detail
{
    /** A fault in a result, as opposed to one in the scenario. */
    class Fault : public Error
    {
    public:
        using Error::Error;
    };

    /** Follows a result's actions through a scenario's task, for the replay and the report. It reads the bindings by
        itself, so that it also checks the planner's reading. Without a task it knows `grasp` and `release`. */
    class TaskTrace
    {
    public:
        /** Indices of the regions and objects that an action is bound to. */
        struct Bound
        {
            std::optional<std::size_t> at, grasp, release, in;
        };

        explicit TaskTrace(const Scenario &scenario);

        /** Throws Fault if the action cannot happen now. */
        Bound apply(const Trajectory::Action &action);

        bool exists(std::size_t obstacle) const;
        std::vector<std::string> unmetGoals() const;

    private:
        Bound bind(const symbolic::Atom &action) const;

        const Scenario &scenario_;
        symbolic::TaskPtr task_;
        symbolic::FactSet facts_;
        std::vector<symbolic::Condition> conditions_;
    };
}  // namespace ompl_tamp::detail
