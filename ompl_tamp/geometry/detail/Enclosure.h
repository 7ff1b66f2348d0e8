#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/geometry/detail/Area.h>

namespace ompl_tamp::detail
{
    /** Holds every place that a body's origin can get to: the free space about its starts, for the largest disk inside
        it. So what it excludes is proved to be walled off. */
    class Enclosure
    {
    public:
        /** The walls are the obstacles and cells of at least the probability `likely`. Throws Stopped. */
        Enclosure(const PlanarWorld &world, double likely, const Shape &body, const std::vector<Vec2> &starts,
                  const StopCondition &stop);

        bool excludes(Vec2 center, double radius) const;
        bool excludes(const Shape &region) const;

    private:
        bool excludesPart(const Shape &region, Vec2 center, double halfSide, int splitsLeft) const;

        std::vector<AreaPtr> areas_;  ///< one for each start; null where nothing can be proved
    };
}  // namespace ompl_tamp::detail
