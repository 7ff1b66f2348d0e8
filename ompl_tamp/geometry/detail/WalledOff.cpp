#include <ompl_tamp/geometry/detail/WalledOff.h>

#include <ompl_tamp/geometry/detail/FreeSpace.h>
#include <ompl_tamp/geometry/detail/Geos.h>

namespace ompl_tamp::detail
{
    bool isWalledOff(const PlanarWorld &world, double likely, const Shape &body, const std::vector<Vec2> &starts,
                     Vec2 goal, double reach, const StopCondition &stop)
    {
        // A free space errs on the small side, so it is of a disk that is smaller by as much.
        const double radius = -body.signedDistance({}) / DILATION_EXCESS - TIE_BREAK;
        if (radius <= 0.)
            return false;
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
        const auto isCutOff = [&](Vec2 start)
        {
            const AreaPtr area = componentNear(space, start, 0.);
            return area && !area->nearestInside(goal, reach);
        };
        return std::all_of(starts.begin(), starts.end(), isCutOff);
    }
}  // namespace ompl_tamp::detail
