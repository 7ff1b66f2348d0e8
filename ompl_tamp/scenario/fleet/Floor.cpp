#include <ompl_tamp/scenario/fleet/Floor.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <set>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** A body begins this far above the floor, in m, so that a floor which is listed as a solid is no obstacle. */
        constexpr double GROUND_CLEARANCE = 1e-3;

        /** The facets of a cylinder lie inside it by less than this share of its radius. */
        constexpr double FACET_DEPTH = 0.004;

        /** An outline is this much wider than its solid, in m, so that even a sliver has an area. */
        constexpr double OUTLINE_ROOM = 1e-5;

        /** A mesh or an OctoMap is cut into square cells. Their side, in m, is small beside any robot. */
        constexpr double CELL_SIDE = 0.025;

        /** One that would have more cells than this on a side gets larger ones, which bounds the time and the memory.
         */
        constexpr int MOST_CELLS = 2048;

        /** The corners of the part of a convex solid that lies within the heights. */
        Ring cornersWithin(const PlacedSolid &placed, HeightSpan span)
        {
            const Mesh mesh = fineSurface(placed.solid);
            Ring corners;
            for (const auto &triangle : mesh.triangles)
                for (std::size_t side = 0; side < 3; ++side)
                {
                    const Eigen::Vector3d a = placed.pose * mesh.vertices[triangle[side]],
                                          b = placed.pose * mesh.vertices[triangle[(side + 1) % 3]];
                    if (a.z() >= span.low && a.z() <= span.high)
                        corners.push_back({a.x(), a.y()});
                    for (const double level : {span.low, span.high})
                        if ((a.z() < level) != (b.z() < level))
                        {
                            const Eigen::Vector3d cut = a + (level - a.z()) / (b.z() - a.z()) * (b - a);
                            corners.push_back({cut.x(), cut.y()});
                        }
                }
            return corners;
        }

        /** The convex hull of a square of that half width at each point. */
        Shape outlineOf(const Ring &points, double room)
        {
            Ring corners;
            for (const Vec2 point : points)
                for (const Vec2 out : {Vec2{room, room}, {-room, room}, {-room, -room}, {room, -room}})
                    corners.push_back(point + out);
            return Shape::polygon(convexHull(std::move(corners)));
        }

        Shape sectionOfBall(const Eigen::Vector3d &center, double radius, HeightSpan span)
        {
            const double rise = std::clamp(span.gapTo({center.z(), center.z()}), 0., radius);
            return Shape::circle({center.x(), center.y()}, std::sqrt(radius * radius - rise * rise) + OUTLINE_ROOM);
        }

        std::vector<Shape> sectionOfConvex(const PlacedSolid &placed, HeightSpan span)
        {
            const Solid::Kind kind = placed.solid.kind();
            const double radius = placed.solid.bounds().max().x();
            if (kind == Solid::Kind::Sphere)
                return {sectionOfBall(placed.pose.translation(), radius, span)};
            const double depth = kind == Solid::Kind::Cylinder ? FACET_DEPTH * radius : 0.;
            const Ring corners = cornersWithin(placed, {span.low - depth, span.high + depth});
            if (corners.empty())
                return {};
            return {outlineOf(corners, depth + OUTLINE_ROOM)};
        }

        /** Cells by their row and column. */
        using Cells = std::set<std::pair<int, int>>;

        /** A square of `size` cells on a side, which is a power of two. */
        struct CellGrid
        {
            Vec2 pointAt(double column, double row) const
            {
                return origin + side * Vec2{column, row};
            }

            Vec2 origin;
            double side;
            int size;
        };

        CellGrid gridOver(const Eigen::AlignedBox3d &box)
        {
            const double width = box.sizes().head<2>().maxCoeff(), side = std::max(CELL_SIDE, width / (MOST_CELLS - 2));
            int size = 2;
            while ((size - 1) * side < width)
                size *= 2;
            return {{box.min().x() - side / 2., box.min().y() - side / 2.}, side, size};
        }

        /** By a quadtree. */
        Cells cellsTouching(const PlacedSolid &placed, HeightSpan span, const CellGrid &grid)
        {
            std::vector<std::pair<int, int>> touched{{0, 0}};
            for (int size = grid.size / 2; size > 0; size /= 2)
            {
                const Solid column = Solid::box({size * grid.side, size * grid.side, span.high - span.low});
                for (const auto &[firstRow, firstColumn] : std::exchange(touched, {}))
                    for (const int y : {firstRow, firstRow + size})
                        for (const int x : {firstColumn, firstColumn + size})
                        {
                            const Vec2 center = grid.pointAt(x + size / 2., y + size / 2.);
                            const Eigen::Translation3d place(center.x, center.y, (span.low + span.high) / 2.);
                            if (column.collides(Eigen::Isometry3d(place), placed.solid, placed.pose))
                                touched.emplace_back(y, x);
                        }
            }
            return {touched.begin(), touched.end()};
        }

        /** The first run of cells in a row, with all the rows above that have it too. These are taken out. */
        Shape takeRectangle(Cells &cells, const CellGrid &grid)
        {
            const auto [bottom, left] = *cells.begin();
            int right = left, top = bottom;
            while (cells.count({bottom, right}) > 0)
                ++right;
            for (;; ++top)
            {
                const auto first = cells.lower_bound({top, left}), last = cells.lower_bound({top, right});
                if (std::distance(first, last) < right - left)
                    return Shape::box(grid.pointAt((left + right) / 2., (bottom + top) / 2.),
                                      {(right - left) * grid.side, (top - bottom) * grid.side});
                cells.erase(first, last);
            }
        }

        std::vector<Shape> sectionOfConcave(const PlacedSolid &placed, HeightSpan span, const Eigen::AlignedBox3d &area)
        {
            const Eigen::AlignedBox3d box = placed.bounds().intersection(area);
            if (box.isEmpty())
                return {};
            const CellGrid grid = gridOver(box);
            std::vector<Shape> shapes;
            for (Cells cells = cellsTouching(placed, span, grid); !cells.empty();)
                shapes.push_back(takeRectangle(cells, grid));
            return shapes;
        }
    }  // namespace

    std::optional<HeightSpan> readHeightSpan(const Yaml &robot, Scenario &member)
    {
        if (member.spatial || !member.drawing)
            return std::nullopt;
        const std::optional<Yaml> given = robot.find("height");
        const RobotModelPtr model = member.robot.model();
        if (model->positionSize() == 3)
        {
            if (given && member.robot.parameters.count("height") == 0)
                given->fail("'height' is for a robot that drives; one that flies is a ball of its 'radius'");
            return std::nullopt;
        }
        const double height = given ? given->positive() : 2. * model->description().bodies[0].radius();
        if (!given)
            member.warnings.emplace_back(
                FileError(member.file, robot.line(),
                          "this robot has no 'height', so it is taken to be " + formatNumber(height, 3) + " m tall")
                    .what());
        const double floor = member.solids->bounds.min().z();
        return HeightSpan{floor + std::min(GROUND_CLEARANCE, height / 2.), floor + height};
    }

    bool reaches(HeightSpan span, const PlacedSolid &solid)
    {
        const Eigen::AlignedBox3d box = solid.bounds();
        return span.gapTo({box.min().z(), box.max().z()}) < 0.;
    }

    PlanarWorld sectionOf(const SolidWorld &airspace, HeightSpan span)
    {
        PlanarWorld world;
        const Eigen::AlignedBox3d &bounds = airspace.bounds;
        world.bounds = {{bounds.min().x(), bounds.min().y()}, {bounds.max().x(), bounds.max().y()}};
        const auto add = [&](const PlacedSolid &solid, const std::string &name, bool known)
        {
            if (reaches(span, solid))
                for (const Shape &shape :
                     solid.solid.isConvex() ? sectionOfConvex(solid, span) : sectionOfConcave(solid, span, bounds))
                    world.obstacles.push_back({shape, name, UNLIMITED, 1., known});
        };
        for (std::size_t i = 0; i < airspace.things.size(); ++i)
        {
            const SolidWorld::Thing &thing = airspace.things[i];
            for (const PlacedSolid &piece : thing.obstacle.pieces)
                if (thing.probability > 0.)
                    add(piece, thing.name.empty() ? std::to_string(i + 1) : thing.name, thing.known);
        }
        if (airspace.octomap)
            add({airspace.octomap->solid}, "OctoMap", true);
        for (const auto &[name, box] : airspace.regions)
        {
            const HeightSpan heights = reaches(span, box) ? span : HeightSpan{-UNLIMITED, UNLIMITED};
            world.regions.push_back({outlineOf(cornersWithin(box, heights), OUTLINE_ROOM), name});
        }
        return world;
    }

    Scenario withSections(Scenario fleet)
    {
        if (fleet.spatial)
            return fleet;
        Fleet robots = *fleet.fleet;
        for (std::size_t robot = 0; robot < robots.members.size(); ++robot)
            if (const std::optional<HeightSpan> span = robots.spans[robot])
            {
                Scenario &member = robots.members[robot];
                member.world = sectionOf(*fleet.solids, *span);
                member.solids = noSolids();
                member.drawing.reset();
            }
        fleet.fleet = std::make_shared<Fleet>(std::move(robots));
        return fleet;
    }

    SolidObstacle upright(const Shape &shape, HeightSpan span)
    {
        return SolidObstacle::extruded(shape, span.high - span.low).shifted({0., 0., (span.low + span.high) / 2.});
    }
}  // namespace ompl_tamp::detail::fleet
