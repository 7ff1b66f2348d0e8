#pragma once

#include <ompl_tamp/symbolic/Solver.h>

#include <map>

namespace ompl_tamp::symbolic
{
    /** \brief An external solver is missing, has failed, or has returned a wrong plan. */
    class SolverError : public Error
    {
    public:
        using Error::Error;
    };

    /** \brief How to call a PDDL planner and read its verdict. */
    struct ExternalProgram
    {
        /** \brief Fast Downward: `lama-first`, or A* with LM-cut for Effort::Optimal. By default `fast-downward.py` or
            `fast-downward` is looked for on PATH. */
        static ExternalProgram fastDownward(const std::string &program = "");

        /** \brief pyperplan: greedy search with the FF heuristic, or A* with LM-cut for Effort::Optimal. */
        static ExternalProgram pyperplan(const std::string &program = "");

        /** \brief Any planner, from a line such as `my-planner {domain} {problem} -o {plan}`. Spaces split it into
           words except inside quotes; no other character is special. Throws SolverError. */
        static ExternalProgram fromCommand(const std::string &line);

        std::string name{};                         ///< for messages
        std::vector<std::string> command{};         ///< may use `{domain}`, `{problem}` and `{plan}`
        std::vector<std::string> optimalCommand{};  ///< for Effort::Optimal; if empty, `command` is used
        std::string planFile{"{plan}"};             ///< where the plan appears, or with `.1`, `.2` and so on added
        std::map<int, Outcome> statuses{{0, Outcome::Solved}};  ///< what exit statuses mean; any other is a failure
        std::string
            unsolvableMessage{};  ///< printed by a program whose exit status does not tell that there is no plan
        bool stripsOnly{false};   ///< it takes no action costs, conditional effects, derived predicates or numbers
        bool takesNumericFluents{true};  ///< whether it takes numbers other than action costs
        bool optimalTakesAdl{true};      ///< whether `optimalCommand` takes conditional effects and derived predicates
    };

    /** \brief Solves queries by running a PDDL planner.

        The program runs without a shell in a private temporary folder, and is killed with all its children when the
        query's stop condition fires. It is given the query as ground PDDL, and its plan is validated before use.
        Answers are cached for as long as the task stays the same. */
    class ExternalSolver : public Solver
    {
    public:
        /** \brief Throws SolverError if the program cannot be found. */
        explicit ExternalSolver(ExternalProgram program);

        /** \brief Throws SolverError if the program fails or its plan is wrong. */
        Answer solve(const TaskPtr &task, const Query &given) override;

        std::string name() const override
        {
            return program_.name;
        }

    private:
        Answer ask(const Query &query) const;

        ExternalProgram program_;
        TaskPtr task_;
        std::map<std::vector<std::uint64_t>, Answer> cache_;
    };
}  // namespace ompl_tamp::symbolic
