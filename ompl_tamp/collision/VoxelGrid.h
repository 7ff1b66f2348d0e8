#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/geometry/OccupancyGrid.h>

namespace ompl_tamp
{
    /** \brief Cubic cells, each with its probability of being occupied. Cell (0, 0, 0) has its corner at the origin.
        A grid of one layer is a planar map, whose cells have no top and no bottom. */
    class VoxelGrid
    {
    public:
        /** \brief All free. Throws std::invalid_argument for no cells, or more than 64 million. */
        VoxelGrid(const Eigen::Vector3i &size, double resolution, const Eigen::Isometry3d &origin);

        /** \brief All free, and at least two layers high. */
        VoxelGrid(const Eigen::AlignedBox3d &covered, double resolution);

        /** \brief One layer, with the map's cells and its place in the plane. */
        explicit VoxelGrid(const OccupancyGrid &map);

        /** \brief The number of cells along each axis. */
        const Eigen::Vector3i &size() const
        {
            return size_;
        }

        /** \brief Whether it has one layer, whose cells then have no top or bottom. */
        bool isPlanar() const
        {
            return size_.z() == 1;
        }

        /** \brief The side of a cell, in m. */
        double resolution() const
        {
            return resolution_;
        }

        /** \brief The pose of the outer corner of the first cell. */
        const Eigen::Isometry3d &origin() const
        {
            return origin_;
        }

        /** \brief With x changing fastest, then y. */
        const std::vector<float> &cells() const
        {
            return cells_;
        }

        /** \brief A cell's place in cells(): x runs fastest, and z slowest. */
        std::size_t indexOf(const Eigen::Vector3i &cell) const
        {
            return (static_cast<std::size_t>(cell.z()) * size_.y() + cell.y()) * size_.x() + cell.x();
        }

        /** \brief The probability of the cell with this place in cells(). */
        float &operator[](std::size_t index)
        {
            return cells_[index];
        }

        /** \brief The middle of a cell, in the world. */
        Eigen::Vector3d center(const Eigen::Vector3i &cell) const
        {
            return origin_ * ((cell.cast<double>().array() + 0.5) * resolution_).matrix();
        }

        /** \brief The first and last cell that \e box, in the world's frame, may overlap; empty if none. */
        Eigen::AlignedBox3i cellsIn(const Eigen::AlignedBox3d &box) const;

        /** \brief Marks every cell that \e obstacle reaches into as occupied. */
        void occupy(const SolidObstacle &obstacle);

        /** \brief Calls \e visit with each cell of \e range. */
        template <typename Visit>
        static void forEach(const Eigen::AlignedBox3i &range, const Visit &visit)
        {
            for (int z = range.min().z(); z <= range.max().z(); ++z)
                for (int y = range.min().y(); y <= range.max().y(); ++y)
                    for (int x = range.min().x(); x <= range.max().x(); ++x)
                        visit(Eigen::Vector3i(x, y, z));
        }

    private:
        Eigen::Vector3i size_;
        double resolution_;
        Eigen::Isometry3d origin_;
        std::vector<float> cells_;
    };
}  // namespace ompl_tamp
