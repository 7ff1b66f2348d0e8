#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** Within this of a half turn, in rad, the least error would send the object round the other way. */
        constexpr double HALF_TURN_DOUBT = 0.15;

        /** How far before its target a push may stop to turn, in m, the nearest first. Negative ones overshoot and pull
         * back. */
        constexpr std::array<double, 12> PIVOT_DISTANCES{0., 0.2, 0.4, 0.7, 1., 1.4, 2., 3., -0.3, -0.6, -1., -1.5};

        using Motion = C3Settings::Motion;

        bool canPushStraight(const FreeSpaces &freeSpaces, const Configuration &from, double travel, const Pose2 &to)
        {
            const Pose2 turned{from.robot.position, travel}, arrived{to.position, travel};
            const auto doubtful = [&](double heading)
            { return std::abs(wrapAngle(heading - travel)) > M_PI - HALF_TURN_DOUBT; };
            return !doubtful(from.robot.heading) && !doubtful(to.heading) &&
                   freeSpaces.terrain.canSweep(from, turned, arrived, freeSpaces.margin) &&
                   freeSpaces.terrain.canSweep(from, from.robot, turned, freeSpaces.margin) &&
                   freeSpaces.terrain.canSweep(from, arrived, to, freeSpaces.margin);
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

    std::optional<Manoeuvre> findWalk(FreeSpaces &freeSpaces, Motion contract, const Configuration &from,
                                      const Pose2 &to)
    {
        if (contract != Motion::Local)
            if (AreaPtr area = freeSpaces.componentOf(from); area && area->contains(to.position))
                return Manoeuvre{to.heading, std::move(area), to.position};
        const Vec2 line = to.position - from.robot.position;
        if (line.norm() < 1e-9)
            return Manoeuvre{to.heading};
        if (contract != Motion::Global && freeSpaces.terrain.canSweep(from, from.robot, to, freeSpaces.margin))
            return Manoeuvre{line.angle()};
        return std::nullopt;
    }

    std::optional<Manoeuvre> findPush(FreeSpaces &freeSpaces, Motion contract, const Configuration &from,
                                      const Pose2 &to)
    {
        if (contract != Motion::Global)
        {
            const double travel = travelHeading(from.robot, to);
            for (const double heading : {travel, wrapAngle(travel + M_PI)})
                if (canPushStraight(freeSpaces, from, heading, to) &&
                    (heading == travel || (to.position - from.robot.position).norm() > 1e-9))
                    return Manoeuvre{heading};
        }
        if (contract == Motion::Local)
            return std::nullopt;

        const reactive::PairDisk disk = pairDiskOf(freeSpaces.terrain, from);
        const double width = freeSpaces.widthFor(disk.radius);
        const Vec2 center = disk.center(from.robot);
        if (freeSpaces.terrain.roomAt(from, from.surface, center, width) < width)
            return std::nullopt;
        const double room = disk.lead + width + freeSpaces.margin;
        for (const double back : PIVOT_DISTANCES)
        {
            const Pose2 pivot{to.position - back * Vec2::unit(to.heading), to.heading};
            if (freeSpaces.terrain.roomAt(from, from.surface, pivot.position, room) < room)
                continue;
            AreaPtr area = componentNear(freeSpaces.space(from, from.surface, width, from.held), center, 0.);
            if (area && area->contains(pivot.position) &&
                freeSpaces.terrain.canSweep(from, pivot, to, freeSpaces.margin))
                return Manoeuvre{to.heading, std::move(area), pivot.position};
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::c3
