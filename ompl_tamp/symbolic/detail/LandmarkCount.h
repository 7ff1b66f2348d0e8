#pragma once

#include <ompl_tamp/symbolic/detail/Relaxation.h>

namespace ompl_tamp::symbolic::detail
{
    /** Counts the literals that every plan must make true and a path has not yet, or must make true again (Richter
        and Westphal, "The LAMA Planner"). Unlike a relaxed plan, it remembers progress that a state does not show. */
    class LandmarkCount
    {
    public:
        /** Finds which of `candidates` are landmarks from `root` on. Any relaxed plan's preconditions will do. */
        LandmarkCount(const Relaxation &relaxation, Indices candidates, const Word *root, Meter &meter);

        /** States must be given in the order of their ids. The root's parent is NONE. */
        Index count(Index parent, const Word *state);

        std::size_t bytes() const
        {
            return reached_.capacity() * sizeof(Word);
        }

    private:
        Indices literals_;
        std::vector<bool> isGoal_;
        Rows prerequisites_;  ///< by landmark: those that must hold just before it first does
        std::size_t words_{0};
        std::vector<Word> reached_;  ///< by state, a bit for each landmark
        std::vector<char> wanted_;
    };
}  // namespace ompl_tamp::symbolic::detail
