#pragma once

#include <ompl_tamp/symbolic/detail/Search.h>

#include <queue>

namespace ompl_tamp::symbolic::detail
{
    /** Weighted A*, for plans cheaper than a bound. With an admissible heuristic, its plan costs at most `weight`
        times the optimum. */
    class BestFirstSearch : public Search
    {
    public:
        BestFirstSearch(const Job &job, Heuristic &heuristic, double weight, double bound = UNREACHABLE);

    private:
        struct Entry
        {
            double priority;
            float estimate;
            Index id;

            /** Ties go to the state nearest the goal, then to the newest. No two entries are equal. */
            bool operator<(const Entry &other) const
            {
                if (priority != other.priority)
                    return priority > other.priority;
                return estimate != other.estimate ? estimate > other.estimate : id < other.id;
            }
        };

        Status step() override;
        std::size_t queueBytes() const override
        {
            return 2 * (open_.size() * sizeof(Entry) + estimates_.size() * sizeof(double));
        }
        void push(Index id);

        Heuristic &heuristic_;
        double weight_, bound_;
        std::vector<double> estimates_;
        std::vector<bool> closed_;
        std::priority_queue<Entry> open_;
    };
}  // namespace ompl_tamp::symbolic::detail
