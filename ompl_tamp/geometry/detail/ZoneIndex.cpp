#include <ompl_tamp/geometry/detail/ZoneIndex.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A planned step may break a rule by this many m/s, which is rounding. */
        constexpr double PLANNED_ZONE_SLACK = 1e-4;

        bool obeysZone(const TrafficZone &zone, Vec2 velocity, double slack)
        {
            return velocity.norm() <= zone.maxSpeed + slack &&
                   (!zone.direction || velocity.dot(Vec2::unit(*zone.direction)) >= -slack);
        }
    }  // namespace

    ZoneIndex::ZoneIndex(std::vector<TrafficZone> zones) : zones_(std::move(zones))
    {
        std::vector<Box2> boxes;
        for (const TrafficZone &zone : zones_)
        {
            if (zone.maxSpeed != UNLIMITED)
                requirePositive("a zone's speed limit", zone.maxSpeed);
            requireThat(true, "a zone's direction", zone.direction.value_or(0.), "finite");
            boxes.push_back(zone.shape.bounds());
        }
        tree_ = BoxTree(boxes);
    }

    template <typename Visit>
    void ZoneIndex::forEachWithin(Vec2 point, double reach, const Visit &visit) const
    {
        tree_.around(point, reach,
                     [&](std::size_t i)
                     {
                         if (zones_[i].shape.signedDistance(point) <= reach)
                             visit(zones_[i]);
                     });
    }

    double ZoneIndex::speedLimit(Vec2 point, double reach) const
    {
        double limit = UNLIMITED;
        forEachWithin(point, reach, [&](const TrafficZone &zone) { limit = std::min(limit, zone.maxSpeed); });
        return limit;
    }

    double ZoneIndex::alongAisles(Vec2 point, Vec2 velocity, double reach) const
    {
        double least = UNLIMITED;
        forEachWithin(point, reach,
                      [&](const TrafficZone &zone)
                      {
                          if (zone.direction)
                              least = std::min(least, velocity.dot(Vec2::unit(*zone.direction)));
                      });
        return least;
    }

    bool ZoneIndex::allows(const PointMotion &motion, double slack) const
    {
        bool allowed = true;
        forEachWithin(motion.position, 0.,
                      [&](const TrafficZone &zone) { allowed = allowed && obeysZone(zone, motion.velocity, slack); });
        return allowed;
    }

    bool ZoneIndex::allowsStep(const PointMotion &from, const PointMotion &to) const
    {
        // An arc that turns by some angle leaves its chord by an eighth of their product.
        const double chord = (to.position - from.position).norm();
        const double speeds = from.velocity.norm() * to.velocity.norm();
        const double bulge = speeds > 0. ? chord * std::abs(from.velocity.cross(to.velocity)) / speeds / 6. : 0.;
        bool allowed = true;
        forEachWithin(from.position, chord + bulge,
                      [&](const TrafficZone &zone)
                      {
                          const bool obeys = obeysZone(zone, from.velocity, PLANNED_ZONE_SLACK) &&
                                             obeysZone(zone, to.velocity, PLANNED_ZONE_SLACK);
                          allowed = allowed && (obeys || zone.shape.distance(from.position, to.position) > bulge);
                      });
        return allowed;
    }
}  // namespace ompl_tamp::detail
