#pragma once

#include <ompl_tamp/planners/smap/detail/Leg.h>

/** What speed limits and one-way aisles mean for the arcs of a leg. */
namespace ompl_tamp::detail::smap
{
    /** Whether the vehicle goes the right way in each aisle that `arc` comes near. The workspace must have zones. */
    bool keepsToAisles(const Leg &leg, const Pose2 &from, const Arc &arc);

    /** The factor on the cost of driving along `direction` at `center`. The workspace must have zones. */
    double tollInZones(const Leg &leg, Vec2 center, Vec2 direction);

    /** The seconds that speed limits add to an arc. The workspace must have zones. */
    double delayOnArc(const Leg &leg, const Pose2 &from, const Arc &arc);

    /** The same, or 0 without zones. */
    inline double delayInZones(const Leg &leg, const Pose2 &from, const Arc &arc)
    {
        return leg.workspace.zones != nullptr ? delayOnArc(leg, from, arc) : 0.;
    }

    template <typename Arcs>
    double delayInZones(const Leg &leg, Pose2 from, const Arcs &arcs)
    {
        double delay = 0.;
        for (auto arc = arcs.begin(); leg.workspace.zones != nullptr && arc != arcs.end(); from = arc++->from(from))
            delay += delayOnArc(leg, from, *arc);
        return delay;
    }

    /** The same path, with a joint wherever the speed limit changes. */
    ArcPath cutAtZones(const Leg &leg, const ArcPath &path);

    /** The limit on each arc of such a path. Empty without zones. */
    std::vector<double> speedLimitsOf(const Leg &leg, const ArcPath &path);
}  // namespace ompl_tamp::detail::smap
