#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/uncertainty/detail/SmallObstacles.h>
#include <ompl_tamp/uncertainty/detail/ThinWalls.h>

#include <deque>

namespace ompl_tamp::detail
{
    /** How likely each cell is to be occupied, given labels of which some were flipped. One label says little, but
        obstacles are contiguous. Those with the most evidence are found first, and fainter ones in the labels that
       remain. */
    class CellPosterior
    {
    public:
        /** `clutter` is the least number of small obstacles in a unit of area or volume. */
        CellPosterior(const VoxelGrid &labels, double errorRate, double clutter);
        CellPosterior(const CellPosterior &) = delete;
        CellPosterior &operator=(const CellPosterior &) = delete;

        /** Works until all is known. Throws Stopped, and can then be called again. */
        void advance(const StopCondition &stop);

        /** Zero if it is under 0.00001. */
        float at(const Eigen::Vector3i &cell) const;

        /** What at() leaves out. */
        UnseenObstacles unseenObstacles() const;

    private:
        LabelField field_;
        SolidCells solids_;
        std::optional<ThinWalls> walls_;
        std::optional<SmallObstacles> small_;
        std::deque<std::function<bool()>> stages_;  ///< each is called until it returns false
    };
}  // namespace ompl_tamp::detail
