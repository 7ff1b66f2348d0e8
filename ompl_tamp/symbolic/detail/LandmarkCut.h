#pragma once

#include <ompl_tamp/symbolic/detail/Heuristic.h>
#include <ompl_tamp/symbolic/detail/Relaxation.h>

namespace ompl_tamp::symbolic::detail
{
    /** The admissible heuristic of Helmert and Domshlak, "Landmarks, Critical Paths and Abstractions". The operators of
        one action's conditional effects share that action's cost, so it is never counted twice. */
    class LandmarkCut : public Heuristic
    {
    public:
        LandmarkCut(const GroundTask &task, const Relaxation &relaxation);

        double estimate(const Word *state, Meter &meter) override;

    private:
        enum class Zone : char
        {
            Unvisited,
            NearGoal,
            NearStart
        };

        double costOf(Index op) const
        {
            return graph_.actionOf[op] == NONE ? 0. : costs_[graph_.actionOf[op]];
        }
        void measureDistances(const Word *state, Meter &meter);
        void markGoalZone();
        void findCut(const Word *state);

        const GroundTask &task_;
        const Relaxation &graph_;
        Rows givenBy_;
        std::vector<double> costs_, distance_;
        Indices missing_, hardest_;  ///< by operator: how many needs are unreached, and the last to be reached
        std::vector<Zone> zones_;
        std::vector<std::pair<double, Index>> heap_;
        Indices open_, cut_;
    };
}  // namespace ompl_tamp::symbolic::detail
