#include <ompl_tamp/scenario/Scenario.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/app/AppProblem.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/KeyTable.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/detail/StartFault.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/spatial/SharedBody.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/Noise.h>

namespace ompl_tamp
{
    namespace
    {
        using detail::Yaml;

        TaskSpec::Binding readBinding(const std::string &action, const Yaml &node)
        {
            node.allowKeys({"at", "grasp", "release", "in", "onto", "tool_at", "move", "to", "by", "constraints",
                            "robot", "give"});
            const auto value = [&](const char *key) { return node.find(key) ? node.at(key).text() : ""; };
            const bool gives = node.find("give").has_value(),
                       moves = node.find("move") || (node.find("to") && !gives) || node.find("by");
            if (gives && (moves || !node.find("to") || !node.find("robot")))
                node.fail("to hand an object over, give 'robot', 'give' and 'to', and no 'move'");
            if (moves && !(node.find("move") && node.find("to") && node.find("by")))
                node.fail("to move a fixture, give all of 'move', 'to' and 'by'");
            return {action,         value("at"),
                    value("grasp"), value("release"),
                    value("in"),    node.line(),
                    value("onto"),  value("tool_at"),
                    value("move"),  moves ? node.at("to").number() : 0.,
                    value("by"),    value("robot"),
                    value("give"),  gives ? value("to") : ""};
        }

        TaskSpec readTask(const Yaml &node, bool hasFiles)
        {
            node.allowKeys({"domain", "problem", "solver", "reach", "action_speed", "actions"});
            TaskSpec task;
            if (hasFiles)
            {
                task.domain = node.at("domain").path();
                task.problem = node.at("problem").path();
            }
            if (const auto solver = node.find("solver"))
                task.solver = solver->text();
            if (const auto reach = node.find("reach"))
                task.reach = reach->positive();
            if (const auto speed = node.find("action_speed"))
                task.actionSpeed = speed->nonNegative();
            if (const auto actions = node.find("actions"))
                for (const auto &[action, binding] : actions->entries())
                    task.bindings.push_back(readBinding(action, binding));
            return task;
        }

        SensorSpec readSensor(const Yaml &node)
        {
            SensorSpec sensor;
            sensor.model = node.at("model").oneOf({"grid", "pose"});
            if (sensor.model == "pose")
            {
                node.allowKeys({"model", "sigma"});
                sensor.sigma = node.at("sigma").nonNegative();
                return sensor;
            }
            node.allowKeys({"model", "error_rate", "clutter"});
            if (const auto clutter = node.find("clutter"); clutter && (sensor.clutter = clutter->nonNegative()) > 1000.)
                clutter->fail("'clutter' must be at most 1000");
            sensor.errorRate = node.at("error_rate").probability();
            if (sensor.errorRate >= 0.5)
                node.at("error_rate")
                    .fail("'error_rate' must be under 0.5: at 0.5 the map says nothing about the world");
            return sensor;
        }

        void requireConsistent(const Scenario &scenario)
        {
            const PlanarWorld &world = scenario.world;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                if (!world.obstacles[i].condition.empty() && !scenario.task)
                    scenario.refuse("obstacle " + std::to_string(i),
                                    "'while' needs a 'task' whose facts it can refer to");
            if (scenario.task && !scenario.spatial)
                for (const TaskSpec::Binding &binding : scenario.task->bindings)
                {
                    if (!binding.onto.empty())
                        throw FileError(scenario.file, binding.line,
                                        "'onto' is for arms; in the plane, nothing is stacked");
                    if (!binding.toolAt.empty())
                        throw FileError(scenario.file, binding.line, "'tool_at' is for arms; this robot has 'at'");
                    if (!binding.move.empty())
                        throw FileError(scenario.file, binding.line,
                                        "'move' is for arms; in the plane, a door has 'while'");
                    if (!binding.give.empty())
                        throw FileError(scenario.file, binding.line, "'give' is for arms");
                }
        }
    }  // namespace

