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

        /** The number of actions in the last estimate's plan, with the repeats that its comparisons need. */
        std::size_t length() const
        {
            return plan_.size() + repeats_;
        }

        /** The actions of the last estimate's plan. */
        const Indices &actions() const
        {
            return plan_;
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

        /** Which of the goal's parts cannot be reached from `state` even in the relaxation, if one cannot. */
        std::optional<std::size_t> findUnreachableGoal(const Word *state, Meter &meter);

        /** After that has found one: whether the relaxation reaches `formula`, whose literals it must need. */
        bool reaches(const Conjunction &formula) const;

    private:
        struct Progress
        {
            Index missing, distance;
        };

        bool explore(const Word *state, Meter &meter);

        /** An operator that moves a comparison's fluents, and how many times it must be applied. */
        struct Repetition
        {
            Index op;
            double times;  ///< infinite if it comes no nearer
        };

        /** Of the operators that the exploration has reached, the one that brings the comparison about soonest, as in
            Scala, Haslum and Thiebaux, "Heuristics for Numeric Planning via Subgoaling". `first` reached it first. */
        Repetition bestRepetition(Literal comparison, Index first, const Word *state, Meter &meter);
        double timesNeeded(const Comparison &comparison, Index op, const Word *state);

        void offer(Index proposition, Index distance, Index supporter);

        const GroundTask &task_;
        const Relaxation &graph_;
        std::vector<Progress> fresh_, progress_;  ///< by operator
        Indices distance_, supporter_;            ///< by proposition
        std::vector<Indices> buckets_;
        Indices plan_, needed_;
        std::vector<char> used_;
        std::size_t repeats_{0};
        Indices changers_;  ///< a copy of `supporter_`, which is used up as the plan is collected
        std::vector<Word> values_;
    };
}  // namespace ompl_tamp::symbolic::detail
