#include <ompl_tamp/geometry/detail/Gap.h>

#include <ompl_tamp/geometry/detail/Gjk.h>
#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;
        using gjk::searchGap;

        /** A sphere is handled as its centre and a margin, on which the method ends at once. */
        double marginOf(const Hull &hull)
        {
            return hull.solid.kind() == Solid::Kind::Sphere ? hull.solid.radius() : 0.;
        }

        /** In scalars and inlined, as most of a planner's time goes here. */
        [[gnu::always_inline]] inline Vector3d farthestAt(const Hull &hull, const Eigen::Isometry3d &pose,
                                                          const Vector3d &direction)
        {
            const Solid::Kind kind = hull.solid.kind();
            if (kind == Solid::Kind::Sphere)
                return pose.translation();
            const Vector3d local = directionToLocal(pose, direction);
            const double *low = hull.solid.bounds().min().data(), *high = hull.solid.bounds().max().data();
            double x = local.x(), y = local.y(), z = (local.z() > 0. ? high : low)[2];
            if (hull.boxed || kind == Solid::Kind::Box)
            {
                x = (x > 0. ? high : low)[0];
                y = (y > 0. ? high : low)[1];
            }
            else if (kind == Solid::Kind::Cylinder)
            {
                const double scale = high[0] / std::sqrt(x * x + y * y + 1e-300);
                x *= scale;
                y *= scale;
            }
            else
                return toWorld(pose, hull.solid.support(local));
            return toWorld(pose, {x, y, z});
        }

        Vector3d farthest(const Hull &hull, const Vector3d &direction)
        {
            Vector3d first = farthestAt(hull, hull.pose, direction);
            if (hull.second == nullptr)
                return first;
            const Vector3d second = farthestAt(hull, *hull.second, direction);
            return second.dot(direction) > first.dot(direction) ? second : first;
        }

        Vector3d middleOf(const Hull &hull)
        {
            const Vector3d center = hull.solid.bounds().center();
            return (toWorld(hull.pose, center) + toWorld(hull.second != nullptr ? *hull.second : hull.pose, center)) /
                   2.;
        }

        /** Walls are long, so the nearest point of b's bounds is a far better first guess than its centre. */
        Vector3d firstDirection(const Hull &a, const Hull &b)
        {
            const Vector3d middle = middleOf(a), local = toLocal(b.pose, middle);
            return middle - toWorld(b.pose, local.cwiseMax(b.solid.bounds().min()).cwiseMin(b.solid.bounds().max()));
        }

        auto lowestOf(const Hull &a, const Hull &b)
        {
            return [&](const Vector3d &direction)
            { return Vector3d(farthest(a, -direction) - farthest(b, direction)); };
        }
    }  // namespace

    Gap hullGap(const Hull &a, const Hull &b, double enough, double tolerance)
    {
        return searchGap(firstDirection(a, b), marginOf(a) + marginOf(b), enough, lowestOf(a, b),
                         [&](double lower, double upper) { return lower > 0. && upper - lower <= tolerance; });
    }

    Gap hullGap(const Hull &a, const Hull &b, const GapLevels &levels, const Vector3d &guess)
    {
        // A larger gap clears more of a motion, but its last digits take most of the steps.
        constexpr double roughShare = 0.6;
        const double margin = marginOf(a) + marginOf(b);
        const auto lowest = lowestOf(a, b);
        if (!guess.isZero())
            if (const double along = lowest(guess).dot(guess) - margin; along >= levels.needed)
                return {along, guess};
        return searchGap(guess.isZero() ? firstDirection(a, b) : guess, margin, levels.enough, lowest,
                         [&](double lower, double upper) {
                             return lower >= levels.contact &&
                                    (upper < levels.needed || lower >= std::max(levels.needed, roughShare * upper));
                         });
    }

    Gap hullOverlap(const Hull &a, const Hull &b)
    {
        Gap best = hullGap(a, b, UNLIMITED);
        const auto offer = [&](const Vector3d &axis)
        {
            if (axis.squaredNorm() < 1e-12)
                return;
            for (const double sign : {-1., 1.})
            {
                const Vector3d normal = sign * axis.normalized();
                const double along =
                    (farthest(a, -normal) - farthest(b, normal)).dot(normal) - marginOf(a) - marginOf(b);
                if (along > best.distance)
                    best = {along, normal};
            }
        };
        offer(middleOf(a) - middleOf(b));
        for (int i = 0; i < 3; ++i)
        {
            offer(a.pose.linear().col(i));
            offer(b.pose.linear().col(i));
            for (int j = 0; j < 3; ++j)
                offer(a.pose.linear().col(i).cross(b.pose.linear().col(j)));
        }
        return best;
    }

    double solidGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b, const Eigen::Isometry3d &poseB,
                    double enough)
    {
        double gap = (toWorld(poseA, a.bounds().center()) - toWorld(poseB, b.bounds().center())).norm() - a.radius() -
                     b.radius();
        if (gap >= enough)
            return gap;
        if (b.kind() == Solid::Kind::Cloud)
            return SolidInternals::cloudOf(b)->gap(a, poseB.inverse() * poseA, 0., enough);
        const bool convex = a.isConvex() && b.isConvex();
        if (!convex)
            gap = hullGap({a, poseA, nullptr, !a.isConvex()}, {b, poseB, nullptr, !b.isConvex()}, enough).distance;
        if (gap >= enough)
            return gap;
        gap = hullGap({a, poseA}, {b, poseB}, enough).distance;
        return convex || gap >= std::min(enough, 0.002) ? gap : a.distance(poseA, b, poseB);
    }

    bool keepsGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b, const Eigen::Isometry3d &poseB,
                  double gap)
    {
        if ((toWorld(poseA, a.bounds().center()) - toWorld(poseB, b.bounds().center())).norm() >=
            a.radius() + b.radius() + gap)
            return true;
        if (b.kind() == Solid::Kind::Cloud)
            return SolidInternals::cloudOf(b)->gap(a, poseB.inverse() * poseA, gap, gap) >= gap;
        const GapLevels levels{gap, gap, gap};
        const bool isBallAndMesh = a.kind() == Solid::Kind::Sphere && b.kind() == Solid::Kind::Mesh;
        if (!isBallAndMesh && hullGap({a, poseA}, {b, poseB}, levels, Vector3d::Zero()).distance >= gap)
            return true;
        if (a.isConvex() && b.isConvex())
            return false;
        if (const std::optional<double> found = meshGap(a, poseA, b, poseB, levels))
            return *found >= gap;
        return a.distance(poseA, b, poseB) >= gap;
    }

    double pointGap(const Solid &solid, const Vector3d &point, double enough)
    {
        const Vector3d &high = solid.bounds().max();
        if (solid.kind() == Solid::Kind::Sphere)
            return point.norm() - solid.radius();
        if (solid.kind() == Solid::Kind::Cylinder)
            return Vec2{std::max(0., point.head<2>().norm() - high.x()), std::max(0., std::abs(point.z()) - high.z())}
                .norm();
        const double fromBox = solid.bounds().exteriorDistance(point);
        if (solid.kind() == Solid::Kind::Box || fromBox >= enough)
            return fromBox;
        return searchGap(
                   solid.bounds().center() - point, 0., enough,
                   [&](const Vector3d &direction) { return Vector3d(solid.support(-direction) - point); },
                   [](double, double) { return false; })
            .distance;
    }
}  // namespace ompl_tamp::detail
