#pragma once

#include <ompl_tamp/symbolic/Plan.h>

namespace ompl_tamp::symbolic
{
    /** \brief Forbids an action in every state where all of \e whileTrue are true and all of \e whileFalse are false.
        With both empty it is forbidden everywhere. An action can have several bans. */
    struct Ban
    {
        ActionId action{};                 ///< what is forbidden
        std::vector<FactId> whileTrue{};   ///< facts that must all hold for the ban to apply
        std::vector<FactId> whileFalse{};  ///< facts of which none may hold

        /** \brief Whether the actions and both lists are the same, in the same order. */
        bool operator==(const Ban &other) const
        {
            return action == other.action && whileTrue == other.whileTrue && whileFalse == other.whileFalse;
        }
    };

    /** \brief How hard a solver works for a cheap plan. */
    enum class Effort
    {
        Fast,    ///< any plan, soon
        Short,   ///< a bounded amount of further work for a cheaper plan
        Optimal  ///< the cheapest plan, however long that takes
    };

    /** \brief Asks for a plan from any state to the task's goal. */
    struct Query
    {
        FactSet state{};                   ///< to plan from
        std::vector<Ban> bans{};           ///< what the plan must not do
        std::vector<ActionId> notFirst{};  ///< may be used, but not as the plan's first action
        Effort effort{Effort::Fast};       ///< how short the plan should be
        StopCondition stop{};              ///< ends the search early
    };

    /** \brief How a query ended. */
    enum class Outcome
    {
        Solved,
        Unsolvable,  ///< it is proved that there is no plan
        OutOfTime,   ///< the stop condition fired
        GaveUp       ///< memory ran out, or an incomplete solver found nothing
    };

    /** \brief A solver's reply. */
    struct Answer
    {
        Outcome outcome{Outcome::GaveUp};  ///< whether there is a plan
        Plan plan{};                       ///< the actions, in order
        std::string reason{};              ///< why there is no plan, for people to read
    };

    /** \brief Finds symbolic plans. A solver keeps what it has learnt about its last task, so give each thread its
        own. */
    class Solver
    {
    public:
        virtual ~Solver() = default;

        /** \brief Throws std::invalid_argument if the query's state or ids do not fit the task. */
        virtual Answer solve(const TaskPtr &task, const Query &query) = 0;

        /** \brief For messages. */
        virtual std::string name() const
        {
            return "custom";
        }
    };

    /** \brief How a planner keeps a solver. */
    using SolverPtr = std::shared_ptr<Solver>;

    /** \brief The solver that \e spec names: `builtin`, `fast-downward` or `pyperplan`; one of the last two followed by
        `=` and the program's path; or a command line with `{domain}`, `{problem}` and `{plan}`. Throws Error. */
    SolverPtr makeSolver(const std::string &spec);
}  // namespace ompl_tamp::symbolic
