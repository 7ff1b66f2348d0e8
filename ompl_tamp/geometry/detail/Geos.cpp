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

    GEOSGeometry *Geos::linearRing(const std::vector<Vec2> &outline) const
    {
        GEOSCoordSequence *ring = GEOSCoordSeq_create_r(handle(), outline.size() + 1, 2);
        for (std::size_t i = 0; i <= outline.size(); ++i)
            GEOSCoordSeq_setXY_r(handle(), ring, i, outline[i % outline.size()].x, outline[i % outline.size()].y);
        return GEOSGeom_createLinearRing_r(handle(), ring);
    }

    Geos::Geometry Geos::polygon(const std::vector<Vec2> &outline) const
    {
        return own(GEOSGeom_createPolygon_r(handle(), linearRing(outline), nullptr, 0));
    }

    Geos::Geometry Geos::collection(const std::vector<std::vector<std::vector<Vec2>>> &polygons) const
    {
        std::vector<GEOSGeometry *> parts, holes;
        for (const auto &rings : polygons)
        {
            holes.clear();
            for (std::size_t i = 1; i < rings.size(); ++i)
                holes.push_back(linearRing(rings[i]));
            parts.push_back(GEOSGeom_createPolygon_r(handle(), linearRing(rings.front()), holes.data(), holes.size()));
        }
        return own(GEOSGeom_createCollection_r(handle(), GEOS_MULTIPOLYGON, parts.data(), parts.size()));
    }

    std::vector<std::vector<std::vector<Vec2>>> Geos::polygons(const Geometry &geometry) const
    {
        std::vector<std::vector<std::vector<Vec2>>> found;
        for (int i = 0; i < GEOSGetNumGeometries_r(handle(), geometry.get()); ++i)
        {
            const GEOSGeometry *part = GEOSGetGeometryN_r(handle(), geometry.get(), i);
            if (GEOSGeomTypeId_r(handle(), part) != GEOS_POLYGON || GEOSisEmpty_r(handle(), part) != 0)
                continue;
            found.push_back({points(GEOSGetExteriorRing_r(handle(), part))});
            for (int k = 0; k < GEOSGetNumInteriorRings_r(handle(), part); ++k)
                found.back().push_back(points(GEOSGetInteriorRingN_r(handle(), part, k)));
        }
        return found;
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
