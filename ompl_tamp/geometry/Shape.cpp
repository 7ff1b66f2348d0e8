#include <ompl_tamp/geometry/Shape.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/Geos.h>

namespace ompl_tamp
{
    namespace
    {
        double squaredGap(Vec2 point, Vec2 a, Vec2 b)
        {
            return (point - nearestOnSegment(point, a, b)).squaredNorm();
        }

        bool straddles(Vec2 a, Vec2 b, Vec2 c, Vec2 d)
        {
            return (b - a).cross(c - a) * (b - a).cross(d - a) < 0.;
        }

        void requireFinite(Vec2 point)
        {
            if (!std::isfinite(point.x) || !std::isfinite(point.y))
                throw std::invalid_argument("a shape's coordinates must be finite");
        }
    }  // namespace

    Shape::Shape(std::vector<Vec2> vertices) : vertices_(std::move(vertices))
    {
        const Vec2 anchor = vertices_.front();  // sums about a vertex stay accurate far from the origin
        double twiceArea = 0.;
        Vec2 moment, a = vertices_.back() - anchor;
        for (const Vec2 vertex : vertices_)
        {
            requireFinite(vertex);
            const Vec2 b = vertex - anchor;
            twiceArea += a.cross(b);
            moment = moment + a.cross(b) * (a + b);
            a = b;
        }
        if (twiceArea == 0.)
            throw std::invalid_argument("the shape has no area");
        if (twiceArea < 0.)
            std::reverse(vertices_.begin(), vertices_.end());
        centroid_ = anchor + 1. / (3. * twiceArea) * moment;
        for (const Vec2 vertex : vertices_)
            radius_ = std::max(radius_, (vertex - centroid_).norm());
    }

    Shape Shape::circle(Vec2 center, double radius)
    {
        requireFinite(center);
        Shape shape;
        shape.centroid_ = center;
        shape.radius_ = detail::requirePositive("a circle's radius", radius);
        return shape;
    }

    Shape Shape::box(Vec2 center, Vec2 size, double angle)
    {
        const double x = detail::requirePositive("a box's size", size.x) / 2.;
        const double y = detail::requirePositive("a box's size", size.y) / 2.;
        const Frame2 frame = Frame2::of({center, angle});
        return Shape({frame.toWorld({-x, -y}), frame.toWorld({x, -y}), frame.toWorld({x, y}), frame.toWorld({-x, y})});
    }

    Shape Shape::polygon(std::vector<Vec2> points)
    {
        std::for_each(points.begin(), points.end(), requireFinite);
        const auto same = [](Vec2 a, Vec2 b) { return a.x == b.x && a.y == b.y; };
        points.erase(std::unique(points.begin(), points.end(), same), points.end());
        if (points.size() > 1 && same(points.front(), points.back()))
            points.pop_back();
        if (points.size() < 3)
            throw std::invalid_argument("a polygon needs at least 3 distinct points");
        const detail::Geos geos;
        if (const auto flaw = geos.flaw(geos.polygon(points)))
            throw std::invalid_argument("the polygon crosses or touches itself at (" +
                                        detail::formatNumber(flaw->x, 6) + ", " + detail::formatNumber(flaw->y, 6) +
                                        ")");
        return Shape(std::move(points));
    }

    Box2 Shape::bounds() const
    {
        if (isCircle())
            return Box2{centroid_, centroid_}.grown(radius_);
        Box2 box;
        for (const Vec2 vertex : vertices_)
            box.include(vertex);
        return box;
    }

    Shape Shape::placed(const Pose2 &pose) const
    {
        const Frame2 frame = Frame2::of(pose);
        Shape moved = *this;
        moved.centroid_ = frame.toWorld(centroid_);
        for (Vec2 &vertex : moved.vertices_)
            vertex = frame.toWorld(vertex);
        return moved;
    }

    double Shape::signedDistance(Vec2 point) const
    {
        if (isCircle())
            return (point - centroid_).norm() - radius_;
        double least = UNLIMITED;
        bool inside = false;
        Vec2 a = vertices_.back();
        for (const Vec2 b : vertices_)
        {
            least = std::min(least, squaredGap(point, a, b));
            if ((a.y > point.y) != (b.y > point.y) && ((b - a).cross(point - a) > 0.) == (b.y > a.y))
                inside = !inside;
            a = b;
        }
        return inside ? -std::sqrt(least) : std::sqrt(least);
    }

    double Shape::outlineDistance(Vec2 a, Vec2 b) const
    {
        double least = UNLIMITED;
        Vec2 c = vertices_.back();
        for (const Vec2 d : vertices_)
        {
            if (straddles(a, b, c, d) && straddles(c, d, a, b))
                return 0.;
            least = std::min({least, squaredGap(a, c, d), squaredGap(b, c, d), squaredGap(d, a, b)});
            c = d;
        }
        return std::sqrt(least);
    }

    double Shape::outlineDistance(const Shape &polygon) const
    {
        double least = UNLIMITED;
        Vec2 a = polygon.vertices_.back();
        for (const Vec2 b : polygon.vertices_)
        {
            least = std::min(least, outlineDistance(a, b));
            a = b;
        }
        return least;
    }

    double Shape::distance(Vec2 a, Vec2 b) const
    {
        if (isCircle())
            return std::max(0., std::sqrt(squaredGap(centroid_, a, b)) - radius_);
        return contains(a) ? 0. : outlineDistance(a, b);
    }

    double Shape::distance(const Shape &other) const
    {
        if (other.isCircle())
            return std::max(0., signedDistance(other.centroid_) - other.radius_);
        if (isCircle())
            return other.distance(*this);
        return contains(other.vertices_.front()) || other.contains(vertices_.front()) ? 0. : outlineDistance(other);
    }

    double Shape::roomAround(const Shape &inner) const
    {
        if (inner.isCircle())
            return -signedDistance(inner.centroid_) - inner.radius_;
        double room = UNLIMITED;
        for (const Vec2 vertex : inner.vertices_)
            room = std::min(room, -signedDistance(vertex));
        if (room <= 0. || isCircle())
            return room;
        // With every corner inside, an edge can still cut across a notch.
        room = outlineDistance(inner);
        return room > 0. ? room : -std::numeric_limits<double>::epsilon();
    }
}  // namespace ompl_tamp
