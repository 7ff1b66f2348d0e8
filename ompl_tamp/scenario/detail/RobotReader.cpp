#include <ompl_tamp/scenario/detail/ScenarioSections.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        double readKey(const RobotType::Key &key, const Yaml &node)
        {
            using Range = RobotType::Key::Range;
            if (key.name == "max_steer" && node.positive() >= M_PI_2)
                node.fail("'max_steer' must be under pi/2: angles are in radians");
            return key.range == Range::Positive      ? node.positive()
                   : key.range == Range::NonNegative ? node.nonNegative()
                                                     : node.number();
        }

        /** Runs `action`, and refuses what it throws at the line of `node`. */
        template <typename Action>
        decltype(auto) atLineOf(const Yaml &node, const Action &action)
        {
            try
            {
                return action();
            }
            catch (const std::invalid_argument &error)
            {
                node.fail(error.what());
            }
        }

        /** Its leading values. */
        std::vector<double> readState(const Yaml &node, const RobotModel &model)
        {
            const std::vector<double> values = node.numbers(std::max(1U, model.positionSize()), model.stateSize());
            return atLineOf(node, [&] { return withUnitRotations(model, values); });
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

        /** A list of corners, or the same as one text, which is how Nav2's parameters have it. */
        Shape readFootprint(const Yaml &node)
        {
            constexpr std::size_t MOST_CORNERS = 256;
            std::vector<Vec2> corners;
            const auto takeCorners = [&](const Yaml &list)
            {
                for (const Yaml &corner : list.items())
                {
                    const std::vector<double> values = corner.numbers(2, 2);
                    corners.push_back({values[0], values[1]});
                }
            };
            if (node.isList())
                takeCorners(node);
            else
                try
                {
                    takeCorners(Yaml::parse(node.text(), node.file()));
                }
                catch (const Error &)
                {
                    node.fail("'footprint' must be a list of corners, each [x, y]");
                }
            if (corners.size() > MOST_CORNERS)
                node.fail("'footprint' has more than the limit of " + std::to_string(MOST_CORNERS) + " corners");
            return atLineOf(node, [&] { return Shape::polygon(corners); });
        }

        void readImperfections(const Yaml &node, Imperfections &imperfections)
        {
            const auto valueOf = [&](const char *key) { return node.find(key) ? node.at(key).nonNegative() : 0.; };
            imperfections.delay = valueOf("delay");
            imperfections.lag = valueOf("lag");
            imperfections.disturbance = valueOf("disturbance");
            if (const auto noise = node.find("measurement_noise"))
            {
                noise->numbers(2, 2);
                imperfections.positionError = noise->items()[0].nonNegative();
                imperfections.headingError = noise->items()[1].nonNegative();
            }
        }

        void readBody(const Yaml &node, const RobotType &type, RobotSpec &robot)
        {
            robot.body = defaultBody(type, robot.parameters);
            if (const auto size = node.find("size"))
            {
                size->numbers(2, 2);
                robot.body = bodyOfSize(robot.parameters, {size->items()[0].positive(), size->items()[1].positive()});
            }
            const auto footprint = node.find("footprint");
            if (!footprint)
                return;
            if (atLineOf(node, [&] { return robot.model(); })->positionSize() != 2)
                footprint->fail("'footprint' is for a robot that moves in the plane");
            for (const std::string other : {"size", "radius"})
                if (node.find(other))
                    footprint->fail("a robot takes 'footprint' or " + quote(other) + ", not both");
            robot.body = readFootprint(*footprint);
            if (robot.parameters.count("radius") > 0)
                robot.parameters["radius"] = outerRadiusOf(robot.body);
        }
    }  // namespace

    void warnOfDynobenchRules(const Yaml &node, Scenario &scenario)
    {
        if (!scenario.robot.followsDynobench())
            return;
        // The benchmark's own files change nothing of their robots.
        for (const auto &[key, value] : node.entries())
            if (key != "type" && key != "name" && key != "start" && key != "goal")
                return scenario.warnings.push_back(value.warning(
                    "this robot has its own " + quote(key) +
                    " but no 'goal_tolerance', so Dynobench's rules apply: its body may leave the bounds, and it must "
                    "end within 0.03 of the goal. Give it a 'goal_tolerance' for the usual rules"));
    }

    std::vector<double> withUnitRotations(const RobotModel &model, std::vector<double> values)
    {
        std::size_t first = 0;
        for (const StatePart &part : model.description().state)
        {
            if (part.kind == StatePart::Kind::Rotation && first < values.size())
            {
                const double length =
                    first + 4 > values.size()
                        ? 0.
                        : std::sqrt(std::inner_product(&values[first], &values[first] + 4, &values[first], 0.));
                if (std::abs(length - 1.) > 0.05)
                    throw std::invalid_argument("values " + std::to_string(first + 1) + " to " +
                                                std::to_string(first + 4) + " must be a unit quaternion x, y, z, w");
                std::for_each(&values[first], &values[first] + 4, [length](double &value) { value /= length; });
            }
            first += part.size;
        }
        return values;
    }

    std::vector<double> wholeState(const RobotModel &model, const std::vector<double> &leading)
    {
        std::vector<double> state(model.stateSize());
        model.normalize(state.data());
        std::copy(leading.begin(), leading.end(), state.begin());
        return state;
    }

    void readRobot(const Yaml &node, Scenario &scenario, bool sharesAirspace)
    {
        RobotSpec &robot = scenario.robot;
        const RobotType &type =
            robot.ownType ? *robot.ownType
                          : *atLineOf(node.at("type"), [&] { return &findRobotType(node.at("type").text()); });
        robot.type = type.name;
        std::vector<std::string> keys{"type",      "name",   "start", "goal", "goal_tolerance",    "holding",
                                      "footprint", "margin", "delay", "lag",  "measurement_noise", "disturbance"};
        for (const RobotType::Key &key : type.keys)
            keys.push_back(key.name);
        if (type.size)
            keys.emplace_back("size");
        if (sharesAirspace)
            keys.emplace_back("height");
        node.allowKeys(keys);

        for (const RobotType::Key &key : type.keys)
            robot.parameters[key.name] = node.find(key.name) ? readKey(key, node.at(key.name)) : key.value;
        readBody(node, type, robot);
        readImperfections(node, robot.imperfections);
        if (const auto margin = node.find("margin"))
            robot.margin = margin->nonNegative();
        const RobotModelPtr model = atLineOf(node, [&] { return robot.model(); });

        robot.start = wholeState(*model, readState(node.at("start"), *model));
        scenario.lines["robot"] = node.line();
        scenario.lines["start"] = node.at("start").line();
        if (const auto goal = node.find("goal"))
        {
            robot.goal = readState(*goal, *model);
            scenario.lines["goal"] = goal->line();
        }
        if (const auto tolerance = node.find("goal_tolerance"))
            readGoalTolerance(*tolerance, robot);
        if (const auto range = node.find("sensor_range"))
            scenario.lines["sensor_range"] = range->line();
        if (const auto holding = node.find("holding"))
        {
            robot.holding = holding->text();
            scenario.lines["holding"] = holding->line();
        }
        robot.dynobench = isDynobenchType(robot.type) && !node.find("goal_tolerance") &&
                          (robot.parameters.count("noise") == 0 || robot.parameters.at("noise") == 0.);
    }
}  // namespace ompl_tamp::detail
