#pragma once

#include <ompl_tamp/symbolic/detail/Heuristic.h>
#include <ompl_tamp/symbolic/detail/Relaxation.h>

namespace ompl_tamp::symbolic::detail
{
    /** The cost of a plan for the relaxation (Hoffmann and Nebel, "The FF Planning System"), with each proposition
        supported by the operator that the additive heuristic finds nearest. */
    class RelaxedPlan : public Heuristic
    {
    public:
        RelaxedPlan(const GroundTask &task, const Relaxation &relaxation);

        double estimate(const Word *state, Meter &meter) override;

        /** The number of actions in the last estimate's plan. */
        std::size_t length() const
        {
            return plan_.size();
        }

        /** Whether the last estimate's plan has the action. */
        bool uses(Index action) const
        {
            return used_[action] != 0;
        }

        const Relaxation &relaxation() const
        {
            return graph_;
        }

        /** The propositions that the relaxed plan from `state` needs, with repeats. */
        const Indices &neededFrom(const Word *state, Meter &meter)
        {
            estimate(state, meter);
            return needed_;
        }

        /** Names a goal that cannot be reached from `state` even in the relaxation, if there is one. */
        std::optional<std::string> findObstacle(const Word *state, Meter &meter);

    private:
        struct Progress
        {
            Index missing, distance;
        };

        bool explore(const Word *state, Meter &meter);
        bool reaches(const Conjunction &formula) const;
        void offer(Index proposition, Index distance, Index supporter);

        const GroundTask &task_;
        const Relaxation &graph_;
        std::vector<Progress> fresh_, progress_;  ///< by operator
        Indices distance_, supporter_;            ///< by proposition
        std::vector<Indices> buckets_;
        Indices plan_, needed_;
        std::vector<char> used_;
    };
}  // namespace ompl_tamp::symbolic::detail
