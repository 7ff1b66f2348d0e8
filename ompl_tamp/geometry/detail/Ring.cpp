#include <ompl_tamp/geometry/detail/Ring.h>

#include <ompl_tamp/geometry/detail/Convex.h>

namespace ompl_tamp::detail
{
    double signedArea(const Ring &ring)
    {
        double twice = 0.;
        for (std::size_t i = 2; i < ring.size(); ++i)
            twice += (ring[i - 1] - ring[0]).cross(ring[i] - ring[0]);
        return twice / 2.;
    }

    Vec2 centroidOf(const Ring &ring)
    {
        Vec2 moment;
        for (std::size_t i = 2; i < ring.size(); ++i)
        {
            const Vec2 a = ring[i - 1] - ring[0], b = ring[i] - ring[0];
            moment = moment + a.cross(b) * (a + b);
        }
        const double area = signedArea(ring);
        return area != 0. ? ring[0] + 1. / (6. * area) * moment : ring[0];
    }

    Box2 boundsOf(const Ring &ring)
    {
        Box2 box;
        for (const Vec2 corner : ring)
            box.include(corner);
        return box;
    }

    bool encloses(const Ring &ring, Vec2 point)
    {
        bool inside = false;
        Vec2 a = ring.back();
        for (const Vec2 b : ring)
        {
            inside ^= (a.y > point.y) != (b.y > point.y) && ((b - a).cross(point - a) > 0.) == (b.y > a.y);
            a = b;
        }
        return inside;
    }

    bool isConvex(const Ring &ring)
    {
        for (std::size_t i = 0, n = ring.size(); i < n; ++i)
            if ((ring[(i + 1) % n] - ring[i]).cross(ring[(i + 2) % n] - ring[i]) < 0.)
                return false;
        return true;
    }

    Ring convexHull(Ring points)
    {
        std::sort(points.begin(), points.end(), [](Vec2 a, Vec2 b) { return a.x != b.x ? a.x < b.x : a.y < b.y; });
        points.erase(std::unique(points.begin(), points.end(), [](Vec2 a, Vec2 b) { return a.x == b.x && a.y == b.y; }),
                     points.end());
        if (points.size() < 3)
            return points;
        Ring hull;
        for (int half = 0; half < 2; ++half)
        {
            const std::size_t kept = hull.size() + 1;
            for (const Vec2 point : points)
            {
                while (hull.size() > kept && (hull.back() - hull[hull.size() - 2]).cross(point - hull.back()) <= 0.)
                    hull.pop_back();
                hull.push_back(point);
            }
            hull.pop_back();
            std::reverse(points.begin(), points.end());
        }
        return hull;
    }

    Ring clipped(const Ring &ring, Vec2 through, Vec2 inward)
    {
        constexpr double ON_THE_LINE = 1e-12;
        Ring kept;
        kept.reserve(ring.size() + 1);
        for (std::size_t i = 0; i < ring.size(); ++i)
        {
            const Vec2 a = ring[i], b = ring[(i + 1) % ring.size()];
            const double depthA = inward.dot(a - through), depthB = inward.dot(b - through);
            if (depthA >= -ON_THE_LINE)
                kept.push_back(a);
            if (std::min(depthA, depthB) < -ON_THE_LINE && std::max(depthA, depthB) > ON_THE_LINE)
                kept.push_back(a + depthA / (depthA - depthB) * (b - a));
        }
        return kept;
    }

    namespace
    {
        /** The corners where tangents to an arc meet, at most `step` radians apart. */
        void appendArc(Vec2 center, double radius, Vec2 from, double sweep, double step, Ring &ring)
        {
            const int parts = std::max(1, static_cast<int>(std::ceil(sweep / step - 1e-6)));
            const Frame2 half = Frame2::of({{}, sweep / parts / 2.});
            Vec2 spoke = radius / half.axis.x * half.rotate(from);
            for (int i = 0; i < parts; ++i, spoke = half.rotate(half.rotate(spoke)))
                ring.push_back(center + spoke);
        }
    }  // namespace

    Ring dilated(const Ring &convex, double distance)
    {
        Ring ring;
        const std::size_t n = convex.size();
        if (n == 1)
            appendArc(convex[0], distance, {1., 0.}, 2. * M_PI, M_PI / 4., ring);
        for (std::size_t i = 0; n > 1 && i < n; ++i)
        {
            const Vec2 in = direction(convex[i] - convex[(i + n - 1) % n]);
            const Vec2 out = direction(convex[(i + 1) % n] - convex[i]);
            appendArc(convex[i], distance, -1. * in.left(), std::atan2(std::abs(in.cross(out)), in.dot(out)), M_PI / 4.,
                      ring);
        }
        return ring;
    }

    void appendDilated(const Shape &shape, double distance, std::vector<Ring> &rings)
    {
        if (shape.isCircle())
        {
            const double radius = shape.radius() + distance;
            const double step = 2. * std::acos(radius / (radius + (DILATION_EXCESS - 1.) * distance));
            const double quarters = std::clamp(std::ceil(M_PI_2 / step), 2., 64.);
            appendArc(shape.centroid(), radius, {1., 0.}, 2. * M_PI, M_PI_2 / quarters, rings.emplace_back());
        }
        else if (isConvex(shape.vertices()))
            rings.push_back(dilated(shape.vertices(), distance));
        else
            for (const Convex &piece : decompose(shape))
                rings.push_back(dilated(
                    convexHull({piece.corner(0), piece.corner(1), piece.corner(2), piece.corner(3)}), distance));
    }

    std::vector<Vec2> pointsAlong(const Ring &ring, double spacing)
    {
        std::vector<Vec2> points;
        Vec2 a = ring.back();
        for (const Vec2 b : ring)
        {
            const int parts = static_cast<int>(std::min(std::ceil((b - a).norm() / spacing), 1000.));
            for (int i = 0; i < parts; ++i)
                points.push_back(a + 1. * i / parts * (b - a));
            a = b;
        }
        return points;
    }
}  // namespace ompl_tamp::detail
