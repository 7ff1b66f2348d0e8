#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/RosMap.h>
#include <ompl_tamp/scenario/detail/TrafficReader.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        Vec2 readPoint(const Yaml &node)
        {
            const std::vector<double> values = node.numbers(2, 2);
            return {values[0], values[1]};
        }

        Shape readPolygon(const Yaml &points)
        {
            std::vector<Vec2> corners;
            for (const Yaml &point : points.items())
                corners.push_back(readPoint(point));
            if (corners.size() > 10000)
                points.fail("the polygon has more than the limit of 10000 points");
            return Shape::polygon(corners);
        }

        /** `keys` are those allowed beside the shape's own. With `warnings`, a negative side is forgiven, as in
         * Dynobench. */
        Shape readShape(const Yaml &node, std::vector<std::string> keys, std::vector<std::string> *warnings = nullptr)
        {
            const std::string type = node.at("type").oneOf({"box", "circle", "sphere", "polygon"});
            if (type == "polygon")
                keys.insert(keys.end(), {"type", "points"});
            else
                keys.insert(keys.end(), {"type", "center", "size", type == "box" ? "angle" : "radius"});
            node.allowKeys(keys);
            try
            {
                if (type == "polygon")
                    return readPolygon(node.at("points"));
                const Vec2 center = readPoint(node.at("center"));
                if (type == "box")
                {
                    const Vec2 size = readPoint(node.at("size"));
                    for (const Yaml &side : node.at("size").items())
                        if (warnings != nullptr && side.number() < 0.)
                            warnings->push_back(
                                FileError(side.file(), side.line(), "a box has a negative side, whose size is taken")
                                    .what());
                        else
                            side.positive();
                    return Shape::box(center, {std::abs(size.x), std::abs(size.y)},
                                      node.find("angle") ? node.at("angle").number() : 0.);
                }
                if (node.find("size") && node.find("radius"))
                    node.fail("a circle takes 'radius' or 'size', not both");
                return Shape::circle(
                    center, node.find("size") ? node.at("size").numbers(1, 1)[0] : node.at("radius").positive());
            }
            catch (const std::invalid_argument &error)
            {
                node.fail(error.what());
            }
        }

        /** Names are matched with PDDL's, which ignores letter case, so they must differ by more than that. */
        std::string claimName(const Yaml &name, std::set<std::string> &taken)
        {
            if (!taken.insert(lowerCase(name.text())).second)
                name.fail("the name " + quote(name.text()) + " is used twice");
            return name.text();
        }

        /** One heading or several, each of which a side of `pallet` faces. */
        std::vector<std::size_t> readOpenSides(const Yaml &node, const Shape &pallet)
        {
            constexpr double MOST_MISS = 0.1;
            if (!isRectangle(pallet))
                node.fail("only a rectangle can have an 'open_side'");
            std::vector<std::size_t> sides;
            for (const double heading : node.isList() ? node.numbers(1, 4) : std::vector{node.number()})
            {
                std::size_t side = 0;
                while (side < 4 && std::abs(wrapAngle(entryOf(pallet, side).heading + M_PI - heading)) > MOST_MISS)
                    ++side;
                if (side == 4)
                    node.fail("no side of the object faces the heading " + formatNumber(heading) + " of 'open_side'");
                sides.push_back(side);
            }
            return sides;
        }

        MovableObject readObject(const Yaml &node, std::set<std::string> &names)
        {
            MovableObject object{readShape(node, {"name", "height", "goal", "goal_tolerance", "open_side"}),
                                 claimName(node.at("name"), names)};
            if (const auto height = node.find("height"))
                object.height = height->positive();
            if (const auto goal = node.find("goal"))
                object.goal = readPoint(*goal);
            if (const auto tolerance = node.find("goal_tolerance"))
                object.goalTolerance = tolerance->positive();
            if (const auto sides = node.find("open_side"))
                object.openSides = readOpenSides(*sides, object.shape);
            return object;
        }

        /** A turned map leaves corners of its bounding box uncovered. They are closed off, and obstacles stand in for
            them because every planner understands those. */
        void closeCorners(PlanarWorld &world, const Shape &covered)
        {
            Vec2 a = covered.vertices().back();
            for (const Vec2 b : covered.vertices())
            {
                const Vec2 corner = (b - a).cross(Vec2{a.x, b.y} - a) < 0. ? Vec2{a.x, b.y} : Vec2{b.x, a.y};
                if (std::min(std::abs(a.x - b.x), std::abs(a.y - b.y)) > 1e-4)
                    world.obstacles.push_back({Shape::polygon({a, corner, b})});
                a = b;
            }
        }

        void readBounds(const Yaml &environment, PlanarWorld &world, bool live)
        {
            if ((world.map || live) && !environment.find("min") && !environment.find("max"))
            {
                if (world.map)
                    fitBoundsToMap(world);
                return;
            }
            world.bounds = {readPoint(environment.at("min")), readPoint(environment.at("max"))};
            if (std::min(world.bounds.size().x, world.bounds.size().y) < 1e-6)
                environment.at("max").fail("'max' must be above 'min' on both axes");
        }

        /** As it stands at the start, if it has a path. */
        Obstacle readObstacle(const Yaml &node, std::vector<std::string> *warnings)
        {
            Obstacle obstacle{readShape(node, {"name", "while", "probability", "height", "known", "path"}, warnings)};
            if (const auto name = node.find("name"))
                obstacle.name = name->text();
            if (const auto height = node.find("height"))
                obstacle.height = height->positive();
            if (const auto probability = node.find("probability"))
                obstacle.probability = probability->probability();
            if (const auto known = node.find("known"))
                obstacle.known = known->flag();
            if (const auto condition = node.find("while"))
                obstacle.condition = condition->text();
            return obstacle;
        }
    }  // namespace

    Obstacle readPlanarObstacle(const Yaml &node, std::vector<std::string> *warnings)
    {
        Obstacle obstacle = readObstacle(node, warnings);
        if (const auto path = node.find("path"))
            path->fail("an obstacle with a 'path' must be in the scenario that the scene is made from");
        return obstacle;
    }

    void fitBoundsToMap(PlanarWorld &world)
    {
        const Shape covered = world.map->block(0, 0, world.map->columns(), world.map->rows());
        world.bounds = covered.bounds();
        closeCorners(world, covered);
    }

    void readEnvironment(const Yaml &environment, Scenario &scenario, bool live)
    {
        environment.allowKeys(
            {"min", "max", "map", "unknown", "obstacles", "objects", "regions", "keepout_mask", "speed_mask"});
        PlanarWorld &world = scenario.world;
        const double unknown = environment.find("unknown") ? environment.at("unknown").probability() : 1.;
        if (const auto map = environment.find("map"))
            world.map = std::make_shared<OccupancyGrid>(readRosMap(map->path(), unknown, scenario.warnings));

        std::set<std::string> solidNames, regionNames;
        for (const Yaml &node : environment.itemsOf("obstacles"))
        {
            Obstacle obstacle = readObstacle(node, isDynobenchType(scenario.robot.type) ? &scenario.warnings : nullptr);
            if (const auto name = node.find("name"))
                claimName(*name, solidNames);
            if (node.find("path"))
            {
                world.movers.push_back(readMovingObstacle(node, obstacle));
                continue;
            }
            scenario.lines["obstacle " + std::to_string(world.obstacles.size())] = node.line();
            world.obstacles.push_back(std::move(obstacle));
        }
        for (const Yaml &node : environment.itemsOf("objects"))
        {
            scenario.lines["object " + std::to_string(world.objects.size())] = node.line();
            world.objects.push_back(readObject(node, solidNames));
        }
        for (const Yaml &node : environment.itemsOf("regions"))
        {
            world.regions.push_back({readShape(node, {"name", "localized", "max_speed", "direction"}),
                                     claimName(node.at("name"), regionNames),
                                     !node.find("localized") || node.at("localized").flag()});
            readZone(node, world);
        }
        readMasks(environment, scenario);
        readBounds(environment, world, live);
    }
}  // namespace ompl_tamp::detail
