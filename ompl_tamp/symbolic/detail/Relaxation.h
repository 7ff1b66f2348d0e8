#pragma once

#include <ompl_tamp/symbolic/detail/Rules.h>

#include <map>

namespace ompl_tamp::symbolic::detail
{
    /** The task with nothing ever made untrue, as operators over propositions. The first propositions are the
        literals. Each disjunction and each ban is a further one, which free operators reach from its alternatives.
        Free operators also reach a derived literal from its definition, and a comparison from any change of a fluent
        that may bring it about. */
    struct Relaxation
    {
        Relaxation(const Rules &rules, Meter &meter);

        /** Visits the propositions that are true in `state`. */
        template <typename Visit>
        void forEachTrue(const Word *state, const Visit &visit) const
        {
            visit(always);
            forEachTrueFact(state, words, [&](Index fact) { visit(literalOf(fact)); });
            for (const Literal literal : negatives)
                if (holds(literal, state))
                    visit(literal);
        }

        std::size_t words;
        Index always, goal, propositionCount;
        Indices negatives;  ///< the negative literals that something needs
        Rows needs, gives;  ///< by operator; each needs at least one proposition
        Indices actionOf;   ///< by operator; NONE for a free one
        Rows neededBy;      ///< by proposition
        Rows givenBy;       ///< by proposition, if the task has comparisons

        /** By fluent: the ways of moving that may make a needed comparison false, as using up a resource does. */
        std::vector<Trend> harmful;

    private:
        /** A fluent, which ways it may move, and the constant that it is given, if any. */
        using Change = std::tuple<Index, Trend, std::optional<double>>;

        void addActions(const Rules &rules, Meter &meter);
        void addAxioms(const Rules &rules, Meter &meter);
        void addComparisons(const Rules &rules, Meter &meter);
        Index propositionOf(const Update &update);
        void addChoices(const std::vector<Choice> &choices, Indices &propositions);
        void addDisjuncts(const Conjunction &formula, Index proposition);
        void addFree(const Conjunction &formula, Index proposition);
        void addOperator(Span from, Span to, Index action);

        std::map<Change, Index> changes_;  ///< with their propositions
    };
}  // namespace ompl_tamp::symbolic::detail
