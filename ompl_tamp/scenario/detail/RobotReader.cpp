#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        struct RobotType
        {
            std::size_t dimension;
            bool boxBody;
            std::map<std::string, double> defaults;
        };

        const std::map<std::string, RobotType> &robotTypes()
        {
            constexpr double DEGREE = M_PI / 180.;
            // clang-format off
            static const std::map<std::string, RobotType> types{
                {"car", {5, true, {{"wheelbase", 0.5}, {"max_speed", 3.}, {"max_steer", 50. * DEGREE},
                                   {"max_accel", 1.}, {"max_steer_rate", 100. * DEGREE}, {"noise", 0.}}}},
                {"unicycle", {3, false, {{"radius", 0.2}, {"max_speed", 1.}, {"max_turn_rate", 2.}, {"noise", 0.}}}},
                {"minitaur", {3, false, {{"radius", 0.2}, {"max_speed", 0.4}, {"max_turn_rate", 1.}, {"noise", 0.},
                                         {"jump_height", 1.}, {"jump_distance", 1.}, {"sensor_range", 3.}}}},
                {"unicycle1_v0", {3, true, {{"max_speed", 0.5}, {"max_turn_rate", 0.5}}}},
                {"unicycle2_v0", {5, true, {{"max_speed", 0.5}, {"max_turn_rate", 0.5}}}},
                {"disk", {2, false, {{"radius", 0.2}}}}};
            // clang-format on
            return types;
        }

        double readRobotParameter(const std::string &key, const Yaml &node)
        {
            if (key == "noise" || key == "jump_height" || key == "jump_distance")
                return node.nonNegative();
            if (key == "max_steer" && node.positive() >= M_PI_2)
                node.fail("'max_steer' must be under pi/2: angles are in radians");
            return node.positive();
        }

        void readGoalTolerance(const Yaml &node, RobotSpec &robot)
        {
            std::vector<double> values = node.isList() ? node.numbers(1, 3) : std::vector{node.positive()};
            if (values[0] <= 0. || *std::min_element(values.begin(), values.end()) < 0.)
                node.fail("'goal_tolerance' needs a positive radius, and nothing negative");
            values.resize(3, 0.2);
            robot.positionTolerance = values[0];
            robot.headingTolerance = values[1];
            robot.otherTolerance = values[2];
        }
    }  // namespace

    void readRobot(const Yaml &node, Scenario &scenario)
    {
        RobotSpec &robot = scenario.robot;
        std::vector<std::string> names, keys{"type", "name", "start", "goal", "goal_tolerance"};
        for (const auto &entry : robotTypes())
            names.push_back(entry.first);
        robot.type = node.at("type").oneOf(names);
        const RobotType &type = robotTypes().at(robot.type);

        robot.parameters = type.defaults;
        for (const auto &entry : type.defaults)
            keys.push_back(entry.first);
        if (type.boxBody)
            keys.emplace_back("size");
        node.allowKeys(keys);
        for (auto &[key, value] : robot.parameters)
            if (const auto given = node.find(key))
                value = readRobotParameter(key, *given);

        if (const auto size = node.find("size"))
        {
            size->numbers(2, 2);
            robot.body = Shape::box({}, {size->items()[0].positive(), size->items()[1].positive()});
        }
        else
            robot.body = type.boxBody ? Shape::box({}, {0.5, 0.25}) : Shape::circle({}, robot.parameters.at("radius"));

        robot.start = node.at("start").numbers(2, type.dimension);
        robot.start.resize(type.dimension, 0.);
        scenario.lines["robot"] = node.line();
        scenario.lines["start"] = node.at("start").line();
        if (const auto goal = node.find("goal"))
        {
            robot.goal = goal->numbers(2, type.dimension);
            scenario.lines["goal"] = goal->line();
        }
        if (const auto tolerance = node.find("goal_tolerance"))
            readGoalTolerance(*tolerance, robot);
    }
}  // namespace ompl_tamp::detail
