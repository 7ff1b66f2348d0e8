#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::detail
{

    /** Follows a result's actions through a scenario's task, for the replay and the report. It reads the bindings by
        itself, so that it also checks the planner's reading. Without a task it knows `grasp` and `release`, and with
       one it knows those for a fixture's handle. */
    class TaskTrace
    {
    public:
        /** The names that an action is bound to, in lower case; empty where it has none. */
        struct Names
        {
            std::string grasp, release, onto, in, at, toolAt{};
            std::string move{}, by{};
            double to{0.};
            std::string robot{}, give{}, receiver{};
            /** For a step that is no action of the task: the fixture's link that the gripper takes, or else lets go. */
            std::string handle{};
            bool takesHandle{false};
        };

        /** Indices of the planar regions and objects that an action is bound to. */
        struct Bound
        {
            std::optional<std::size_t> at, grasp, release, in;
        };

        explicit TaskTrace(const Scenario &scenario);

        /** Throws Fault if the action cannot happen now. */
        Names advance(const Trajectory::Action &action);

        /** What any action of the task is bound to. */
        Names namesOf(symbolic::ActionId action) const;

        /** As advance(), with the names looked up in the planar world. */
        Bound apply(const Trajectory::Action &action);

        /** The scenario must have one. */
        const symbolic::Task &task() const
        {
            return *task_;
        }

        bool exists(std::size_t obstacle) const;

        /** Throws Fault unless the task's goal holds. */
        void checkGoal() const;

    private:
        const Scenario &scenario_;
        symbolic::TaskPtr task_;
        symbolic::FactSet facts_;
        std::vector<symbolic::Condition> conditions_;
    };
}  // namespace ompl_tamp::detail
