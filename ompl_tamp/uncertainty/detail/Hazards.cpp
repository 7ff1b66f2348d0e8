#include <ompl_tamp/uncertainty/detail/Hazards.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail
{
    namespace
    {
        int clampedIndex(double place, int count)
        {
            return static_cast<int>(std::clamp(place, 0., count - 1.));
        }
    }  // namespace

    Hazards::Hazards(const PlanarWorld &world, const Shape &body, double margin)
      : world_{world.bounds}, body_(body), footprint_(body, requireNonNegative("the margin", margin))
    {
        requirePositive("the world's width", world.bounds.size().x);
        requirePositive("the world's height", world.bounds.size().y);

        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
        {
            const Obstacle &obstacle = world.obstacles[i];
            const std::string label = world.obstacleLabel(i);
            if (requireInRange(("the probability of " + label).c_str(), obstacle.probability, 0., 1.) > 0. &&
                obstacle.known)
                world_.obstacles.push_back({obstacle.shape, label, UNLIMITED, obstacle.probability});
        }
        for (const MovableObject &object : world.objects)
            world_.obstacles.push_back({object.shape, "object " + quote(object.name)});
        std::vector<PlanarPiece> pieces;
        for (std::size_t i = 0; i < world_.obstacles.size(); ++i)
            appendPieces(world_.obstacles[i].shape, static_cast<int>(i), pieces);
        index_ = PlanarIndex(std::move(pieces), world.bounds);
        if ((world_.map = world.map))
        {
            const double side = world.map->resolution();
            mapFrame_ = Frame2::of(world.map->origin());
            cellPiece_ = decompose(Shape::box({}, {side, side}, world.map->origin().heading)).front();
        }
    }

    const Hazards *Hazards::of(const OccupancyModel &occupancy, bool anyRobot)
    {
        const auto *planar = dynamic_cast<const PlanarOccupancy *>(&occupancy);
        return planar != nullptr && (anyRobot || !planar->poseOf_) ? planar->hazards_.get() : nullptr;
    }

    void Hazards::sweep(const Footprint &footprint, const Pose2 &from, const Pose2 &to, Exposure &exposure) const
    {
        if (const Fields *known = fields())
        {
            const double first = known->any.at(from.position) - footprint.outer,
                         second = known->any.at(to.position) - footprint.outer;
            if (first > 0. && second > 0. &&
                (first + second) * (first + second) > (to.position - from.position).squaredNorm())
                return;
        }
        const FootprintSweep step(footprint, from, to);
        if (!std::isfinite(step.a.x + step.a.y + step.b.x + step.b.y + from.heading + to.heading) ||
            step.leaves(bounds()))
            return exposure.collide();
        sweepObstacles(step, exposure);
        if (world_.map && exposure.survival() > 0.)
            sweepMap(step, exposure);
    }

    void Hazards::sweepObstacles(const FootprintSweep &step, Exposure &exposure) const
    {
        Box2 box;
        box.include(step.a);
        box.include(step.b);
        index_.forEachIn(box.grown(step.footprint.outer),
                         [&](const PlanarPiece &piece)
                         {
                             if (exposure.survival() > 0. && step.isNear(piece.convex) &&
                                 !exposure.hasTouched(piece.owner) && step.touches(piece.convex))
                                 exposure.touch(piece.owner, world_.obstacles[piece.owner].probability);
                         });
    }

    void Hazards::sweepMap(const FootprintSweep &step, Exposure &exposure) const
    {
        const OccupancyGrid &map = *world_.map;
        const double side = map.resolution();
        Box2 box;
        box.include((1. / side) * mapFrame_.toLocal(step.a));
        box.include((1. / side) * mapFrame_.toLocal(step.b));
        box = box.grown(step.footprint.outer / side);
        const int left = clampedIndex(box.min.x, map.columns()), right = clampedIndex(box.max.x, map.columns());
        for (int row = clampedIndex(box.min.y, map.rows()), top = clampedIndex(box.max.y, map.rows()); row <= top;
             ++row)
            for (int column = left; column <= right; ++column)
            {
                const float probability = map.at(column, row);
                if (probability == 0.F)
                    continue;
                const auto id =
                    static_cast<std::uint32_t>(world_.obstacles.size() + 1ULL * row * map.columns() + column);
                const Vec2 center = mapFrame_.toWorld(side * Vec2{column + .5, row + .5});
                const double distance = step.distanceTo(center);
                if (distance > step.footprint.outer + M_SQRT1_2 * side || exposure.hasTouched(id))
                    continue;
                const bool plainly =
                    step.footprint.inner > step.footprint.margin && distance < step.footprint.inner + 0.5 * side;
                if (!plainly && !step.touches(cellPiece_.placed({center})))
                    continue;
                exposure.touch(id, probability);
                if (exposure.survival() == 0.)
                    return;
            }
    }

    std::string Hazards::describeCollision(const Pose2 &pose) const
    {
        const FootprintSweep step(footprint_, pose, pose);
        if (step.leaves(bounds()))
            return "the bounds of the world";
        for (const auto &[convex, id] : index_.pieces())
            if (world_.obstacles[id].probability == 1. && step.touches(convex))
                return world_.obstacles[id].name;
        return "an occupied or unknown cell of the map";
    }
}  // namespace ompl_tamp::detail
