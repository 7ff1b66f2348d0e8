#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        using Motion = C3Settings::Motion;

        bool canPushStraight(const Atlas &atlas, const Configuration &from, double travel, const Pose2 &to)
        {
            const Pose2 turned{from.robot.position, travel}, arrived{to.position, travel};
            // Near a half turn, the least error would send the object round the other way.
            const auto doubtful = [&](double heading) { return std::abs(wrapAngle(heading - travel)) > M_PI - 0.15; };
            return !doubtful(from.robot.heading) && !doubtful(to.heading) &&
                   atlas.terrain.canSweep(from, turned, arrived, atlas.margin) &&
                   atlas.terrain.canSweep(from, from.robot, turned, atlas.margin) &&
                   atlas.terrain.canSweep(from, arrived, to, atlas.margin);
        }
    }  // namespace

    reactive::PairDisk pairDiskOf(const TerrainRules &terrain, const Configuration &holding)
    {
        return reactive::PairDisk::of(terrain.robot().radius,
                                      relative(holding.robot, holding.objects[holding.held]).position,
                                      terrain.objectShape(holding.held).radius());
    }

    double travelHeading(const Pose2 &from, const Pose2 &to)
    {
        const Vec2 line = to.position - from.position;
        if (line.norm() < 1e-9)
            return from.heading;
        const double ahead = line.angle();
        const double turning = std::abs(wrapAngle(ahead - from.heading)) + std::abs(wrapAngle(to.heading - ahead));
        return turning <= M_PI + 1e-9 ? ahead : wrapAngle(ahead + M_PI);
    }

    std::optional<Manoeuvre> findWalk(Atlas &atlas, Motion contract, const Configuration &from, const Pose2 &to)
    {
        if (contract != Motion::Local)
            if (AreaPtr area = atlas.componentOf(from); area && area->contains(to.position))
                return Manoeuvre{to.heading, std::move(area), to.position};
        const Vec2 line = to.position - from.robot.position;
        if (line.norm() < 1e-9)
            return Manoeuvre{to.heading};
        if (contract != Motion::Global && atlas.terrain.canSweep(from, from.robot, to, atlas.margin))
            return Manoeuvre{line.angle()};
        return std::nullopt;
    }

    std::optional<Manoeuvre> findPush(Atlas &atlas, Motion contract, const Configuration &from, const Pose2 &to)
    {
        if (contract != Motion::Global)
        {
            const double travel = travelHeading(from.robot, to);
            for (const double heading : {travel, wrapAngle(travel + M_PI)})
                if (canPushStraight(atlas, from, heading, to) &&
                    (heading == travel || (to.position - from.robot.position).norm() > 1e-9))
                    return Manoeuvre{heading};
        }
        if (contract == Motion::Local)
            return std::nullopt;

        const reactive::PairDisk disk = pairDiskOf(atlas.terrain, from);
        const double width = atlas.widthFor(disk.radius);
        const Vec2 center = disk.center(from.robot);
        if (atlas.terrain.roomAt(from, from.surface, center, width) < width)
            return std::nullopt;
        const double room = disk.lead + width + atlas.margin;
        for (const double back : {0., 0.2, 0.4, 0.7, 1., 1.4, 2., 3., -0.3, -0.6, -1., -1.5})
        {
            const Pose2 pivot{to.position - back * Vec2::unit(to.heading), to.heading};
            if (atlas.terrain.roomAt(from, from.surface, pivot.position, room) < room)
                continue;
            AreaPtr area = componentNear(atlas.space(from, from.surface, width, from.held), center, 0.);
            if (area && area->contains(pivot.position) && atlas.terrain.canSweep(from, pivot, to, atlas.margin))
                return Manoeuvre{to.heading, std::move(area), pivot.position};
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::c3