    std::string detail::plannerFor(const Scenario &scenario)
    {
        const RobotSpec &robot = scenario.robot;
        const auto doubtful = [](double probability) { return probability > 0. && probability < 1.; };
        const auto &obstacles = scenario.world.obstacles;
        const auto &map = scenario.world.map;
        if (scenario.task || robot.ownType)
            return "SMAP";
        if (const detail::SpatialProblem *urdf = scenario.spatial.get())
        {
            const Arm &arm = urdf->arm;
            const bool carries = !robot.holding.empty() || !scenario.fixedLoads.empty(),
                       hasRules = arm.margin > 0. || !arm.constraints.empty() || !arm.maxEffort.empty() ||
                                  arm.maxJerk[0] < UNLIMITED;
            // MoveIt's users expect a timed trajectory.
            if (scenario.lines.count("MoveIt package") > 0 && !scenario.sensor)
                return "SMAP";
            return carries || hasRules || arm.base == Arm::Base::Differential ? "SMAP" : "UncertaintyRoadmap";
        }
        if (scenario.sensor || robot.type == "disk")
            return "UncertaintyRoadmap";
        if (!scenario.world.zones.empty() || !scenario.world.movers.empty())
            return "SMAP";
        if (robot.type == "minitaur")
            return "C3";
        // The benchmarks' robots are there for their dynamics, which not all of GPRM's controllers suit.
        if (isDynobenchType(robot.type) || robot.type == "kinematic_car" || robot.type == "dynamic_car")
            return "SMAP";
        const bool uncertain = robot.parameters.count("noise") > 0 &&
                               (robot.parameters.at("noise") > 0. ||
                                std::any_of(obstacles.begin(), obstacles.end(),
                                            [&](const Obstacle &o) { return doubtful(o.probability); }) ||
                                (map && !map->isCertain()));
        return uncertain ? "GPRM" : "SMAP";
    }

    void detail::requireBounds(const Scenario &scenario)
    {
        if (!hasBounds(scenario))
            scenario.refuse("scenario.environment",
                            "the world has no bounds yet: give it 'min' and 'max', or set a map");
    }

    void detail::requireSomethingToDo(const Scenario &scenario)
    {
        const std::vector<MovableObject> &objects = scenario.world.objects;
        const auto hasGoal = [](const Scenario &one) { return !one.robot.goal.empty() || one.lines.count("goal") > 0; };
        if (scenario.fleet && std::any_of(scenario.fleet->members.begin(), scenario.fleet->members.end(), hasGoal))
            return;
        if (!scenario.task && !hasGoal(scenario) &&
            std::none_of(objects.begin(), objects.end(), [](const MovableObject &o) { return o.goal; }))
            scenario.refuse("robot", "there is nothing to do: give the robot or an object a 'goal', or add a 'task'");
    }

    Scenario Scenario::load(const std::filesystem::path &file)
    {
        if (detail::lowerCase(file.extension().string()) == ".cfg")
            return detail::readAppFile(file);
        return parse(detail::readText(file, detail::MAX_YAML_BYTES), file);
    }

    Scenario Scenario::parse(const std::string &text, const std::filesystem::path &file)
    {
        Scenario scenario = detail::readScenario(text, file, false);
        detail::requireSomethingToDo(scenario);
        return scenario;
    }

    namespace detail
    {
        namespace
        {
            /** Whether there are several robots, and the environment has three axes. */
            bool sharesAirspace(const Yaml &root)
            {
                const std::optional<Yaml> environment = root.find("environment");
                return root.at("robots").items().size() > 1 && environment && environment->itemsOf("min").size() == 3;
            }

            bool isUrdf(const Yaml &robot)
            {
                return lowerCase(robot.at("type").text()) == "urdf";
            }

