#include <ompl_tamp/planners/smap/detail/ZonedArcs.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** In an aisle, the cosine from its direction is at least this on a curve, which a follower drives less exactly
            than a straight line. */
        constexpr double CURVE_ALONG_AISLE = 0.03;

        /** A move against an aisle costs the grid this many times more. The grid is coarse, so it forbids nothing. */
        constexpr double WRONG_WAY_TOLL = 200.;

        /** Limits and aisles are looked up at this share of a cell along an arc. */
        constexpr double ZONE_SPACING = 0.25;

        int partsOf(const Arc &arc, double spacing)
        {
            return static_cast<int>(std::ceil(std::abs(arc.length) / spacing));
        }

        /** The limit on one of the equal `parts` of an arc. It holds a little outside its zone too, since the follower
            strays and its steps do not end at the border. */
        double limitOnPart(const Leg &leg, const Pose2 &from, const Arc &arc, int part, int parts)
        {
            const Vec2 middle = arc.part((part + 0.5) / parts).from(from).position;
            const double reach = std::abs(arc.length) / parts / 2. + leg.workspace.margin;
            const ZoneIndex &zones = *leg.workspace.zones;
            const double nearby = zones.speedLimit(middle, reach + leg.limits.speed * leg.step);
            if (nearby >= leg.limits.speed)
                return UNLIMITED;
            // A step that crosses the border is all at the zone's speed.
            const double step = std::isinf(leg.limits.acceleration)
                                    ? leg.limits.speed * leg.step
                                    : (nearby + leg.limits.acceleration * leg.step) * leg.step;
            return zones.speedLimit(middle, reach + step);
        }
    }  // namespace

    bool keepsToAisles(const Leg &leg, const Pose2 &from, const Arc &arc)
    {
        const ZoneIndex &zones = *leg.workspace.zones;
        const int parts = partsOf(arc, ZONE_SPACING * leg.workspace.cell);
        const double gear = std::copysign(1., leg.forwards * arc.length);
        const double least = arc.turn == 0. ? -1e-6 : CURVE_ALONG_AISLE;
        for (int part = parts; part > 0; --part)
        {
            const Pose2 pose = arc.part(1. * part / parts).from(from);
            if (zones.alongAisles(pose.position, gear * Vec2::unit(pose.heading), leg.margin) < least)
                return false;
        }
        return true;
    }

    double tollInZones(const Leg &leg, Vec2 center, Vec2 direction)
    {
        const ZoneIndex &zones = *leg.workspace.zones;
        if (zones.alongAisles(center, leg.forwards * direction) < -1e-6)
            return WRONG_WAY_TOLL;
        return std::max(1., leg.cruise / zones.speedLimit(center));
    }

    double delayOnArc(const Leg &leg, const Pose2 &from, const Arc &arc)
    {
        const int parts = partsOf(arc, leg.workspace.cell);
        double delay = 0.;
        for (int part = 0; part < parts; ++part)
        {
            const double limit = leg.workspace.zones->speedLimit(arc.part((part + 0.5) / parts).from(from).position);
            delay += std::abs(arc.length) / parts * std::max(0., 1. / limit - 1. / leg.cruise);
        }
        return delay;
    }

    ArcPath cutAtZones(const Leg &leg, const ArcPath &path)
    {
        if (leg.workspace.zones == nullptr)
            return path;
        ArcPath cut;
        Pose2 from = leg.start;
        for (const Arc &arc : path)
        {
            const int parts = std::max(1, partsOf(arc, ZONE_SPACING * leg.workspace.cell));
            for (int first = 0, end = 1; first < parts; first = end++)
            {
                const double limit = limitOnPart(leg, from, arc, first, parts);
                while (end < parts && limitOnPart(leg, from, arc, end, parts) == limit)
                    ++end;
                cut.push_back(arc.part(1. * (end - first) / parts));
            }
            from = arc.from(from);
        }
        return cut;
    }

    std::vector<double> speedLimitsOf(const Leg &leg, const ArcPath &path)
    {
        std::vector<double> limits;
        Pose2 from = leg.start;
        for (auto arc = path.begin(); leg.workspace.zones != nullptr && arc != path.end(); from = arc++->from(from))
        {
            const int parts = std::max(1, partsOf(*arc, ZONE_SPACING * leg.workspace.cell));
            limits.push_back(limitOnPart(leg, from, *arc, parts / 2, parts));
        }
        return limits;
    }
}  // namespace ompl_tamp::detail::smap
