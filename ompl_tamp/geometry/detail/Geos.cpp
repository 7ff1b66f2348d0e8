#include <ompl_tamp/geometry/detail/Geos.h>

#include <ompl_tamp/core/Error.h>

#include <mutex>

namespace ompl_tamp::detail
{
    namespace
    {
        GEOSContextHandle_t newGeosContext()
        {
            static std::mutex mutex;  // GEOS_init_r writes a global interrupt flag
            const std::lock_guard lock(mutex);
            return GEOS_init_r();
        }
    }  // namespace

    Geos::Geos() : context_(newGeosContext(), &GEOS_finish_r)
    {
    }

    Geos::Geometry Geos::own(GEOSGeometry *geometry) const
    {
        if (geometry == nullptr)
            throw Error("a polygon operation failed in GEOS");
        return {geometry, Destroy{handle()}};
    }

    Geos::Geometry Geos::polygon(const std::vector<Vec2> &outline) const
    {
        GEOSCoordSequence *ring = GEOSCoordSeq_create_r(handle(), outline.size() + 1, 2);
        for (std::size_t i = 0; i <= outline.size(); ++i)
            GEOSCoordSeq_setXY_r(handle(), ring, i, outline[i % outline.size()].x, outline[i % outline.size()].y);
        return own(GEOSGeom_createPolygon_r(handle(), GEOSGeom_createLinearRing_r(handle(), ring), nullptr, 0));
    }

    std::vector<Vec2> Geos::points(const GEOSGeometry *ring) const
    {
        const GEOSCoordSequence *sequence = GEOSGeom_getCoordSeq_r(handle(), ring);
        unsigned size = 0;
        GEOSCoordSeq_getSize_r(handle(), sequence, &size);
        std::vector<Vec2> points(size > 0 ? size - 1 : 0);
        for (std::size_t i = 0; i < points.size(); ++i)
            GEOSCoordSeq_getXY_r(handle(), sequence, i, &points[i].x, &points[i].y);
        return points;
    }

    std::optional<Vec2> Geos::flaw(const Geometry &polygon) const
    {
        char *reason = nullptr;
        GEOSGeometry *location = nullptr;
        if (GEOSisValidDetail_r(handle(), polygon.get(), 0, &reason, &location) == 1)
            return std::nullopt;
        GEOSFree_r(handle(), reason);
        const Geometry place = own(location);
        Vec2 point;
        GEOSGeomGetX_r(handle(), place.get(), &point.x);
        GEOSGeomGetY_r(handle(), place.get(), &point.y);
        return point;
    }
}  // namespace ompl_tamp::detail
