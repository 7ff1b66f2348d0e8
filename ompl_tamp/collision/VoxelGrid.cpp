#include <ompl_tamp/collision/VoxelGrid.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp
{
    VoxelGrid::VoxelGrid(const Eigen::Vector3i &size, double resolution, const Eigen::Isometry3d &origin)
      : size_(size), resolution_(detail::requirePositive("the resolution", resolution)), origin_(origin)
    {
        detail::requirePositive("a grid's size", size.minCoeff());
        cells_.resize(detail::requireInRange("the number of cells", size.cast<double>().prod(), 1., 64e6));
    }

    VoxelGrid::VoxelGrid(const Eigen::AlignedBox3d &covered, double resolution)
      : VoxelGrid((covered.sizes().array() / detail::requirePositive("the resolution", resolution) - 1e-6)
                      .ceil()
                      .max(2.)
                      .min(1e9)
                      .cast<int>()
                      .matrix(),
                  resolution, Eigen::Isometry3d(Eigen::Translation3d(covered.min())))
    {
    }

    VoxelGrid::VoxelGrid(const OccupancyGrid &map)
      : size_(map.columns(), map.rows(), 1)
      , resolution_(map.resolution())
      , origin_(Eigen::Translation3d(map.origin().position.x, map.origin().position.y, -resolution_ / 2.) *
                Eigen::AngleAxisd(map.origin().heading, Eigen::Vector3d::UnitZ()))
      , cells_(map.cells())
    {
    }

    Eigen::AlignedBox3i VoxelGrid::cellsIn(const Eigen::AlignedBox3d &box) const
    {
        const Eigen::Matrix3d turn = origin_.linear().transpose() / resolution_;
        const Eigen::Array3d middle = turn * (box.center() - origin_.translation());
        const Eigen::Array3d half = turn.cwiseAbs() * box.sizes() / 2., count = size_.cast<double>();
        Eigen::AlignedBox3i range((middle - half).max(0.).min(count).cast<int>().matrix(),
                                  ((middle + half + 1.).max(0.).min(count).cast<int>() - 1).matrix());
        if (isPlanar())
            range.min().z() = range.max().z() = 0;
        return range;
    }

    void VoxelGrid::occupy(const SolidObstacle &obstacle)
    {
        // Slightly small, so that a face on a cell's boundary does not claim the next cell.
        const Solid cube = Solid::box(Eigen::Vector3d::Constant(0.9999 * resolution_));
        Eigen::Isometry3d pose = origin_;
        for (const PlacedSolid &piece : obstacle.pieces)
            forEach(cellsIn(piece.bounds()),
                    [&](const Eigen::Vector3i &cell)
                    {
                        pose.translation() = center(cell);
                        if (cube.collides(pose, piece.solid, piece.pose))
                            cells_[indexOf(cell)] = 1.F;
                    });
    }
}  // namespace ompl_tamp
