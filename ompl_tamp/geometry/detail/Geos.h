#pragma once

#include <ompl_tamp/geometry/Plane.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include <memory>
#include <optional>
#include <vector>

namespace ompl_tamp::detail
{
    /** A context of GEOS's reentrant C API, for one thread. It must outlive the geometries made in it. */
    class Geos
    {
    public:
        struct Destroy
        {
            GEOSContextHandle_t context;

            void operator()(GEOSGeometry *geometry) const
            {
                GEOSGeom_destroy_r(context, geometry);
            }
        };
        using Geometry = std::unique_ptr<GEOSGeometry, Destroy>;

        Geos();

        GEOSContextHandle_t handle() const
        {
            return context_.get();
        }

        /** Takes over the result of a GEOS call; throws Error if the call failed. */
        Geometry own(GEOSGeometry *geometry) const;

        Geometry polygon(const std::vector<Vec2> &outline) const;

        /** A multipolygon; each polygon is its outline followed by its holes. */
        Geometry collection(const std::vector<std::vector<std::vector<Vec2>>> &polygons) const;

        /** The reverse of collection(), for any geometry. Parts with no area are left out. */
        std::vector<std::vector<std::vector<Vec2>>> polygons(const Geometry &geometry) const;

        /** The points of a ring, without the repeated last one. */
        std::vector<Vec2> points(const GEOSGeometry *ring) const;

        /** Where a polygon is invalid, if it is. */
        std::optional<Vec2> flaw(const Geometry &polygon) const;

    private:
        /** The caller hands it on to a polygon, which then owns it. */
        GEOSGeometry *linearRing(const std::vector<Vec2> &outline) const;

        std::unique_ptr<GEOSContextHandle_HS, void (*)(GEOSContextHandle_t)> context_;
    };
}  // namespace ompl_tamp::detail
