#include <ompl_tamp/geometry/detail/Area.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Overlays leave corners that are flat or doubled but for rounding, where an edge has no direction to
            speak of. */
        void dropFlatCorners(Ring &ring)
        {
            const auto flat = [](Vec2 a, Vec2 b, Vec2 c)
            { return (b - nearestOnSegment(b, a, c)).squaredNorm() < 1e-20; };
            Ring kept;
            kept.reserve(ring.size());
            for (std::size_t i = 0; i < ring.size(); ++i)
                if (!flat(kept.empty() ? ring.back() : kept.back(), ring[i],
                          i + 1 < ring.size() || kept.empty() ? ring[(i + 1) % ring.size()] : kept.front()))
                    kept.push_back(ring[i]);
            if (kept.size() > 2)
                ring = std::move(kept);
        }
    }  // namespace

    Area::Area(std::vector<Ring> rings) : rings_(std::move(rings)), bounds_(boundsOf(rings_.front()))
    {
        std::vector<Box2> boxes;
        for (Ring &ring : rings_)
        {
            dropFlatCorners(ring);
            if ((signedArea(ring) > 0.) != (&ring == &rings_.front()))
                std::reverse(ring.begin(), ring.end());
            Vec2 a = ring.back();
            for (const Vec2 b : ring)
            {
                edges_.emplace_back(a, b);
                boxes.push_back({a, a});
                boxes.back().include(a = b);
            }
        }
        tree_ = BoxTree(boxes, edges_.size() < 1000);
    }

    bool Area::contains(Vec2 point) const
    {
        bool inside = false;
        if (bounds_.depth(point) >= 0.)
            forEdgesIn(
                {point, {UNLIMITED, point.y}}, [&](Vec2 a, Vec2 b)
                { inside ^= (a.y > point.y) != (b.y > point.y) && ((b - a).cross(point - a) > 0.) == (b.y > a.y); });
        return inside;
    }

    Vec2 Area::nearestOnBoundary(Vec2 point) const
    {
        double least = UNLIMITED;
        Vec2 nearest = edges_.front().first;
        tree_.around(point, least,
                     [&](std::size_t i)
                     {
                         const Vec2 foot = nearestOnSegment(point, edges_[i].first, edges_[i].second);
                         if ((foot - point).squaredNorm() < least * least)
                             least = ((nearest = foot) - point).norm();
                     });
        return nearest;
    }

    std::optional<Vec2> Area::nearestInside(Vec2 point, double range) const
    {
        if (squaredDistanceTo(bounds_, point) > range * range)
            return std::nullopt;
        const bool within = contains(point);
        const Vec2 foot = nearestOnBoundary(point);
        if (within && (foot - point).norm() > 1e-8)
            return point;
        if (!within && (foot - point).norm() > range)
            return std::nullopt;
        // Straight on leads inside from an edge, but not always from a corner.
        const double onward = (foot - point).angle();
        for (const double turn : {0., 0.4, -0.4, 0.8, -0.8, 1.2, -1.2, 1.6, -1.6, 2.1, -2.1, 2.6, -2.6, M_PI})
            if (const Vec2 inside = foot + 1e-5 * Vec2::unit(onward + turn);
                contains(inside) && clearance(inside) > 1e-7)
                return inside;
        return std::nullopt;
    }

    Vec2 Area::eased(Vec2 point, double wanted) const
    {
        Vec2 away = point - nearestOnBoundary(point);
        double step = wanted - away.norm();
        for (int i = 0; i < 12 && step > 1e-3; ++i)
        {
            const auto gains = [&](Vec2 next, Vec2 nextAway)
            { return nextAway.norm() > away.norm() + 0.1 * step && sees(point, next); };
            Vec2 next = point + step * direction(away), nextAway = next - nearestOnBoundary(next);
            // In a corner, leaving one wall is no gain: the way out lies between the two.
            if (const Vec2 between = direction(away) + direction(nextAway);
                !gains(next, nextAway) && between.norm() > 0.5)
            {
                next = point + step * direction(between);
                nextAway = next - nearestOnBoundary(next);
            }
            if (gains(next, nextAway))
            {
                point = next;
                away = nextAway;
                step = std::min(step, wanted - away.norm());
            }
            else
                step /= 2.;
        }
        return point;
    }

    bool Area::sees(Vec2 from, Vec2 to) const
    {
        const Vec2 along = to - from;
        Box2 span{from, from};
        span.include(to);
        bool crossed = false;
        const auto meets = [&](const Box2 &box)
        {
            return !crossed && span.overlaps(box) &&
                   std::abs(along.cross(box.min + box.max - 2. * from)) <=
                       std::abs(along.x) * box.size().y + std::abs(along.y) * box.size().x + 1e-9;
        };
        tree_.search(meets,
                     [&](std::size_t i)
                     {
                         const auto &[a, b] = edges_[i];
                         crossed |= (along.cross(a - from) > 0.) != (along.cross(b - from) > 0.) &&
                                    ((b - a).cross(from - a) > 0.) != ((b - a).cross(to - a) > 0.);
                     });
        return !crossed;
    }
}  // namespace ompl_tamp::detail
