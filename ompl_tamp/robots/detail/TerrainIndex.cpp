#include <ompl_tamp/robots/detail/TerrainIndex.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    TerrainIndex::TerrainIndex(PlanarWorld planarWorld, const MinitaurParameters &parameters)
      : world(std::move(planarWorld)), robot(parameters)
    {
        levels.resize(firstObstacle(), 0.);
        landings.push_back(Configuration::GROUND);
        std::vector<PlanarPiece> pieces;
        for (const Obstacle &obstacle : world.obstacles)
        {
            const int surface = static_cast<int>(levels.size());
            levels.push_back(obstacle.height);
            if (obstacle.known)
                appendPieces(obstacle.shape, surface, pieces);
            if (obstacle.known && obstacle.probability == 1. && obstacle.height < UNLIMITED && !obstacle.name.empty())
                landings.push_back(surface);
        }
        if (world.map)
            cells = world.map->rectangles(std::numeric_limits<float>::min());
        for (const Shape &block : cells)
            appendPieces(block, MAP, pieces);
        fixed = PlanarIndex(std::move(pieces), world.bounds);

        for (const MovableObject &object : world.objects)
        {
            const int top = Terrain::topOf(static_cast<int>(movables.size()));
            const int support = highestObstacleAt(object.shape.centroid());
            const Shape local = object.shape.placed({-1. * object.shape.centroid(), 0.});
            movables.push_back({local, decompose(local), support});
            levels[top] = levels[support] + object.height;
            if (object.height < UNLIMITED && !object.name.empty())
                landings.push_back(top);
        }
    }

    int TerrainIndex::highestObstacleAt(Vec2 point) const
    {
        int highest = Configuration::GROUND;
        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
            if (const Obstacle &o = world.obstacles[i];
                o.known && o.height < UNLIMITED && o.height > levels[highest] && o.shape.contains(point))
                highest = firstObstacle() + static_cast<int>(i);
        return highest;
    }

    template <typename Probe>
    TerrainIndex::Nearest TerrainIndex::nearestFixed(const Probe &probe, double level, double cap) const
    {
        const auto [gap, piece] = fixed.nearest(
            probe, cap, [&](const PlanarPiece &other) { return other.owner == MAP || levels[other.owner] > level; });
        return {gap, piece != nullptr ? piece->owner : MAP};
    }

    TerrainIndex::Nearest TerrainIndex::nearestTo(const Configuration &at, double level, Vec2 point, double cap) const
    {
        Nearest nearest = nearestFixed(point, level + SAME_LEVEL, cap);
        for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
            if (const double range = nearest.gap + movables[i].shape.radius();
                (at.objects[i].position - point).squaredNorm() < range * range && i != at.held &&
                levels[Terrain::topOf(i)] > level + SAME_LEVEL)
                nearest.offer(movables[i].shape.signedDistance(Frame2::of(at.objects[i]).toLocal(point)),
                              Terrain::topOf(i));
        return nearest;
    }

    TerrainIndex::Nearest TerrainIndex::nearestTo(const Configuration &at, int object, const Pose2 &pose,
                                                  double cap) const
    {
        const double level = levels[movables[object].support] + SAME_LEVEL;
        const Frame2 frame = Frame2::of(pose);
        Nearest nearest{cap};
        for (const Convex &local : movables[object].pieces)
        {
            const Convex body = local.placed(frame);
            const Nearest wall = nearestFixed(body, level, nearest.gap);
            nearest.offer(wall.gap, wall.surface);
            for (int i = 0; i < static_cast<int>(at.objects.size()); ++i)
                if (const double range = nearest.gap + body.radius + movables[i].shape.radius();
                    (at.objects[i].position - body.center).squaredNorm() < range * range && i != object &&
                    levels[Terrain::topOf(i)] > level)
                    for (const Convex &other : movables[i].pieces)
                        nearest.offer(separation(body, other.placed(Frame2::of(at.objects[i])), nearest.gap),
                                      Terrain::topOf(i));
        }
        return nearest;
    }

    double TerrainIndex::depthOn(const Configuration &at, int surface, Vec2 point) const
    {
        const double inWorld = world.bounds.depth(point);
        if (surface == Configuration::GROUND)
            return inWorld;
        if (surface >= firstObstacle())
            return std::min(inWorld, -world.obstacles[surface - firstObstacle()].shape.signedDistance(point));
        const Vec2 local = Frame2::of(at.objects[surface - 1]).toLocal(point);
        return std::min(inWorld, -movables[surface - 1].shape.signedDistance(local));
    }

    double TerrainIndex::depthInWorld(int object, const Pose2 &pose) const
    {
        double depth = UNLIMITED;
        for (const Convex &piece : movables[object].pieces)
            depth = std::min(depth, piece.placed(Frame2::of(pose)).depthIn(world.bounds));
        return depth;
    }

    std::string TerrainIndex::label(int surface) const
    {
        if (surface == MAP)
            return "an occupied or unknown cell of the map";
        if (surface == Configuration::GROUND)
            return "the world";
        return surface >= firstObstacle() ? world.obstacleLabel(surface - firstObstacle())
                                          : "object " + quote(world.objects[surface - 1].name);
    }
}  // namespace ompl_tamp::detail
