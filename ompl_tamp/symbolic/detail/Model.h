#pragma once

#include <ompl_tamp/symbolic/Task.h>
#include <ompl_tamp/symbolic/detail/Arithmetic.h>
#include <ompl_tamp/symbolic/detail/Limits.h>
#include <ompl_tamp/symbolic/detail/Names.h>

#include <array>

/** A domain and a problem as they were read, with names resolved and variables still in place. */
namespace ompl_tamp::symbolic::detail
{
    /** An object, or the slot of a variable in a Binding. */
    struct Term
    {
        Index index;
        bool isVariable;
    };

    /** The object in each variable's slot. */
    using Binding = std::array<Index, MAX_VARIABLES>;

    inline Index valueOf(const Term &term, const Binding &binding)
    {
        return term.isVariable ? binding[term.index] : term.index;
    }

    /** A predicate or function, applied to terms. */
    struct Pattern
    {
        Index head{NONE};
        std::vector<Term> terms;

        /** Fills `tuple` with the head and the objects. */
        const Indices &bind(const Binding &binding, Indices &tuple) const
        {
            tuple.resize(terms.size() + 1);
            tuple[0] = head;
            for (std::size_t i = 0; i < terms.size(); ++i)
                tuple[i + 1] = valueOf(terms[i], binding);
            return tuple;
        }
    };

    /** Objects in ascending order. */
    using ObjectSet = std::shared_ptr<const Indices>;

    struct Variable
    {
        Index slot;
        ObjectSet objects;
    };

    /** A numeric expression. An operation is applied to its parts from left to right. */
    struct Quantity
    {
        Operation operation{Operation::Number};
        double number{0.};
        Pattern function{};
        std::vector<Quantity> parts{};

        /** Visits it and all that it is made of. */
        template <typename Visit>
        void forEach(const Visit &visit) const
        {
            visit(*this);
            for (const Quantity &part : parts)
                part.forEach(visit);
        }
    };

    /** When a part of a durative action applies. All of an ordinary action applies at its start. */
    enum class Time : std::uint8_t
    {
        Start,
        OverAll,
        End
    };

    /** In negation normal form. A quantifier is a junction whose parts are repeated for all values of its variables. */
    struct Formula
    {
        enum class Kind
        {
            All,
            Any,
            Atom,
            Equal,
            Compare
        };

        Kind kind{Kind::All};
        bool negated{false};  ///< for Atom and Equal
        Pattern atom{};       ///< for Atom and Equal
        std::vector<Variable> variables{};
        std::vector<Formula> parts{};
        Relation relation{};            ///< for Compare
        std::vector<Quantity> sides{};  ///< for Compare
        bool late{false};        ///< for Atom and Compare: it is judged after the start effects of its durative action
        Time time{Time::Start};  ///< for Atom and Compare, as written

        static Formula comparison(Relation relation, Quantity left, Quantity right)
        {
            Formula result{Kind::Compare};
            result.relation = relation;
            result.sides.push_back(std::move(left));
            result.sides.push_back(std::move(right));
            return result;
        }

        /** Visits it and all that it is made of. */
        template <typename Visit>
        void forEach(const Visit &visit) const
        {
            visit(*this);
            for (const Formula &part : parts)
                part.forEach(visit);
        }
    };

    /** Calls `visit` with `variables` bound in every way, until it returns false. Returns whether it never did. */
    template <typename Visit>
    bool forEachBinding(const std::vector<Variable> &variables, Binding &binding, const Visit &visit,
                        std::size_t first = 0)
    {
        if (first == variables.size())
            return visit();
        for (const Index object : *variables[first].objects)
        {
            binding[variables[first].slot] = object;
            if (!forEachBinding(variables, binding, visit, first + 1))
                return false;
        }
        return true;
    }

    /** A numeric effect. Without an operation it is `assign`. */
    struct Assignment
    {
        Pattern target;
        std::optional<Operation> operation;
        Quantity value;
        int line;

