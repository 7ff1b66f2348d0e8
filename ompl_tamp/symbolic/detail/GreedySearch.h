#pragma once

#include <ompl_tamp/symbolic/detail/LandmarkCount.h>
#include <ompl_tamp/symbolic/detail/RelaxedPlan.h>
#include <ompl_tamp/symbolic/detail/Search.h>

namespace ompl_tamp::symbolic::detail
{
    /** Greedy best-first search that evaluates a state only when it is taken from a queue (Richter and Helmert,
        "Preferred Operators and Deferred Evaluation in Satisficing Planning"). Its queues take turns. They are ordered
        by the relaxed plan's length, by the landmarks left, and by novelty (Lipovetzky and Geffner, "Best-First Width
        Search"), which leads off the plateaus of the others. Each order has a second queue for the actions of the
        relaxed plan alone. Among a state's actions, those that use up least of the numeric resources come first. */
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
        void putThriftiestFirst(const Word *packed, Indices &actions);
        Index novelty(const Word *packed, Index partition);

        RelaxedPlan &heuristic_;
        LandmarkCount landmarks_;
        std::array<Queue, 6> queues_;  ///< preferred actions in the even ones
        std::deque<Index> pending_;
        std::vector<std::vector<Word>> seen_;  ///< by partition: the facts seen, then for each fact those seen with it
        std::size_t seenBytes_{0};
        Index bestLength_{NONE}, fewestLandmarks_{NONE};
    };
}  // namespace ompl_tamp::symbolic::detail
