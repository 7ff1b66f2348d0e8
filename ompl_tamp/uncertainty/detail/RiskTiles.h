#pragma once

#include <ompl_tamp/collision/VoxelGrid.h>
#include <ompl_tamp/geometry/detail/Sweep.h>

namespace ompl_tamp::detail
{
    /** The cells of a grid that may be occupied, in tiles. Cells of one tile mostly owe their probability to the same
        piece of evidence, so a tile counts once, with the likeliest cell that the robot touches. */
    class RiskTiles
    {
    public:
        /** The tiles touched so far, by one motion or by a whole path. */
        struct Tally
        {
            std::vector<std::pair<std::uint32_t, float>> risks;  ///< sorted by tile
            double survival{1.};
        };

        /** Empty until update(). `grid` must outlive this. */
        explicit RiskTiles(const VoxelGrid &grid);

        /** Reads the tiles that hold `cells` from the grid again. */
        void update(const Eigen::AlignedBox3i &cells);

        /** Adds what the robot touches to `tally`, and ends early once the risk exceeds `limit`. */
        void collect(const KinematicTree &robot, Sweep &sweep, double limit, Tally &tally) const;

        /** The length of a tile's side, in cells. */
        int side() const
        {
            return side_;
        }

    private:
        struct Cell
        {
            Eigen::Vector3f offset;  ///< from the centre of its tile
            float probability;
        };

        struct Tile
        {
            std::vector<Cell> cells;  ///< the likeliest first
            Eigen::Vector3d center;
            double radius{0.};  ///< of a ball that holds the centres of its cells
        };

        class Walk;

        std::uint32_t indexOf(const Eigen::Vector3i &tile) const
        {
            return (tile.z() * count_.y() + tile.y()) * count_.x() + tile.x();
        }

        const VoxelGrid &grid_;
        int side_;
        Eigen::Vector3i count_;
        std::vector<Tile> tiles_;
    };
}  // namespace ompl_tamp::detail
