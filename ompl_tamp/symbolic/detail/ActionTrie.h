#pragma once

#include <ompl_tamp/symbolic/detail/Logic.h>
#include <ompl_tamp/symbolic/detail/Meter.h>

namespace ompl_tamp::symbolic::detail
{
    /** Finds the actions whose precondition literals hold, testing shared literals once. */
    class ActionTrie
    {
    public:
        ActionTrie() = default;
        ActionTrie(const Rows &preconditions, std::size_t factCount, Meter &meter);

        template <typename Visit>
        void forEachMatch(const Word *state, const Visit &visit) const
        {
            const auto walk = [&](Index root)
            {
                for (Index i = roots_[root]; i < roots_[root + 1];)
                {
                    const Node &node = nodes_[i++];
                    if (node.skipTo == NONE)
                        visit(node.value);
                    else if (!holds(node.value, state))
                        i = node.skipTo;
                }
            };
            const std::size_t factCount = roots_.size() - 2;
            forEachTrueFact(state, (factCount + 63) / 64, walk);
            walk(factCount);
        }

    private:
        /** A literal whose subtree ends at `skipTo`, or else an action. */
        struct Node
        {
            Index value, skipTo;
        };

        void addTree(Indices &actions, const Rows &tests, Meter &meter);

        std::vector<Node> nodes_;
        Indices roots_;  ///< a tree for each fact, then one for the actions that need no fact to be true
    };
}  // namespace ompl_tamp::symbolic::detail
