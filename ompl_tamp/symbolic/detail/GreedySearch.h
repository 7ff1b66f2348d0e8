#pragma once

#include <ompl_tamp/symbolic/detail/RelaxedPlan.h>
#include <ompl_tamp/symbolic/detail/Search.h>

namespace ompl_tamp::symbolic::detail
{
    /** Greedy best-first search that evaluates a state only when it is taken from a queue (Richter and Helmert,
        "Preferred Operators and Deferred Evaluation in Satisficing Planning"). It takes turns between queues ordered by
        the relaxed plan's length, and by novelty and unmet goals (Lipovetzky and Geffner, "Best-First Width Search"),
        which lead it off the plateaus of the first. Each order has a queue for the relaxed plan's actions alone. */
    class GreedySearch : public Search
    {
    public:
        GreedySearch(const Job &job, RelaxedPlan &heuristic);

    private:
        /** The actions of a state that a queue has yet to try, as a range of `pending_`. */
        struct Entry
        {
            std::uint64_t key;
            Index id, next, end;

            bool operator<(const Entry &other) const
            {
                return key != other.key ? key > other.key : id > other.id;
            }
        };

        struct Queue
        {
            std::vector<Entry> heap;
            std::int64_t turns{0};
        };

        Status step() override;
        std::size_t queueBytes() const override;
        void expand(Index id);
        Index unmetGoals(const Word *packed) const;
        bool isNovel(const Word *packed, Index unmet, Index length);

        RelaxedPlan &heuristic_;
        std::array<Queue, 4> queues_;  ///< preferred actions in the even ones
        std::deque<Index> pending_;
        TupleTable partitions_;
        std::vector<Word> seen_;  ///< for each partition, the facts that have been true in it
        Index bestLength_{NONE}, fewestUnmet_{NONE};
    };
}  // namespace ompl_tamp::symbolic::detail
