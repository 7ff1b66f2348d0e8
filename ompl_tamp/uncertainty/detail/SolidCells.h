#pragma once

#include <ompl_tamp/uncertainty/detail/LabelField.h>

#include <queue>

namespace ompl_tamp::detail
{
    /** Finds the obstacles that are thick enough to stand out from the noise wherever one looks at them.

        Each cell is scored by the evidence for a small block, wall or beam centred on it, against the prior odds of
        there being one. Being centred, such a pattern does not reach out from a real surface, but neither does it reach
        the corners. So the scores then spread to neighbours, losing little where the labels agree and much where they
        do not. */
    class SolidCells
    {
    public:
        explicit SolidCells(LabelField &field);

        /** Each does a little, and returns false when there is no more to do. */
        bool score();
        bool spread();

        /** Spreads from a cell that was found in another way. */
        void seed(std::size_t index);

        /** How many walls of the usual thickness a path crosses undetected, for each cell of travel. */
        double hiddenWalls() const;

    private:
        struct Pattern
        {
            Stamp stamp;
            float cost;  ///< minus the prior log-odds of there being one at a given cell
        };

        void spreadFrom(std::size_t index, float queued);

        LabelField &field_;
        std::vector<Pattern> patterns_;  ///< the last is the usual wall
        std::vector<std::ptrdiff_t> neighbors_, window_;
        std::size_t next_;
        std::priority_queue<std::pair<float, std::uint32_t>> open_;
    };
}  // namespace ompl_tamp::detail
