#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/detail/Area.h>

namespace ompl_tamp::detail
{
    class Geos;

    /** The connected components of the places where a disk's centre can be. Every rounding makes it smaller, so two
        points of one component are always joined by a way that the disk fits through. */
    using FreeSpace = std::vector<AreaPtr>;

    /** Added to each radius, so that a gap of exactly the disk's width is closed rather than left to rounding. */
    constexpr double TIE_BREAK = 3.7e-6;

    /** Works out a free space in short steps, so that a large map can be interrupted and taken up again. */
    class FreeSpaceBuilder
    {
    public:
        /** For a disk of `radius` that stays on `floor` and off `obstacles`, which must outlive the builder. */
        FreeSpaceBuilder(const Shape &floor, std::vector<const Shape *> obstacles, double radius);

        /** Throws Stopped. */
        const FreeSpace &finish(const Geos &geos, const StopCondition &stop = {});

    private:
        using Polygon = std::vector<Ring>;

        /** The union of 2^rank batches of obstacles. */
        struct PartialUnion
        {
            std::vector<Polygon> polygons;
            unsigned rank;
        };

        Ring floor_;
        std::vector<Ring> rim_;  ///< what keeps the disk from the edge of a concave floor
        std::vector<const Shape *> obstacles_;
        double radius_;
        std::vector<PartialUnion> partialUnions_;
        std::optional<FreeSpace> result_;
    };

    /** `space` less convex rings. Components that they do not meet are shared. */
    FreeSpace subtract(const Geos &geos, const FreeSpace &space, const std::vector<Ring> &rings);

    /** `space` with what is free within a convex `window` added back: `floor` there, less the convex `rings`. That
       takes an obstacle out at a cost that does not depend on those far from it. */
    FreeSpace restore(const Geos &geos, const FreeSpace &space, const FreeSpace &floor, const Ring &window,
                      const std::vector<Ring> &rings);

    /** The parts of `area` that are about `distance` or more from its boundary. */
    FreeSpace eroded(const Geos &geos, const Area &area, double distance);

    /** The component that holds `point`, or else the nearest within `range`; null if there is none. */
    AreaPtr componentNear(const FreeSpace &space, Vec2 point, double range);
}  // namespace ompl_tamp::detail
