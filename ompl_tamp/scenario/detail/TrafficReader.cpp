#include <ompl_tamp/scenario/detail/TrafficReader.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/RosMap.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The value of a mask's darkest cells, in Nav2's messages. */
        constexpr double FULL_MASK = 100.;

        /** A path that begins at time 0 begins this near to its obstacle's centroid, in m. */
        constexpr double SAME_PLACE = 1e-3;

        /** A mask says nothing of its unknown cells. */
        OccupancyGrid readMask(const Yaml &file, Scenario &scenario)
        {
            return readRosMap(file.path(), 0., scenario.warnings);
        }

        void readKeepOutMask(const Yaml &file, Scenario &scenario)
        {
            const OccupancyGrid mask = readMask(file, scenario);
            if (!mask.isCertain())
                scenario.warnings.push_back(
                    file.warning("the mask's grey cells, which only raise Nav2's costs, are taken to be free"));
            std::size_t count = 0;
            for (const Shape &block : mask.rectangles(1.))
                scenario.world.obstacles.push_back({block, "keep-out " + std::to_string(++count)});
        }

        /** The m/s in one unit of the mask's limits. */
        double unitOfSpeedMask(const Yaml &type, const RobotSpec &robot)
        {
            const std::string name = type.oneOf({"percent", "absolute", "1", "2"});
            if (name == "absolute" || name == "2")
                return 1.;
            if (robot.parameters.count("max_speed") == 0)
                type.fail("a robot of type " + quote(robot.type) + " has no 'max_speed' to take a percentage of");
            return robot.parameters.at("max_speed") / FULL_MASK;
        }

        void readSpeedMask(const Yaml &node, Scenario &scenario)
        {
            if (!node.isMap())
                node.fail("'speed_mask' needs its 'file', and the 'type', 'base' and 'multiplier' that Nav2's "
                          "costmap_filter_info_server is given");
            node.allowKeys({"file", "type", "base", "multiplier"});
            const double unit = unitOfSpeedMask(node.at("type"), scenario.robot);
            const double base = node.find("base") ? node.at("base").number() : 0.;
            const double multiplier = node.find("multiplier") ? node.at("multiplier").number() : 1.;
            const OccupancyGrid mask = readMask(node.at("file"), scenario);

            // Each cell gets a slowness that grows as its limit falls. The zone of a limit is then all cells that are
            // at least so slow, which makes far fewer rectangles than the cells of each limit alone would.
            std::vector<float> slowness(mask.cells().size(), 0.F);
            std::map<float, double> limits;
            bool hasZero = false;
            for (std::size_t i = 0; i < slowness.size(); ++i)
            {
                if (mask.cells()[i] == 0.F)
                    continue;
                const double value = std::round(FULL_MASK * mask.cells()[i]);
                const double limit = unit * (base + multiplier * value);
                if (limit < -1e-9)
                    node.fail("the mask's value " + formatNumber(value) + " gives a speed limit below zero");
                if (limit < 1e-9)
                    hasZero = true;
                else
                    limits.emplace(slowness[i] = static_cast<float>(1. / (1. + limit)), limit);
            }
            if (hasZero)
                scenario.warnings.push_back(
                    node.warning("some cells give a speed limit of 0, which as in Nav2 is none"));
            const OccupancyGrid slow(mask.columns(), mask.rows(), mask.resolution(), mask.origin(),
                                     std::move(slowness));
            for (const auto &[least, limit] : limits)
                for (const Shape &block : slow.rectangles(least))
                    scenario.world.zones.push_back({block, "the speed mask", limit});
        }
    }  // namespace

    void readZone(const Yaml &node, PlanarWorld &world)
    {
        TrafficZone zone{world.regions.back().shape, world.regions.back().name};
        if (const auto speed = node.find("max_speed"))
            zone.maxSpeed = speed->positive();
        if (const auto direction = node.find("direction"))
            zone.direction = direction->number();
        if (zone.maxSpeed < UNLIMITED || zone.direction)
            world.zones.push_back(std::move(zone));
    }

    void readMasks(const Yaml &environment, Scenario &scenario)
    {
        if (const auto file = environment.find("keepout_mask"))
            readKeepOutMask(*file, scenario);
        if (const auto node = environment.find("speed_mask"))
            readSpeedMask(*node, scenario);
    }

    MovingObstacle readMovingObstacle(const Yaml &node, const Obstacle &standing)
    {
        for (const char *key : {"while", "probability", "height"})
            if (const auto value = node.find(key))
                value->fail("an obstacle with a 'path' cannot have " + quote(key));
        MovingObstacle mover{standing.shape, {{0., standing.shape.centroid()}}, standing.name, standing.known};
        const std::vector<Yaml> rows = node.at("path").items();
        if (rows.empty())
            node.at("path").fail("'path' needs at least one row of a time, x and y");
        for (const Yaml &row : rows)
        {
            const std::vector<double> values = row.numbers(3, 3);
            const MovingObstacle::Waypoint next{values[0], {values[1], values[2]}};
            if (&row == &rows.front() && next.time == 0.)
            {
                if ((next.position - mover.path[0].position).norm() > SAME_PLACE)
                    row.fail("at time 0 the path must be at the obstacle's centre");
                continue;
            }
            if (next.time <= mover.path.back().time)
                row.fail("the times of a 'path' must rise from 0");
            mover.path.push_back(next);
        }
        return mover;
    }
}  // namespace ompl_tamp::detail
