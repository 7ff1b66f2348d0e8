#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/symbolic/Condition.h>

#include <filesystem>
#include <optional>
#include <string>

namespace ompl_tamp::symbolic
{
    /** \brief A predicate or an action, applied to objects. A Task returns these in lower case and takes any case. */
    struct Atom
    {
        std::string name;               ///< of the predicate or the action
        std::vector<std::string> args;  ///< the objects

        /** \brief As PDDL writes it: `(pick a p1)`. */
        std::string toString() const;
    };

    /** \brief A predicate or an action as the domain declares it. Parameters are named without their `?`. */
    struct Signature
    {
        std::string name;                     ///< in lower case
        std::vector<std::string> parameters;  ///< in order
    };

    class Task;

    /** \brief A task that planners and threads share. */
    using TaskPtr = std::shared_ptr<const Task>;

    /** \brief A grounded PDDL task. It never changes, so threads can share it.

        Its facts are the atoms that can change, and its actions are those that may become applicable, whether or not
        the goal needs them. The basic facts come first. The others follow from those and from the numeric fluents:
        they are derived atoms, and comparisons such as `(>= (battery) 5)`. A durative action is one action, from
        its start to its end. States and ids given to a task must be that task's. */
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

        /** \brief The number of facts that actions set directly. They have the lowest ids. */
        std::size_t basicFactCount() const;

        /** \brief The number of function terms that actions change, and that a condition or a cost depends on. */
        std::size_t fluentCount() const;

        /** \brief The number of ground actions. */
        std::size_t actionCount() const;

        /** \brief A fact's predicate and arguments; for a comparison, its relation and the text of its two sides. */
        Atom fact(FactId id) const;

        /** \brief A numeric fluent's function and arguments. */
        Atom fluent(FluentId id) const;

        /** \brief An action's schema and arguments. */
        Atom action(ActionId id) const;

        /** \brief Nothing if the atom is unknown or can never change. */
        std::optional<FactId> findFact(const Atom &atom) const;

        /** \brief Nothing if the term is unknown, can never change, or has no bearing on a plan. */
        std::optional<FluentId> findFluent(const Atom &term) const;

        /** \brief Nothing if the action is unknown or can never be applied. */
        std::optional<ActionId> findAction(const Atom &atom) const;

        /** \brief The problem's `:init`, unless this task is from startingFrom(). */
        const FactSet &initialState() const;

        /** \brief The same task with another initial state, which must be one that actions can reach. It shares the
            grounding, and every id. */
        TaskPtr startingFrom(const FactSet &state) const;

        /** \brief Works out the facts that are not basic. Call it after changing a state by hand. Throws
            std::invalid_argument unless \e state has the task's numbers of facts and fluents. */
        void derive(FactSet &state) const;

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

        /** \brief What the action adds to the problem's `:metric`. Without one, that is its duration if the domain has
            durative actions, and otherwise 1. Of a cost that depends on the state, only the fixed part. */
        double cost(ActionId action) const;

        /** \brief The action's whole cost in \e state. */
        double cost(ActionId action, const FactSet &state) const;

        /** \brief Whether the domain has durative actions. */
        bool isTemporal() const;

        /** \brief How long the action takes if it starts in \e state; 0 unless it is durative. */
        double duration(ActionId action, const FactSet &state) const;

        /** \brief The domain's actions. */
        const std::vector<Signature> &schemas() const;

        /** \brief The domain's predicates. */
        const std::vector<Signature> &predicates() const;

        /** \brief The domain's functions. */
        const std::vector<Signature> &functions() const;

        /** \brief The domain's constants, then the problem's objects. */
        const std::vector<std::string> &objects() const;

        /** \brief What the files state and the task does not use, each with its file and line. */
        const std::vector<std::string> &warnings() const;

        /** \brief Compiles a formula such as `(forall (?d - door) (not (closed ?d)))`. It may compare numeric
            fluents only as the task itself does somewhere. Throws Error if it is faulty. */
        Condition parseCondition(const std::string &text) const;

    private:
        friend struct detail::GroundTask;

        explicit Task(std::shared_ptr<const detail::GroundTask> ground);

        std::shared_ptr<const detail::GroundTask> ground_;
        std::optional<FactSet> start_;
    };
}  // namespace ompl_tamp::symbolic