        /** Such effects commute, so that any number of them may change one fluent at once. */
        bool isAdditive() const
        {
            return operation == Operation::Add || operation == Operation::Subtract;
        }
    };

    /** A constraint in a `:duration`, such as `(<= ?duration 5)`. */
    struct DurationBound
    {
        Relation relation;
        Quantity value;
        Time time;
    };

    /** In seconds. VAL takes events within 0.001 s as simultaneous, and lets a duration be off by 0.01 s. */
    constexpr double SHORTEST_DURATION = 0.002;

    /** Between one action's end and the next one's start, in seconds: more than VAL's tolerance. */
    constexpr double SEPARATION = 0.02;

    /** What an action changes for each binding of `variables` under which `condition` holds. */
    struct Effect
    {
        std::vector<Variable> variables;
        Formula condition;
        std::vector<Pattern> adds{}, deletes{};
        std::vector<Assignment> assignments{};
        bool atEnd{false};  ///< of a durative action

        bool isEmpty() const
        {
            return adds.empty() && deletes.empty() && assignments.empty();
        }
    };

    /** An action, or one rule for a derived predicate, which adds its head. */
    struct Schema
    {
        int line{0};
        std::vector<Variable> parameters;
        Formula precondition;
        std::vector<Effect> effects;  ///< the first has no variables and no condition
        std::vector<DurationBound> durationBounds;
        std::optional<Quantity> duration;  ///< the one that our plans take
    };

    struct Goal
    {
        Formula formula;
        std::string text;
    };

    struct PredicateTraits
    {
        bool derived{false};
        bool settled{false};  ///< derived, and true in every state for just the atoms that reachability finds
    };

    struct FunctionTraits
    {
        bool changes{false};
        bool observed{false};     ///< a condition or a cost depends on it. If not, states need not hold its value.
        bool operand{false};      ///< a numeric effect calculates with it, so it matters whether it has a value
        bool overwritten{false};  ///< an effect assigns or scales it
    };

    /** What is to be minimized: a weighted sum of the plan's time and of function terms at its end. */
    struct Metric
    {
        double timeWeight{1.};
        TupleTable terms;
        std::vector<double> weights;
        int line{0};
    };

    struct Model
    {
        std::string domainFile, problemFile;
        Names types, objects, predicateNames, functionNames, schemaNames;
        std::vector<ObjectSet> objectsOfType;
        std::vector<Signature> predicates, functions, schemaSignatures;
        std::vector<Schema> schemas;  ///< the actions, which have names, and then the rules
        std::vector<PredicateTraits> predicateTraits;
        std::vector<FunctionTraits> functionTraits;
        TupleTable initial, valued;
        std::vector<double> values;  ///< of the function terms in `valued`
        std::vector<Goal> goals;     ///< the top-level conjuncts
        Metric metric;
        bool isTemporal{false};
        std::vector<std::string> warnings;

        /** Whether an action that cannot be finished may still be started, and others so be enabled that would
            let it finish. Reachability then proves nothing about plans whose actions overlap. */
        bool startsMayInterlock{false};

        bool isRule(Index schema) const
        {
            return schema >= schemaNames.size();
        }

        /** Of an action, or of the predicate that a rule derives. */
        const std::string &nameOf(Index schema) const
        {
            return isRule(schema) ? predicateNames[schemas[schema].effects[0].adds[0].head] : schemaNames[schema];
        }

        /** `tuple` is the number of one of `heads`, then objects. */
        Atom spell(const std::vector<Signature> &heads, Span tuple) const
        {
            Atom atom{heads[tuple[0]].name, {}};
            for (std::size_t i = 1; i < tuple.size(); ++i)
                atom.args.push_back(objects[tuple[i]]);
            return atom;
        }

        /** NaN if the problem gives it none. */
        double initialValueOf(Span term) const
        {
            const Index found = valued.find(term);
            return found != NONE ? values[found] : std::numeric_limits<double>::quiet_NaN();
        }
    };
}  // namespace ompl_tamp::symbolic::detail
