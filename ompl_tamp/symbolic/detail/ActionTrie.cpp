#include <ompl_tamp/symbolic/detail/ActionTrie.h>

#include <tuple>

namespace ompl_tamp::symbolic::detail
{
    ActionTrie::ActionTrie(const Rows &preconditions, std::size_t factCount, Meter &meter)
    {
        Indices uses(2 * factCount), row;
        for (Index action = 0; action < preconditions.size(); ++action)
            for (const Literal literal : preconditions[action])
                ++uses[literal];
        // The rarest fact goes first, as it narrows the actions down the most.
        const auto rank = [&](Literal literal) { return std::tuple(isNegative(literal), uses[literal], literal); };
        Rows tests, rootOfAction;
        for (Index action = 0; action < preconditions.size(); ++action)
        {
            row.assign(preconditions[action].begin(), preconditions[action].end());
            meter.add(10 + 4 * row.size());
            std::sort(row.begin(), row.end(), [&](Literal a, Literal b) { return rank(a) < rank(b); });
            const bool rooted = !row.empty() && !isNegative(row[0]);
            const Index root = rooted ? factOf(row[0]) : factCount;
            rootOfAction.add({&root, &root + 1});
            tests.add({row.data() + (rooted ? 1 : 0), row.data() + row.size()});
        }
        const Rows actionsOfRoot = rootOfAction.transposed(factCount + 1);
        for (Index root = 0; root <= factCount; ++root)
        {
            meter.add(20);
            roots_.push_back(nodes_.size());
            row.assign(actionsOfRoot[root].begin(), actionsOfRoot[root].end());
            addTree(row, tests, meter);
        }
        roots_.push_back(nodes_.size());
    }

    void ActionTrie::addTree(Indices &actions, const Rows &tests, Meter &meter)
    {
        std::stable_sort(actions.begin(), actions.end(),
                         [&](Index a, Index b)
                         {
                             meter.add(4);
                             return std::lexicographical_compare(tests[a].begin(), tests[a].end(), tests[b].begin(),
                                                                 tests[b].end());
                         });
        Indices path;
        const auto closeDownTo = [&](std::size_t depth)
        {
            for (; path.size() > depth; path.pop_back())
                nodes_[path.back()].skipTo = nodes_.size();
        };
        for (const Index action : actions)
        {
            const Span literals = tests[action];
            std::size_t depth = 0;
            while (depth < std::min(path.size(), literals.size()) && nodes_[path[depth]].value == literals[depth])
                ++depth;
            for (closeDownTo(depth); depth < literals.size(); ++depth)
            {
                path.push_back(nodes_.size());
                nodes_.push_back({literals[depth], 0});
            }
            nodes_.push_back({action, NONE});
        }
        closeDownTo(0);
    }
}  // namespace ompl_tamp::symbolic::detail
