#pragma once

#include <ompl_tamp/symbolic/detail/ActionTrie.h>
#include <ompl_tamp/symbolic/detail/Model.h>

#include <deque>

namespace ompl_tamp::symbolic::detail
{
    struct ConditionalEffect
    {
        Conjunction condition;
        Indices literals;
    };

    /** What an action has beyond STRIPS with negation. */
    struct Extras
    {
        std::vector<Choice> choices;  ///< the rest of the precondition
        std::vector<ConditionalEffect> effects;
    };

    /** The data behind a Task. */
    struct GroundTask
    {
        Model model;
        TupleTable atoms;      ///< all that can be true: a predicate, then objects
        TupleTable instances;  ///< a schema, then objects
        Indices factOfAtom;    ///< NONE for an atom that is always true
        Indices atomOfFact;
        Indices actionOfInstance;  ///< NONE for one that turned out to be impossible
        Indices instanceOfAction;

        Rows preconditions;
        Rows effects;  ///< the unconditional ones; no fact is both added and deleted
        Indices extrasOfAction;
        std::deque<Extras> extras{1};  ///< the first is empty, and shared by all plain actions
        std::vector<double> costs;
        ActionTrie trie;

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
            return atomOfFact.size();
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
