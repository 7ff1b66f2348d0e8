#include <ompl_tamp/geometry/detail/Convex.h>

#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/geometry/detail/Ring.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The gap between each edge of `a` and the nearest corner of `b`. */
        inline std::array<double, 4> gapsFromEdges(const Convex &a, const Convex &b)
        {
            std::array<double, 4> gap;
            for (std::size_t i = 0; i < 4; ++i)
            {
                const auto along = [&](std::size_t j) { return a.normalX[i] * b.x[j] + a.normalY[i] * b.y[j]; };
                gap[i] = std::min(std::min(along(0), along(1)), std::min(along(2), along(3))) -
                         (a.normalX[i] * a.x[i] + a.normalY[i] * a.y[i]);
            }
            return gap;
        }

        double gapFromEdges(const Convex &a, const Convex &b)
        {
            const std::array<double, 4> gap = gapsFromEdges(a, b);
            return std::max(std::max(gap[0], gap[1]), std::max(gap[2], gap[3]));
        }

        /** The outward normal of the edge of `a` that `b` is farthest beyond. */
        Vec2 widestNormal(const Convex &a, const Convex &b)
        {
            const std::array<double, 4> gap = gapsFromEdges(a, b);
            const auto i = std::max_element(gap.begin(), gap.end()) - gap.begin();
            return {a.normalX[i], a.normalY[i]};
        }

        /** The gradient of the distance from `piece`. */
        Vec2 slopeAt(const Convex &piece, Vec2 point)
        {
            if (piece.round)
                return direction(point - piece.center);
            if (piece.distance(point) <= 0.)
            {
                Convex dot;
                dot.x.fill(point.x);
                dot.y.fill(point.y);
                return widestNormal(piece, dot);
            }
            Vec2 shortest{UNLIMITED, 0.};
            for (std::size_t i = 0; i < 4; ++i)
                if (const Vec2 way = point - nearestOnSegment(point, piece.corner(i), piece.corner((i + 1) % 4));
                    way.squaredNorm() < shortest.squaredNorm())
                    shortest = way;
            return direction(shortest);
        }

        Convex convexPiece(const std::vector<Vec2> &corners)
        {
            Convex piece;
            Box2 box;
            for (std::size_t i = 0; i < 4; ++i)
            {
                const Vec2 a = corners[i % corners.size()], edge = corners[(i + 1) % corners.size()] - a;
                piece.x[i] = a.x;
                piece.y[i] = a.y;
                piece.normalX[i] = edge.y / edge.norm();
                piece.normalY[i] = -edge.x / edge.norm();
                box.include(a);
            }
            piece.center = 0.5 * (box.min + box.max);
            for (const Vec2 corner : corners)
                piece.radius = std::max(piece.radius, (corner - piece.center).norm());
            return piece;
        }

        bool turnsLeftOnly(const std::vector<Vec2> &corners)
        {
            const std::size_t n = corners.size();
            for (std::size_t i = 0; i < n; ++i)
                if ((corners[(i + 1) % n] - corners[i]).cross(corners[(i + 2) % n] - corners[i]) < 0.)
                    return false;
            return true;
        }
    }  // namespace

    double Convex::distance(Vec2 point, double enough) const
    {
        if (round)
            return (point - center).norm() - radius;
        double outside = -UNLIMITED;
        for (std::size_t i = 0; i < 4; ++i)
            outside = std::max(outside, normalX[i] * (point.x - x[i]) + normalY[i] * (point.y - y[i]));
        if (outside <= 0. || outside >= enough)
            return outside;
        double least = UNLIMITED;
        for (std::size_t i = 0; i < 4; ++i)
            least = std::min(least, (point - nearestOnSegment(point, corner(i), corner((i + 1) % 4))).squaredNorm());
        return std::sqrt(least);
    }

    Box2 Convex::bounds() const
    {
        Box2 box = Box2{center, center}.grown(round ? radius : 0.);
        for (std::size_t i = 0; i < 4 && !round; ++i)
            box.include(corner(i));
        return box;
    }

    double Convex::depthIn(const Box2 &box) const
    {
        if (round)
            return box.depth(center) - radius;
        return std::min(std::min(box.depth(corner(0)), box.depth(corner(1))),
                        std::min(box.depth(corner(2)), box.depth(corner(3))));
    }

    double separation(const Convex &a, const Convex &b, double enough)
    {
        if (a.round)
            return b.distance(a.center, enough + a.radius) - a.radius;
        if (b.round)
            return a.distance(b.center, enough + b.radius) - b.radius;
        const double gap = gapFromEdges(b, a);
        return gap >= enough ? gap : std::max(gap, gapFromEdges(a, b));
    }

    Vec2 separatingAxis(const Convex &a, const Convex &b)
    {
        if (a.round || b.round)
            return a.round ? slopeAt(b, a.center) : -1. * slopeAt(a, b.center);
        return gapFromEdges(b, a) >= gapFromEdges(a, b) ? widestNormal(b, a) : -1. * widestNormal(a, b);
    }

    double exactGap(const Convex &a, const Convex &b)
    {
        const double bound = separation(a, b);
        if (bound <= 0. || a.round || b.round)
            return bound;
        double least = UNLIMITED;
        for (std::size_t i = 0; i < 4; ++i)
            least = std::min({least, a.distance(b.corner(i), least), b.distance(a.corner(i), least)});
        return least;
    }

    std::vector<Convex> decompose(const Shape &shape)
    {
        if (shape.isCircle())
            return {Convex{shape.centroid(), shape.radius(), true}};
        if (shape.vertices().size() <= 4 && turnsLeftOnly(shape.vertices()))
            return {convexPiece(shape.vertices())};

        const Geos geos;
        const auto triangles =
            geos.own(GEOSConstrainedDelaunayTriangulation_r(geos.handle(), geos.polygon(shape.vertices()).get()));
        std::vector<Convex> pieces;
        for (int i = 0; i < GEOSGetNumGeometries_r(geos.handle(), triangles.get()); ++i)
        {
            const GEOSGeometry *triangle = GEOSGetGeometryN_r(geos.handle(), triangles.get(), i);
            std::vector<Vec2> corners = geos.points(GEOSGetExteriorRing_r(geos.handle(), triangle));
            const double turn = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            if (turn < 0.)
                std::swap(corners[1], corners[2]);
            if (turn != 0.)
                pieces.push_back(convexPiece(corners));
        }
        return pieces;
    }
}  // namespace ompl_tamp::detail
