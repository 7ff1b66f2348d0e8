#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/symbolic/Condition.h>

#include <filesystem>
#include <optional>
#include <string>

namespace ompl_tamp::symbolic
{
    namespace detail
    {
        struct GroundTask;
    }

    /** \brief A predicate or an action, applied to objects. A Task returns these in lower case and takes any case. */
    struct Atom
    {
        std::string name;
        std::vector<std::string> args;

        /** \brief As PDDL writes it: `(pick a p1)`. */
        std::string toString() const;
    };

    /** \brief A predicate or an action as the domain declares it. Parameters are named without their `?`. */
    struct Signature
    {
        std::string name;
        std::vector<std::string> parameters;
    };

    class Task;
    using TaskPtr = std::shared_ptr<const Task>;

    /** \brief A grounded PDDL task. It never changes, so threads can share it.

        Its facts are the atoms that actions can change, and its actions are those that may become applicable, whether
        or not the goal needs them. States and ids given to a task must be that task's. */
    class Task
    {
    public:
        /** \brief Reads and grounds two files. Throws FileError, or Stopped once \e stop fires. */
        static TaskPtr load(const std::filesystem::path &domain, const std::filesystem::path &problem,
                            const StopCondition &stop = {});

        /** \brief As load(), from the files' contents. */
        static TaskPtr parse(const std::string &domain, const std::string &problem, const StopCondition &stop = {});

        /** \brief The number of facts, which is the size of every state. */
        std::size_t factCount() const;

        /** \brief The number of ground actions. */
        std::size_t actionCount() const;

        /** \brief A fact's predicate and arguments. */
        Atom fact(FactId id) const;

        /** \brief An action's schema and arguments. */
        Atom action(ActionId id) const;

        /** \brief Nothing if the atom is unknown or can never change. */
        std::optional<FactId> findFact(const Atom &atom) const;

        /** \brief Nothing if the action is unknown or can never be applied. */
        std::optional<ActionId> findAction(const Atom &atom) const;

        /** \brief The problem's `:init`. */
        const FactSet &initialState() const;

        /** \brief Whether the problem's `:goal` holds. */
        bool isGoal(const FactSet &state) const;

        /** \brief The goal's top-level conjuncts that do not hold, as PDDL text. */
        std::vector<std::string> unmetGoals(const FactSet &state) const;

        /** \brief Whether the action's precondition holds. */
        bool isApplicable(ActionId action, const FactSet &state) const;

        /** \brief In ascending order. */
        std::vector<ActionId> applicableActions(const FactSet &state) const;

        /** \brief The state after \e action. The precondition is not checked. */
        FactSet apply(ActionId action, const FactSet &state) const;

        /** \brief What the action adds to `(total-cost)`, or 1 if the problem has no `:metric`. */
        double cost(ActionId action) const;

        /** \brief The domain's actions. */
        const std::vector<Signature> &schemas() const;

        /** \brief The domain's predicates. */
        const std::vector<Signature> &predicates() const;

        /** \brief The domain's constants, then the problem's objects. */
        const std::vector<std::string> &objects() const;

        /** \brief Compiles a formula such as `(forall (?d - door) (not (closed ?d)))`. Throws Error if it is faulty. */
        Condition parseCondition(const std::string &text) const;

    private:
        friend struct detail::GroundTask;

        explicit Task(std::shared_ptr<const detail::GroundTask> ground);

        std::shared_ptr<const detail::GroundTask> ground_;
    };
}  // namespace ompl_tamp::symbolic
