#include <ompl_tamp/geometry/detail/FreeSpace.h>

#include <ompl_tamp/geometry/detail/Geos.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        using Polygons = std::vector<std::vector<Ring>>;

        Polygons unionOfRings(const Geos &geos, const std::vector<Ring> &rings)
        {
            Polygons polygons;
            for (const Ring &ring : rings)
                polygons.push_back({ring});
            if (polygons.size() < 2)
                return polygons;
            return geos.polygons(geos.own(GEOSUnaryUnion_r(geos.handle(), geos.collection(polygons).get())));
        }

        /** Moves to `aside` the elements, from `first` on, whose box meets none of `others`. */
        template <typename T, typename Bounds>
        void setAside(std::vector<T> &all, std::size_t first, const std::vector<Box2> &others, const Bounds &bounds,
                      std::vector<T> &aside)
        {
            const auto meets = [&](const T &one)
            {
                const Box2 box = bounds(one);
                return std::any_of(others.begin(), others.end(),
                                   [&](const Box2 &other) { return other.overlaps(box); });
            };
            const auto rest = std::stable_partition(all.begin() + first, all.end(), meets);
            std::move(rest, all.end(), std::back_inserter(aside));
            all.erase(rest, all.end());
        }

        Box2 outlineBounds(const std::vector<Ring> &polygon)
        {
            return boundsOf(polygon.front());
        }

        Box2 jointBounds(const Polygons &polygons)
        {
            Box2 all;
            for (const auto &polygon : polygons)
                for (const Vec2 corner : polygon.front())
                    all.include(corner);
            return all;
        }

        Polygons unionOfTwo(const Geos &geos, Polygons a, Polygons b)
        {
            Polygons all;
            setAside(a, 0, {jointBounds(b)}, outlineBounds, all);
            setAside(b, 0, {jointBounds(a)}, outlineBounds, all);
            for (auto &polygon : geos.polygons(
                     geos.own(GEOSUnion_r(geos.handle(), geos.collection(a).get(), geos.collection(b).get()))))
                all.push_back(std::move(polygon));
            return all;
        }

        /** Appends `parts` as components. `islands` meet no other ring, and become holes of the part that they lie in.
         */
        void assemble(Polygons parts, std::vector<Ring> islands, FreeSpace &space)
        {
            for (std::vector<Ring> &part : parts)
            {
                if (std::abs(signedArea(part.front())) < 1e-8)
                    continue;
                const auto own = static_cast<std::ptrdiff_t>(part.size());
                for (Ring &island : islands)
                {
                    const auto around = [&](const Ring &ring) { return encloses(ring, island.front()); };
                    if (!island.empty() && around(part.front()) &&
                        std::none_of(part.begin() + 1, part.begin() + own, around))
                        part.push_back(std::exchange(island, {}));
                }
                space.push_back(std::make_shared<const Area>(std::move(part)));
            }
        }

        /** Appends the components of `polygon` less `cutters`, with `islands` as further holes. */
        void carve(const Geos &geos, std::vector<Ring> polygon, const Polygons &cutters, std::vector<Ring> islands,
                   FreeSpace &space)
        {
            Polygons parts{std::move(polygon)};
            if (!cutters.empty())
                parts = geos.polygons(geos.own(
                    GEOSDifference_r(geos.handle(), geos.collection(parts).get(), geos.collection(cutters).get())));
            assemble(std::move(parts), std::move(islands), space);
        }

        /** Moves to `polygons` the components that come near `box`, less their holes that do not, which go to
           `islands`. Returns the other components. */
        FreeSpace takeNear(const FreeSpace &space, const Box2 &box, Polygons &polygons, std::vector<Ring> &islands)
        {
            FreeSpace others;
            for (const AreaPtr &area : space)
            {
                bool near = area->bounds().overlaps(box) && area->contains(box.min);
                area->forEdgesIn(box, [&](Vec2, Vec2) { near = true; });
                if (near)
                    setAside(polygons.emplace_back(area->rings()), 1, {box}, boundsOf, islands);
                else
                    others.push_back(area);
            }
            return others;
        }

        bool meetsBoundary(const Area &area, const Ring &convex, const Box2 &box)
        {
            bool met = false;
            area.forEdgesIn(box,
                            [&](Vec2 a, Vec2 b)
                            {
                                // They are apart exactly if the edge's line, or a side of the ring, separates them.
                                bool left = false, right = false;
                                Vec2 c = convex.back();
                                for (const Vec2 d : convex)
                                {
                                    if (met || std::max((d - c).cross(a - c), (d - c).cross(b - c)) < -1e-9)
                                        return;
                                    left |= (b - a).cross(d - a) > -1e-9;
                                    right |= (b - a).cross(d - a) < 1e-9;
                                    c = d;
                                }
                                met = left && right;
                            });
            return met;
        }

        bool liesOutside(const Ring &convex, const Ring &other)
        {
            Vec2 a = convex.back();
            for (const Vec2 b : convex)
            {
                if (std::all_of(other.begin(), other.end(), [&](Vec2 p) { return (b - a).cross(p - a) < -1e-9; }))
                    return true;
                a = b;
            }
            return false;
        }

        /** For each convex ring, the least index among the rings that a chain of overlaps joins it to. */
        std::vector<std::size_t> clustersOf(const std::vector<Ring> &rings, const std::vector<Box2> &boxes)
        {
            std::vector<std::size_t> cluster(rings.size());
            std::iota(cluster.begin(), cluster.end(), 0);
            for (std::size_t i = 0; i < rings.size(); ++i)
                for (std::size_t k = 0; k < i; ++k)
                    if (const std::size_t a = cluster[i], b = cluster[k]; a != b && boxes[i].overlaps(boxes[k]) &&
                                                                          !liesOutside(rings[i], rings[k]) &&
                                                                          !liesOutside(rings[k], rings[i]))
                        std::replace(cluster.begin(), cluster.end(), std::max(a, b), std::min(a, b));
            return cluster;
        }

        /** The union of convex rings. Only those that overlap go through an overlay. */
        Polygons unionOfConvex(const Geos &geos, const std::vector<Ring> &rings)
        {
            std::vector<Box2> boxes(rings.size());
            std::transform(rings.begin(), rings.end(), boxes.begin(), boundsOf);
            const std::vector<std::size_t> cluster = clustersOf(rings, boxes);
            Polygons groups(rings.size()), all;
            for (std::size_t i = 0; i < rings.size(); ++i)
                groups[cluster[i]].push_back(rings[i]);
            for (const std::vector<Ring> &group : groups)
                for (std::vector<Ring> &polygon : unionOfRings(geos, group))
                    all.push_back(std::move(polygon));
            return all;
        }
    }  // namespace

    FreeSpaceBuilder::FreeSpaceBuilder(const Shape &floor, std::vector<const Shape *> obstacles, double radius)
      : floor_(floor.vertices()), radius_(radius + TIE_BREAK)
    {
        for (int i = 0; floor.isCircle() && floor.radius() > radius_ && i < 32; ++i)
            floor_.push_back(floor.centroid() + (floor.radius() - radius_) * Vec2::unit(M_PI * i / 16.));
        const Ring &outline = floor.vertices();
        const bool convex = isConvex(outline);
        for (std::size_t i = 0; i < outline.size(); ++i)
        {
            const Vec2 a = outline[i], b = outline[(i + 1) % outline.size()], inward = direction(b - a).left();
            if (convex)
                floor_ = clipped(floor_, a + radius_ * inward, inward);
            else
                rim_.push_back(dilated({a, b}, radius_));
        }

        const Box2 reach = floor.bounds().grown(radius_);
        std::vector<Box2> boxes;
        const auto afar = [&](const Shape *shape) { return !shape->bounds().overlaps(reach); };
        obstacles.erase(std::remove_if(obstacles.begin(), obstacles.end(), afar), obstacles.end());
        boxes.reserve(obstacles.size());
        for (const Shape *shape : obstacles)
            boxes.push_back(shape->bounds());
        const BoxTree tree(boxes);
        for (const std::size_t i : tree.order())
            obstacles_.push_back(obstacles[i]);
    }

    const FreeSpace &FreeSpaceBuilder::finish(const Geos &geos, const StopCondition &stop)
    {
        while (!result_)
        {
            const std::size_t n = partialUnions_.size();
            const bool fed = obstacles_.empty() && rim_.empty();
            if (n > 1 && (fed || partialUnions_[n - 1].rank == partialUnions_[n - 2].rank))
            {
                partialUnions_[n - 2] = {
                    unionOfTwo(geos, partialUnions_[n - 2].polygons, partialUnions_[n - 1].polygons),
                    partialUnions_[n - 2].rank + 1};
                partialUnions_.pop_back();
            }
            else if (!fed)
            {
                std::vector<Ring> batch = std::exchange(rim_, {});
                for (; batch.size() < 32 && !obstacles_.empty(); obstacles_.pop_back())
                    appendDilated(*obstacles_.back(), radius_, batch);
                partialUnions_.push_back({unionOfConvex(geos, batch), 0});
            }
            else
            {
                FreeSpace space;
                if (floor_.size() > 2)
                    carve(geos, {floor_}, n > 0 ? partialUnions_.front().polygons : Polygons(), {}, space);
                result_ = std::move(space);
                partialUnions_.clear();
            }
            if (!result_ && stop && stop())
                throw Stopped("stopped while working out the free space");
        }
        return *result_;
    }

    FreeSpace subtract(const Geos &geos, const FreeSpace &space, const std::vector<Ring> &rings)
    {
        std::vector<Box2> boxes;
        boxes.reserve(rings.size());
        for (const Ring &ring : rings)
            boxes.push_back(boundsOf(ring));
        const std::vector<std::size_t> cluster = clustersOf(rings, boxes);

        FreeSpace left;
        for (const AreaPtr &area : space)
        {
            std::vector<std::vector<Ring>> groups(rings.size());
            std::vector<bool> cuts(rings.size(), false);
            std::vector<Box2> cutBoxes;
            for (std::size_t i = 0; i < rings.size(); ++i)
            {
                const bool met = boxes[i].overlaps(area->bounds()) && meetsBoundary(*area, rings[i], boxes[i]);
                if (!met && !area->contains(rings[i].front()))
                    continue;
                groups[cluster[i]].push_back(rings[i]);
                cuts[cluster[i]] = cuts[cluster[i]] || met;
                cutBoxes.push_back(boxes[i]);
            }
            if (cutBoxes.empty())
            {
                left.push_back(area);
                continue;
            }
            // An overlay costs by the corner, so it is given only the rings that meet.
            Polygons cutters;
            std::vector<Ring> polygon = area->rings(), islands;
            setAside(polygon, 1, cutBoxes, boundsOf, islands);
            for (std::size_t i = 0; i < groups.size(); ++i)
                for (std::vector<Ring> &part : unionOfRings(geos, groups[i]))
                    if (cuts[i] || part.size() > 1)
                        cutters.push_back(std::move(part));
                    else
                        islands.push_back(std::move(part.front()));
            carve(geos, std::move(polygon), cutters, std::move(islands), left);
        }
        return left;
    }

    FreeSpace restore(const Geos &geos, const FreeSpace &space, const FreeSpace &floor, const Ring &window,
                      const std::vector<Ring> &rings)
    {
        const Box2 box = boundsOf(window);
        Polygons old, beneath, patch;
        std::vector<Ring> islands, unused;
        takeNear(floor, box, beneath, unused);
        FreeSpace uncovered;
        assemble(geos.polygons(geos.own(
                     GEOSIntersection_r(geos.handle(), geos.collection(beneath).get(), geos.polygon(window).get()))),
                 {}, uncovered);
        for (const AreaPtr &area : subtract(geos, uncovered, rings))
            patch.push_back(area->rings());
        if (patch.empty())
            return space;
        FreeSpace joined = takeNear(space, box, old, islands);
        assemble(geos.polygons(
                     geos.own(GEOSUnion_r(geos.handle(), geos.collection(old).get(), geos.collection(patch).get()))),
                 std::move(islands), joined);
        return joined;
    }

    FreeSpace eroded(const Geos &geos, const Area &area, double distance)
    {
        FreeSpace space;
        for (std::vector<Ring> &part :
             geos.polygons(geos.own(GEOSBuffer_r(geos.handle(), geos.collection({area.rings()}).get(), -distance, 2))))
            space.push_back(std::make_shared<const Area>(std::move(part)));
        return space;
    }

    AreaPtr componentNear(const FreeSpace &space, Vec2 point, double range)
    {
        AreaPtr nearest;
        for (const AreaPtr &area : space)
            if (const auto inside = area->nearestInside(point, range))
            {
                range = (*inside - point).norm();
                nearest = area;
            }
        return nearest;
    }
}  // namespace ompl_tamp::detail
