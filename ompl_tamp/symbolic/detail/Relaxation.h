#pragma once

#include <ompl_tamp/symbolic/detail/Rules.h>

namespace ompl_tamp::symbolic::detail
{
    /** The task with nothing ever made untrue, as operators over propositions. The first propositions are the
        literals. Each disjunction and each ban is a further one, which free operators reach from its alternatives. */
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

    private:
        void addChoices(const std::vector<Choice> &choices, Indices &propositions);
        void addFree(const Conjunction &formula, Index proposition);
        void addOperator(Span from, Span to, Index action);
    };
}  // namespace ompl_tamp::symbolic::detail
