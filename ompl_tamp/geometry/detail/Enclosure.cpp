#include <ompl_tamp/geometry/detail/Enclosure.h>

#include <ompl_tamp/geometry/detail/FreeSpace.h>
#include <ompl_tamp/geometry/detail/Geos.h>

namespace ompl_tamp::detail
{
    Enclosure::Enclosure(const PlanarWorld &world, double likely, const Shape &body, const std::vector<Vec2> &starts,
                         const StopCondition &stop)
      : areas_(starts.size())
    {
        // A free space errs on the small side, so it is of a disk that is smaller by as much.
        const double radius = -body.signedDistance({}) / DILATION_EXCESS - TIE_BREAK;
        if (radius <= 0.)
            return;
        const std::vector<Shape> cells = world.map ? world.map->rectangles(likely) : std::vector<Shape>();
        std::vector<const Shape *> walls(cells.size());
        std::transform(cells.begin(), cells.end(), walls.begin(), [](const Shape &cell) { return &cell; });
        for (const Obstacle &obstacle : world.obstacles)
            if (obstacle.probability >= likely)
                walls.push_back(&obstacle.shape);
        const FreeSpace space =
            FreeSpaceBuilder(Shape::box(0.5 * (world.bounds.min + world.bounds.max), world.bounds.size()), walls,
                             radius)
                .finish(Geos(), stop);
        std::transform(starts.begin(), starts.end(), areas_.begin(),
                       [&](Vec2 start) { return componentNear(space, start, 0.); });
    }

    bool Enclosure::excludes(Vec2 center, double radius) const
    {
        return std::all_of(areas_.begin(), areas_.end(),
                           [&](const AreaPtr &area)
                           { return area && !area->contains(center) && area->clearance(center) > radius; });
    }

    bool Enclosure::excludes(const Shape &region) const
    {
        // That resolves a region of 10 m to 4 cm, which is less than any robot keeps from a wall.
        constexpr int mostSplits = 8;
        const Box2 box = region.bounds();
        return excludesPart(region, 0.5 * (box.min + box.max), 0.5 * std::max(box.size().x, box.size().y), mostSplits);
    }

    bool Enclosure::excludesPart(const Shape &region, Vec2 center, double halfSide, int splitsLeft) const
    {
        const double radius = M_SQRT2 * halfSide, quarter = 0.5 * halfSide;
        if (region.signedDistance(center) > radius || excludes(center, radius))
            return true;
        const auto excludesQuadrant = [&](double x, double y) {
            return excludesPart(region, center + quarter * Vec2{x, y}, quarter, splitsLeft - 1);
        };
        return splitsLeft > 0 && excludesQuadrant(-1., -1.) && excludesQuadrant(-1., 1.) && excludesQuadrant(1., -1.) &&
               excludesQuadrant(1., 1.);
    }
}  // namespace ompl_tamp::detail
