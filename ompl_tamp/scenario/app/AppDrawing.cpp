#include <ompl_tamp/scenario/app/AppProblem.h>

#include <ompl_tamp/geometry/detail/Geos.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The shadow on the plane of the triangles that reach above `floor`, as one geometry. */
        Geos::Geometry shadowOf(const Geos &geos, const Mesh &mesh, double floor)
        {
            std::vector<GEOSGeometry *> parts;
            for (const auto &triangle : mesh.triangles)
            {
                std::vector<Vec2> corners;
                double top = -UNLIMITED;
                for (const std::uint32_t index : triangle)
                {
                    corners.push_back({mesh.vertices[index].x(), mesh.vertices[index].y()});
                    top = std::max(top, mesh.vertices[index].z());
                }
                if (top > floor && std::abs((corners[1] - corners[0]).cross(corners[2] - corners[0])) > 1e-9)
                    parts.push_back(geos.polygon(corners).release());
            }
            return geos.own(
                GEOSGeom_createCollection_r(geos.handle(), GEOS_GEOMETRYCOLLECTION, parts.data(), parts.size()));
        }

        Shape outlineOf(const Geos &geos, const GEOSGeometry *polygon)
        {
            return Shape::polygon(geos.points(GEOSGetExteriorRing_r(geos.handle(), polygon)));
        }
    }  // namespace

    void describeMeshes(const Mesh &robot, const Mesh &world, Scenario &scenario)
    {
        const std::shared_ptr<const AppProblem> &app = scenario.app;
        if (app->isInSpace)
        {
            SceneDrawing drawing;
            drawing.fixed = {{"world", world}};
            drawing.bodies = {{"robot", robot}};
            drawing.place = [app](SceneDrawing::State state)
            {
                state.resize(7);  // a result from elsewhere may have fewer
                return std::vector{app->poseOf(state.data())};
            };
            scenario.drawing = std::make_shared<SceneDrawing>(std::move(drawing));
            return;
        }
        const Geos geos;
        const auto hull = geos.own(GEOSConvexHull_r(geos.handle(), shadowOf(geos, robot, -UNLIMITED).get()));
        if (GEOSGeomTypeId_r(geos.handle(), hull.get()) == GEOS_POLYGON &&
            GEOSisEmpty_r(geos.handle(), hull.get()) == 0)
            scenario.robot.body = outlineOf(geos, hull.get());
        const auto walls = shadowOf(geos, world, app->robot.bounds().min().z());
        for (int i = 0; i < GEOSGetNumGeometries_r(geos.handle(), walls.get()); ++i)
            scenario.world.obstacles.push_back({outlineOf(geos, GEOSGetGeometryN_r(geos.handle(), walls.get(), i))});
    }
}  // namespace ompl_tamp::detail
