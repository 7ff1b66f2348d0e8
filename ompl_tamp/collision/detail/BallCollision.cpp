#include <ompl_tamp/collision/detail/BallCollision.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>

namespace ompl_tamp::detail
{
    BallCollision::BallCollision(double radius, const std::vector<SolidObstacle> &obstacles,
                                 const Eigen::AlignedBox3d &bounds)
      : ball_(Solid::sphere(radius)), bounds_(bounds), index_(obstacles)
    {
    }

    double BallCollision::distance(const SolidIndex::Piece *piece, const Eigen::Vector3d &center, double cap) const
    {
        if (piece == nullptr)
            return (center - bounds_.min()).cwiseMin(bounds_.max() - center).minCoeff();
        const auto &[solid, pose] = piece->placed;
        if (solid.isConvex())
            return pointGap(solid, piece->toLocal * center, cap);
        if (solid.kind() == Solid::Kind::Octree)
            return SolidInternals::distanceToCells(solid, piece->toLocal * center, cap);
        const double gap = ball_.distance(Eigen::Isometry3d(Eigen::Translation3d(center)), solid, pose);
        return gap > 0. ? gap + ball_.radius() : 0.;
    }

    std::pair<double, const SolidIndex::Piece *> BallCollision::nearestTo(const Eigen::Vector3d &center,
                                                                          double cap) const
    {
        std::pair<double, const SolidIndex::Piece *> found{std::min(cap, distance(nullptr, center, cap)), nullptr};
        index_.around(center, found.first,
                      [&](const SolidIndex::Piece &piece)
                      {
                          if (const double gap = distance(&piece, center, found.first); gap < found.first)
                              found = {gap, &piece};
                      });
        return found;
    }

    double BallCollision::clearance(const double *configuration, double cap) const
    {
        const Eigen::Vector3d center(configuration);
        return center.allFinite() ? nearestTo(center, cap + ball_.radius()).first - ball_.radius() : -1.;
    }

    Proximity BallCollision::nearest(const double *configuration, double cap) const
    {
        const Eigen::Vector3d center(configuration);
        if (!center.allFinite())
            return {-1., "the edge of the world"};
        const auto [gap, piece] = nearestTo(center, cap + ball_.radius());
        if (gap >= cap + ball_.radius())
            return {cap};
        // The gradient of the distance, by central differences.
        constexpr double STEP = 1e-4;
        Eigen::Vector3d slope;
        for (int axis = 0; axis < 3; ++axis)
            slope[axis] = distance(piece, center + STEP * Eigen::Vector3d::Unit(axis), UNLIMITED) -
                          distance(piece, center - STEP * Eigen::Vector3d::Unit(axis), UNLIMITED);
        return {gap - ball_.radius(), piece != nullptr ? index_.labels[piece->obstacle] : "the edge of the world",
                slope.normalized()};
    }

    bool BallCollision::isFree(const double *from, const double *to) const
    {
        const Eigen::Vector3d start(from), move = Eigen::Vector3d(to) - start;
        const double travel = move.norm();
        const auto clearanceAt = [&](double share, double cap)
        { return clearance(Eigen::Vector3d(start + share * move).data(), cap); };
        return travel < UNLIMITED &&
               isFreeBetween({0., clearance(from, travel)}, {1., clearance(to, travel)}, travel, clearanceAt);
    }
}  // namespace ompl_tamp::detail
