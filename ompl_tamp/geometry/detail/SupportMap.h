#pragma once

#include <Eigen/Core>

#include <memory>
#include <vector>

namespace ompl_tamp::detail
{
    /** The support function of many points, exactly. Directions are divided as the faces of a cube are by a grid, and
        each cell keeps only the points that can be the farthest in one of its directions. */
    class SupportMap
    {
    public:
        explicit SupportMap(const std::vector<Eigen::Vector3d> &points);

        /** That of the other's points, less `origin` and then scaled along each axis. It takes no time to make. */
        SupportMap(std::shared_ptr<const SupportMap> other, const Eigen::Vector3d &origin, const Eigen::Vector3d &scale)
          : source_(std::move(other)), origin_(origin), scale_(scale)
        {
        }

        Eigen::Vector3d farthest(const Eigen::Vector3d &direction) const;

    private:
        /** Cells along a side of a face; a power of two. With 8, a link of 500 vertices has about 6 to a cell. */
        static constexpr int SIDE = 8;

        void divide(int face, int column, int row, int size, std::vector<Eigen::Vector3d> points);

        std::shared_ptr<const SupportMap> source_;
        Eigen::Vector3d origin_{Eigen::Vector3d::Zero()}, scale_{Eigen::Vector3d::Ones()};
        std::vector<Eigen::Vector3d> points_;
        std::vector<std::pair<std::size_t, std::size_t>> cells_;  ///< ranges of those
    };
}  // namespace ompl_tamp::detail
