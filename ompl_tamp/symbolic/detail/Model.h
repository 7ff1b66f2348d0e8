#pragma once

#include <ompl_tamp/symbolic/Task.h>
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

    /** In negation normal form. A quantifier is a junction whose parts are repeated for all values of its variables. */
    struct Formula
    {
        enum class Kind
        {
            All,
            Any,
            Atom,
            Equal
        };

        Kind kind{Kind::All};
        bool negated{false};  ///< for Atom and Equal
        Pattern atom;         ///< for Atom and Equal
        std::vector<Variable> variables;
        std::vector<Formula> parts;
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

    /** What an action changes for each binding of `variables` under which `condition` holds. */
    struct Effect
    {
        std::vector<Variable> variables;
        Formula condition;
        std::vector<Pattern> adds, deletes;
    };

    struct Schema
    {
        int line{0};
        std::vector<Variable> parameters;
        Formula precondition;
        std::vector<Effect> effects;  ///< the first has no variables and no condition
        double fixedCost{0.};
        std::vector<Pattern> costTerms;
    };

    struct Goal
    {
        Formula formula;
        std::string text;
    };

    struct Model
    {
        std::string domainFile, problemFile;
        Names types, objects, predicateNames, functionNames, schemaNames;
        std::vector<ObjectSet> objectsOfType;
        std::vector<Signature> predicates, functions, schemaSignatures;
        std::vector<Schema> schemas;
        TupleTable initial, valued;
        std::vector<double> values;  ///< of the function terms in `valued`
        std::vector<Goal> goals;     ///< the top-level conjuncts
        bool hasMetric{false};
    };
}  // namespace ompl_tamp::symbolic::detail
