#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/VoxelGrid.h>
#include <ompl_tamp/uncertainty/detail/CellPatterns.h>

#include <queue>

namespace ompl_tamp::detail
{
    /** How likely each cell is to be occupied, given labels of which some were flipped.

        One label says little, but obstacles are contiguous. First, each cell is scored by the evidence for a small
        block, wall or beam centred on it, against the prior odds of there being one. Being centred, such a pattern
        does not reach out from a real surface, but neither does it reach the corners. So the scores then spread to
        neighbours, losing little where the labels agree and much where they do not. Last, the labels that this leaves
        unexplained are searched for pillars. */
    class CellPosterior
    {
    public:
        CellPosterior(const VoxelGrid &labels, double errorRate);

        /** Works until all is known. Throws Stopped, and can then be called again. */
        void advance(const StopCondition &stop);

        /** Zero if it is under 0.00001. */
        float at(const Eigen::Vector3i &cell) const;

        /** The probability that the labels hide a wall of the usual thickness altogether. */
        double missRate() const;

    private:
        /** Cells are scored in runs of a fixed length, which the compiler turns into vector instructions. */
        static constexpr std::size_t RUN = 64;
        using Votes = std::array<std::int8_t, RUN>;

        enum class Phase
        {
            Score,
            Spread,
            Explain,
            CountOutlines,
            PaintOutlines,
            Done
        };

        std::ptrdiff_t offsetOf(const Eigen::Vector3i &step) const;

        /** For each cell of the run from `first`, the sum of `values` over a pattern centred on it. */
        Votes vote(const std::vector<std::int8_t> &values, const std::vector<Eigen::Vector3i> &cells,
                   std::size_t first) const;

        /** The log-likelihood ratio of an outline with so many labels, whose sum is `votes`. */
        double outlineEvidence(int votes, int labels) const;

        void score(std::size_t first, std::size_t count);
        void spread();
        void explain(std::size_t first, std::size_t count);
        void countOutlines(std::size_t first, std::size_t count);
        void estimateOutlineCosts();
        void paintOutlines(std::size_t first, std::size_t count);

        double errorRate_, evidence_;
        CellPatterns patterns_;
        std::vector<std::ptrdiff_t> neighbors_, window_;

        // The grid with a rim of cells that give no evidence, so that patterns need no bounds checks.
        Eigen::Vector3i rim_, size_;
        std::vector<std::int8_t> labels_;   ///< 1 for occupied, -1 for free, 0 for neither or, at the end, explained
        std::vector<std::int8_t> labeled_;  ///< 1 where there is still a label
        std::vector<float> logOdds_;

        Phase phase_{Phase::Score};
        std::size_t next_;
        std::priority_queue<std::pair<float, std::uint32_t>> open_;
        std::vector<std::vector<double>> histograms_;  ///< for each outline: places by their number of marked cells
    };
}  // namespace ompl_tamp::detail
