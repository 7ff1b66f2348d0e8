#include <ompl_tamp/reactive/detail/Collar.h>

#include <array>

namespace ompl_tamp::detail::reactive
{

    namespace
    {
        struct HalfPlane
        {
            Vec2 through, inward;
            double gap;
        };

        Vec2 cornerAt(const Ring &ring, std::size_t i)
        {
            return ring[i % ring.size()];
        }

        Ring ringOf(const Box2 &box)
        {
            return {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
        }

        /** The line through a shared corner with the largest angle to the four edges that meet there. Its normal points
            at the nearest point to the origin of the hull of those edges' directions, the other ring's reversed. */
        HalfPlane separatorAt(const Ring &own, std::size_t i, const Ring &other, std::size_t k)
        {
            const Vec2 corner = own[i];
            const std::array<Vec2, 4> rays{
                direction(cornerAt(own, i + 1) - corner), direction(cornerAt(own, i + own.size() - 1) - corner),
                direction(corner - cornerAt(other, k + 1)), direction(corner - cornerAt(other, k + other.size() - 1))};
            Vec2 nearest = rays[0];
            for (std::size_t a = 0; a < 4; ++a)
                for (std::size_t b = 0; b < a; ++b)
                    if (const Vec2 foot = nearestOnSegment({}, rays[a], rays[b]);
                        foot.squaredNorm() < nearest.squaredNorm())
                        nearest = foot;
            return {corner, direction(nearest), 0.};
        }

        HalfPlane separator(const Ring &own, const Ring &other)
        {
            Vec2 here, there;
            double least = UNLIMITED;
            const auto offer = [&](Vec2 a, Vec2 b)
            {
                if ((a - b).squaredNorm() < least)
                    least = ((here = a) - (there = b)).squaredNorm();
            };
            for (std::size_t i = 0; i < own.size(); ++i)
                for (std::size_t k = 0; k < other.size(); ++k)
                {
                    if ((own[i] - other[k]).squaredNorm() == 0.)
                        return separatorAt(own, i, other, k);
                    offer(own[i], nearestOnSegment(own[i], other[k], cornerAt(other, k + 1)));
                    offer(nearestOnSegment(other[k], own[i], cornerAt(own, i + 1)), other[k]);
                }
            return {here + 0.95 * (there - here), direction(here - there), std::sqrt(least)};
        }

        bool overlap(Ring convex, const Ring &other)
        {
            for (std::size_t i = 0; i < other.size() && convex.size() > 2; ++i)
                convex = clipped(convex, other[i], direction(cornerAt(other, i + 1) - other[i]).left());
            return signedArea(convex) > 1e-14;
        }
    }  // namespace

    Vec2 centerOf(const Piece &piece, const std::vector<Piece> &all)
    {
        const Ring &own = piece.corners;
        if (piece.parent == Piece::DISK)
            return centroidOf(own);
        const Vec2 middle = 0.5 * (own[0] + own[1]), along = own[1] - own[0], out = -1. * along.left();
        Ring region = piece.parent == Piece::HULL
                          ? Ring{middle + along, middle - along, middle - along + out, middle + along + out}
                          : all[piece.parent].corners;
        region = clipped(region, own[0], direction(own[0] - own.back()).left());
        region = clipped(region, own[1], direction(own[2] - own[1]).left());
        const Vec2 offset = (region.empty() ? middle : centroidOf(region)) - middle;
        return middle + std::min(offset.norm(), along.norm()) * direction(offset);
    }

    Ring collarAround(const Ring &core, bool pinned, double width, const Ring &hull,
                      const std::vector<const Ring *> &others)
    {
        Ring collar = ringOf(boundsOf(core).grown(2. * width));
        for (std::size_t i = 0; i < core.size(); ++i)
        {
            const Vec2 inward = direction(cornerAt(core, i + 1) - core[i]).left();
            collar = clipped(collar, core[i] - (pinned && i < 2 ? 0. : width) * inward, inward);
        }
        for (std::size_t i = 0; i < hull.size(); ++i)
        {
            const Vec2 inward = direction(cornerAt(hull, i + 1) - hull[i]).left();
            if (std::all_of(core.begin(), core.end(),
                            [&](Vec2 corner) { return inward.dot(corner - hull[i]) > -1e-9; }))
                collar = clipped(collar, hull[i], inward);
        }

        std::vector<std::pair<HalfPlane, const Ring *>> cuts;
        for (const Ring *other : others)
            if (overlap(collar, *other))
                cuts.emplace_back(separator(core, *other), other);
        std::stable_sort(cuts.begin(), cuts.end(),
                         [](const auto &a, const auto &b) { return a.first.gap < b.first.gap; });
        for (const auto &[plane, other] : cuts)
            if (overlap(collar, *other))
                collar = clipped(collar, plane.through, plane.inward);
        return collar;
    }
}  // namespace ompl_tamp::detail::reactive