            /** For a robot that drives or flies. The solids and the task of a scenario with arms are read with those.
             */
            void readVehicle(const Yaml &root, const Yaml &robot, bool live, bool hasArms, Scenario &scenario)
            {
                if (hasArms && !sharesAirspace(root))
                    robot.fail("beside an arm, this robot needs the environment's 'min' and 'max', with three values "
                               "each; the floor is at the z of 'min'");
                readRobot(robot, scenario, sharesAirspace(root));
                scenario.robot.dynobench =
                    scenario.robot.dynobench && !root.find("task") && !isImperfect(scenario) && !hasArms;
                warnOfDynobenchRules(robot, scenario);
                if (hasArms)
                    readEmptyAirspace(root.at("environment"), scenario);
                else if (scenario.robot.model()->positionSize() == 3 || sharesAirspace(root))
                    readAirspace(root.at("environment"), scenario);
                else
                    readEnvironment(root.at("environment"), scenario, live);
            }

            /** Adds one of the robots, and all that the file has but the other robots. */
            Scenario readWithRobot(const Yaml &root, const Yaml &robot, bool live, bool hasArms, Scenario scenario)
            {
                if (isUrdf(robot))
                    readSpatial(robot,
                                root.find("environment") ? root.at("environment") : Yaml::parse("{}", scenario.file),
                                scenario);
                else
                    readVehicle(root, robot, live, hasArms, scenario);
                if (const auto name = robot.find("name"); name && !name->isList() && !name->isMap())
                    scenario.robot.name = name->text();
                for (const char *part : {"planner", "task", "sensor"})
                    if (const auto node = root.find(part))
                        scenario.lines[part] = node->line();
                if (const auto task = root.find("task"); task && (scenario.spatial || !hasArms))
                {
                    scenario.task = readTask(*task, !scenario.grounded);
                    readActionConstraints(*task, scenario);
                    if (const auto solver = task->find("solver"))
                        scenario.lines["solver"] = solver->line();
                }

                if (const auto minSuccess = root.find("min_success"))
                    scenario.minSuccess = minSuccess->probability();
                scenario.planner = root.find("planner") ? root.at("planner").text() : plannerFor(scenario);
                requireConsistent(scenario);
                noteKeys(root, robot, scenario);
                loopModelOf(scenario);  // refuses imperfections that the robot cannot have
                return scenario;
            }

        }  // namespace
    }      // namespace detail

    Scenario detail::readScenario(const std::string &text, const std::filesystem::path &file, bool live,
                                  Scenario scenario)
    {
        const Yaml root = Yaml::parse(text, file);
        if (root.find("image") && root.find("resolution"))
            root.fail("this is a map, not a scenario; name it as 'map' under a scenario's 'environment'");
        root.allowKeys({"name", "planner", "environment", "robots", "task", "sensor", "min_success"});
        if (const auto sensor = root.find("sensor"))
            scenario.sensor = readSensor(*sensor);

        scenario.file = file;
        scenario.name = root.find("name") ? root.at("name").text() : file.stem().string();
        const std::vector<Yaml> robots = root.at("robots").items();
        if (robots.empty())
            root.at("robots").fail("'robots' must list a robot");
        const bool hasArms = std::any_of(robots.begin(), robots.end(), &isUrdf);
        std::vector<Scenario> members;
        members.reserve(robots.size());
        std::vector<std::optional<HeightSpan>> spans(robots.size());
        for (std::size_t i = 0; i < robots.size(); ++i)
            spans[i] = fleet::readHeightSpan(
                robots[i], members.emplace_back(readWithRobot(root, robots[i], live, hasArms, scenario)));
        divideSharedBodies(members);
        if (!isFleet(members))
            return std::move(members[0]);
        return fleet::withSections(fleetOf(std::move(members), std::move(spans)));
    }

    void detail::ScenarioInternals::refuse(const std::string &part, const std::string &cause) const
    {
        const auto line = lines.find(part);
        const std::filesystem::path &file = static_cast<const Scenario &>(*this).file;
        const int number = line != lines.end() ? line->second : 0;
        if (part == "start")
            throw StartError(FileError(file, number, cause), cause);
        throw FileError(file, number, cause);
    }
}  // namespace ompl_tamp
