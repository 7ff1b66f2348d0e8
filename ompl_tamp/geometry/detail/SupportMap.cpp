#include <ompl_tamp/geometry/detail/SupportMap.h>

#include <ompl_tamp/geometry/detail/MeshDeadline.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    SupportMap::SupportMap(const std::vector<Eigen::Vector3d> &points) : cells_(std::size_t{6} * SIDE * SIDE)
    {
        for (int face = 0; face < 6; ++face)
        {
            MeshDeadline::poll();
            divide(face, 0, 0, SIDE, points);
        }
    }

    void SupportMap::divide(int face, int column, int row, int size, std::vector<Eigen::Vector3d> points)
    {
        // Each direction of the cell is a mixture of its corners, so a point that beats another at all four always
        // does.
        Eigen::Matrix<double, 4, 3> corners;
        for (int corner = 0; corner < 4; ++corner)
        {
            const int x = column + corner % 2 * size, y = row + corner / 2 * size;
            corners(corner, face % 3) = face < 3 ? 1. : -1.;
            corners(corner, (face + 1) % 3) = 2. * x / SIDE - 1.;
            corners(corner, (face + 2) % 3) = 2. * y / SIDE - 1.;
        }
        for (int leader = 0; leader <= 4; ++leader)
        {
            const Eigen::Vector3d direction = leader < 4 ? corners.row(leader) : corners.colwise().sum().eval();
            const Eigen::Vector3d best =
                *std::max_element(points.begin(), points.end(),
                                  [&](const auto &a, const auto &b) { return direction.dot(a) < direction.dot(b); });
            points.erase(std::remove_if(points.begin(), points.end(),
                                        [&](const Eigen::Vector3d &point)
                                        { return (corners * (point - best)).maxCoeff() <= 0.; }),
                         points.end());
            points.push_back(best);
        }
        if (size == 1)
        {
            cells_[(face * SIDE + row) * SIDE + column] = {points_.size(), points_.size() + points.size()};
            points_.insert(points_.end(), points.begin(), points.end());
        }
        for (int quarter = 0, half = size / 2; quarter < 4 && size > 1; ++quarter)
            divide(face, column + quarter % 2 * half, row + quarter / 2 * half, half, points);
    }

    Eigen::Vector3d SupportMap::farthest(const Eigen::Vector3d &direction) const
    {
        if (source_)
            return (source_->farthest(direction.cwiseProduct(scale_)) - origin_).cwiseProduct(scale_);
        int axis = 0;
        const double most = direction.cwiseAbs().maxCoeff(&axis);
        const auto step = [&](int next)
        {
            const double place = (direction[(axis + next) % 3] / most + 1.) * SIDE / 2.;
            return place > 0. ? static_cast<int>(std::min(place, SIDE - 1.)) : 0;  // also if it is not a number
        };
        const auto [first, last] = cells_[((axis + (direction[axis] < 0. ? 3 : 0)) * SIDE + step(2)) * SIDE + step(1)];
        std::size_t best = first;
        double reach = points_[first].dot(direction);
        for (std::size_t i = first + 1; i < last; ++i)
            if (const double along = points_[i].dot(direction); along > reach)
            {
                reach = along;
                best = i;
            }
        return points_[best];
    }
}  // namespace ompl_tamp::detail
