#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/VoxelGrid.h>

#include <queue>

namespace ompl_tamp::detail
{
    /** How likely each cell is to be occupied, given labels of which some were flipped.

        One label says little, but obstacles are contiguous. First, each cell is scored by the evidence for a small
        block, wall or beam centred on it, against the prior odds of there being one. Being centred, such a pattern
        does not reach out from a real surface, but neither does it reach the corners. So the scores then spread to
        neighbours, losing little where the labels agree and much where they do not. */
    class CellPosterior
    {
    public:
        CellPosterior(const VoxelGrid &labels, double errorRate);

        /** Works until all is known. Throws Stopped, and can then be called again. */
        void advance(const StopCondition &stop);

        /** Zero if it is under 0.00001. */
        float at(const Eigen::Vector3i &cell) const;

        /** The probability that the labels hide a wall of the usual thickness altogether. */
        double missRate() const
        {
            return missRate_;
        }

    private:
        struct Pattern
        {
            std::vector<Eigen::Vector3i> cells;
            double cost;      ///< minus the prior log-odds
            double fill{1.};  ///< the share of its cells that is occupied
            std::vector<std::ptrdiff_t> offsets{};
            float slope{0.F}, intercept{0.F};  ///< its log-odds, from the sum of its labels
        };

        void choosePatterns(bool planar);
        std::ptrdiff_t offsetOf(const Eigen::Vector3i &step) const;
        void score(std::size_t first, std::size_t count);
        void spread(std::size_t index);

        double errorRate_, evidence_, missRate_{0.};
        std::vector<Pattern> patterns_;
        std::vector<std::ptrdiff_t> neighbours_;

        // The grid with a rim of cells that give no evidence, so that patterns need no bounds checks.
        Eigen::Vector3i rim_, size_;
        std::vector<std::int8_t> labels_;  ///< 1 for occupied, -1 for free, 0 for neither
        std::vector<float> logOdds_;
        std::size_t scored_, end_;
        std::priority_queue<std::pair<float, std::uint32_t>> open_;
    };
}  // namespace ompl_tamp::detail
