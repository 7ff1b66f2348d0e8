#pragma once

#include <ompl_tamp/geometry/detail/Gap.h>

/** The loop of the Gilbert-Johnson-Keerthi method, for any two convex shapes that have support functions. */
namespace ompl_tamp::detail::gjk
{
    using Eigen::Vector3d;

    /** Up to three points of the difference of two shapes, and the point of their hull nearest the origin. */
    class Simplex
    {
    public:
        const Vector3d &nearest() const
        {
            return nearest_;
        }

        /** Adds a point and keeps those that matter, of which it is always one. False if the origin is inside. */
        bool add(const Vector3d &point)
        {
            std::array<Vector3d, 3> edges;
            for (int i = 0; i < count_; ++i)
                edges[i] = points_[i] - point;
            if (count_ == 3 && holdsOrigin(point, edges))
                return false;
            nearest_ = point;
            std::array<int, 2> kept{-1, -1};
            const auto offer = [&](const Vector3d &candidate, int first, int second)
            {
                if (candidate.squaredNorm() >= nearest_.squaredNorm())
                    return;
                nearest_ = candidate;
                kept = {first, second};
            };
            for (int i = 0; i < count_; ++i)
            {
                const double ii = edges[i].squaredNorm(), pi = -point.dot(edges[i]);
                if (pi > 0.)
                    offer(point + std::min(1., pi / ii) * edges[i], i, -1);
                for (int j = 0; j < i; ++j)
                {
                    const double jj = edges[j].squaredNorm(), ij = edges[i].dot(edges[j]), pj = -point.dot(edges[j]);
                    const double area = ii * jj - ij * ij, u = pi * jj - pj * ij, v = pj * ii - pi * ij;
                    if (u > 0. && v > 0. && u + v <= area)
                        offer(point + (u * edges[i] + v * edges[j]) / area, j, i);
                }
            }
            count_ = 0;
            for (const int index : kept)
                if (index >= 0)
                    points_[count_++] = points_[index];
            points_[count_++] = point;
            return true;
        }

    private:
        static bool holdsOrigin(const Vector3d &point, const std::array<Vector3d, 3> &e)
        {
            const double volume = e[0].dot(e[1].cross(e[2]));
            if (std::abs(volume) < 1e-18)
                return false;
            const Vector3d weights =
                Vector3d(point.dot(e[1].cross(e[2])), point.dot(e[2].cross(e[0])), point.dot(e[0].cross(e[1]))) /
                -volume;
            return weights.minCoeff() >= 0. && weights.sum() <= 1.;
        }

        std::array<Vector3d, 3> points_;
        int count_{0};
        Vector3d nearest_;
    };

    /** `lowest` gives the point of the difference that lies least far along a direction. `settles` may end the
        search early, given a lower and an upper bound. */
    template <typename Lowest, typename Settles>
    Gap searchGap(Vector3d direction, double margin, double enough, const Lowest &lowest, const Settles &settles)
    {
        constexpr int mostSteps = 40;
        Gap best{-UNLIMITED};
        Simplex simplex;
        if (direction.squaredNorm() < 1e-20)
            direction = Vector3d::UnitX();
        for (int step = 0; step < mostSteps; ++step)
        {
            const double length = direction.norm();
            if (length < 1e-10)
                break;
            direction /= length;
            const Vector3d point = lowest(direction);
            if (const double along = point.dot(direction) - margin; along > best.distance)
                best = {along, direction};
            const double upper = length - margin;
            const bool converged = upper - best.distance <= 5e-3 * std::abs(upper) + 1e-9;
            if (best.distance >= enough || (step > 0 && (converged || settles(best.distance, upper))) ||
                !simplex.add(point))
                break;
            direction = simplex.nearest();
        }
        return best;
    }
}  // namespace ompl_tamp::detail::gjk
