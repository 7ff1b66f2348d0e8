#pragma once

#include <ompl_tamp/symbolic/detail/ActionTrie.h>
#include <ompl_tamp/symbolic/detail/Axioms.h>
#include <ompl_tamp/symbolic/detail/Model.h>

#include <deque>
#include <map>

namespace ompl_tamp::symbolic::detail
{
    struct ConditionalEffect
    {
        Conjunction condition;
        Indices literals;
    };

    /** A numeric effect. Without an operation it assigns. The condition and the value are of the state before. */
    struct Update
    {
        Conjunction condition;
        Index fluent;
        std::optional<Operation> operation;
        Arithmetic value;
        bool atEnd;  ///< of a durative action
    };

    /** A part of an action's cost that depends on the state. */
    struct Surcharge
    {
        Conjunction condition;
        Arithmetic amount;
    };

    /** What an action has beyond STRIPS with negation. */
    struct Extras
    {
        std::vector<Choice> choices;  ///< the rest of the precondition
        std::vector<ConditionalEffect> effects;
        std::vector<Update> updates;  ///< in the order in which they are made
        std::vector<Surcharge> surcharges;

        bool isEmpty() const
        {
            return choices.empty() && effects.empty() && updates.empty() && surcharges.empty();
        }
    };

    /** The data behind a Task. Its facts are the basic atoms, the derived atoms and the comparisons, in that order. A
        state is the words of the facts, then one for each fluent. */
    struct GroundTask
    {
        Model model;
        TupleTable atoms;      ///< all that can be true: a predicate, then objects
        TupleTable instances;  ///< a schema, then objects
        Indices factOfAtom;    ///< NONE for an atom that is always true
        Indices atomOfFact;
        Index basicCount{0};
        Axioms axioms;
        std::vector<Comparison> comparisons;
        Names comparisonTexts;
        TupleTable fluents;        ///< a function, then objects
        Indices actionOfInstance;  ///< NONE for one that turned out to be impossible
        Indices instanceOfAction;

        Rows preconditions;
        Rows effects;  ///< the unconditional ones; no fact is both added and deleted
        Indices extrasOfAction;
        std::deque<Extras> extras{1};  ///< the first is empty, and shared by all plain actions
        std::vector<double> costs;     ///< without the surcharges
        bool hasVaryingCosts{false};
        std::vector<Arithmetic> durations;  ///< by action, if the model is temporal
        ActionTrie trie;

        /** For a literal that an action would bring about if its numeric effects were valid: what is wrong with it. */
        std::map<Literal, std::string> invalidAchievers;

        FactSet initial;
        Conjunction goal;
        std::vector<Conjunction> goalParts;  ///< one for each of the model's goals

        static const GroundTask &of(const Task &task)
        {
            return *task.ground_;
        }

        static TaskPtr asTask(std::shared_ptr<const GroundTask> ground)
        {
            return std::make_shared<const Task>(Task(std::move(ground)));
        }

        std::size_t factCount() const
        {
            return atomOfFact.size() + comparisons.size();
        }
        std::size_t factWords() const
        {
            return (factCount() + 63) / 64;
        }
        const Word *valuesOf(const Word *state) const
        {
            return state + factWords();
        }
        std::size_t actionCount() const
        {
            return instanceOfAction.size();
        }
        const Extras &extrasOf(Index action) const
        {
            return extras[extrasOfAction[action]];
        }

        Span atomOf(Index fact) const
        {
            return atoms[atomOfFact[fact]];
        }

        bool isComparison(Index fact) const
        {
            return fact >= atomOfFact.size();
        }

        const Comparison &comparisonOf(Index fact) const
        {
            return comparisons[fact - atomOfFact.size()];
        }

        /** The fact that spell() gives this text, or NONE. */
        Index findComparison(const std::string &text) const;

        Atom spell(const Comparison &comparison) const;

        /** Throws std::invalid_argument unless `state` has this task's size. */
        Word *wordsOf(FactSet &state) const;

        /** Sets the comparisons and the derived atoms. */
        void derive(Word *state) const;

        /** Of derive(), in the units of Meter. */
        std::size_t deriveWork() const
        {
            return axioms.work() + 3 * comparisons.size();
        }

        /** Makes the action's changes in `next`, which starts as a copy of `state`. */
        void applyTo(Index action, const Word *state, Word *next) const
        {
            forEachEffect(action, state, [&](Literal literal) { makeTrue(literal, next); });
            if (extrasOfAction[action] != 0)
                updateValues(action, state, next + factWords());
            if (basicCount != factCount())
                derive(next);
        }

        /** Makes its numeric changes alone, in a copy of the values of `state`. */
        void updateValues(Index action, const Word *state, Word *values) const;

        double costIn(Index action, const Word *state) const
        {
            return costs[action] + (hasVaryingCosts ? surchargeIn(action, state) : 0.);
        }

        double surchargeIn(Index action, const Word *state) const;

        bool hasConditionalEffects() const
        {
            return std::any_of(extras.begin(), extras.end(), [](const Extras &some) { return !some.effects.empty(); });
        }

        bool isApplicable(Index action, const Word *state) const
        {
            return holdsAll(preconditions[action], state) && holdsAll(extrasOf(action).choices, state);
        }

        template <typename Visit>
        void forEachApplicable(const Word *state, const Visit &visit) const
        {
            trie.forEachMatch(state,
                              [&](Index action)
                              {
                                  if (extrasOfAction[action] == 0 || holdsAll(extrasOf(action).choices, state))
                                      visit(action);
                              });
        }

        /** The literals that the action makes true, ordered so that an add overrides a delete. */
        template <typename Visit>
        void forEachEffect(Index action, const Word *state, const Visit &visit) const
        {
            const auto conditional = [&](bool negative)
            {
                if (extrasOfAction[action] != 0)
                    for (const ConditionalEffect &effect : extrasOf(action).effects)
                        if (holds(effect.condition, state))
                            for (const Literal literal : effect.literals)
                                if (isNegative(literal) == negative)
                                    visit(literal);
            };
            conditional(true);
            for (const Literal literal : effects[action])
                visit(literal);
            conditional(false);
        }
    };
}  // namespace ompl_tamp::symbolic::detail
