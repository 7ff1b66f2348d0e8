#include <ompl_tamp/scenario/c3/LeggedScene.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/task/Halo.h>
#include <ompl_tamp/scenario/task/Holding.h>
#include <ompl_tamp/scenario/task/Noise.h>
#include <ompl_tamp/scenario/task/Unlocalized.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A lagging robot strays by about this share of the way that it walks in one time constant. */
        constexpr double LAG_MARGIN_SHARE = 0.1;

        Terrain terrainOf(const Scenario &scenario, const LoopModel *loop)
        {
            if (scenario.robot.type != "minitaur")
                scenario.refuse("robot", "C3 plans for a robot of type 'minitaur', not " + quote(scenario.robot.type));
            if (scenario.task)
                scenario.refuse("task", "C3 takes no 'task'; give the robot or the objects a 'goal'");
            const auto &given = scenario.robot.parameters;
            MinitaurParameters robot{given.at("radius"), given.at("max_speed"), given.at("max_turn_rate"),
                                     given.at("jump_height"), given.at("jump_distance")};
            if (loop != nullptr)
                robot.reach -= guardFor(loop->uncertainty().position, GUARDED_REACH * robot.reach);
            return Terrain(withHalo(scenario, {ANY_PROBABILITY, true}).world, robot);
        }

        Pose2 poseOfRow(const std::vector<double> &row)
        {
            if (row.size() != 3)
                throw Error("the plan does not fit the scenario: a state needs x, y and a heading");
            return {{row[0], row[1]}, row[2]};
        }
    }  // namespace

    void requireSight(const Scenario &scenario, const Result &plan)
    {
        // With any less beyond its outline, the robot would creep.
        constexpr double LEAST_SIGHT = 0.05;
        const double range = scenario.robot.parameters.at("sensor_range"),
                     radius = scenario.robot.parameters.at("radius");
        const auto require = [&](double extent, const std::string &what)
        {
            if (range < extent + LEAST_SIGHT - 1e-9)
                scenario.refuse(scenario.lines.count("sensor_range") > 0 ? "sensor_range" : "robot",
                                "a 'sensor_range' of " + formatNumber(range) + " m is too short: " + what + " needs " +
                                    formatNumber(extent + LEAST_SIGHT, 3) + " m");
        };
        require(radius, "the robot");
        for (const Trajectory::Action &action : plan.actions)
            for (const MovableObject &object : scenario.world.objects)
                if (action.name == "release" && action.args == std::vector{object.name})
                    require(radius + MinitaurParameters{}.reach + 2. * object.shape.radius(),
                            "moving " + quote(object.name));
    }

    Scenario asPlannedFor(const Scenario &scenario, const Result &plan)
    {
        std::vector<Shape> boxes;
        for (const std::vector<double> &row :
             plan.tables.count(CLOSED_BOXES) > 0 ? plan.tables.at(CLOSED_BOXES) : Table())
        {
            if (row.size() != 4 || !(row[2] > row[0] && row[3] > row[1]))
                throw Error("each row of the table 'closed' must be a box's least x and y, and then its greatest");
            const Vec2 low{row[0], row[1]}, high{row[2], row[3]};
            boxes.push_back(Shape::box(0.5 * (low + high), high - low));
        }
        return withClosed(withoutPassable(scenario, plan), boxes);
    }

    LeggedScene::LeggedScene(const Scenario &scenario)
      : loop(loopModelOf(scenario))
      , terrain(terrainOf(scenario, loop.get()))
      , start(terrain.configurationAt(poseOfRow(scenario.robot.start)))
    {
        const PlanarWorld &world = scenario.world;
        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
            if (!world.obstacles[i].condition.empty() || world.obstacles[i].name == "ground")
                scenario.refuse("obstacle " + std::to_string(i),
                                world.obstacles[i].name == "ground" ? "'ground' is the name of the floor"
                                                                    : "'while' needs a 'task', which C3 does not take");
        for (int i = 0; i < static_cast<int>(world.objects.size()); ++i)
        {
            const MovableObject &object = world.objects[i];
            if (const auto flaw =
                    object.name == "ground" ? "'ground' is the name of the floor" : terrain.findMisplacement(start, i))
                scenario.refuse("object " + std::to_string(i), *flaw);
            if (object.goal)
                goal.objects[i] = {*object.goal, object.goalTolerance};
        }
        if (const auto held = heldAtStart(scenario))
        {
            start.held = static_cast<int>(*held);
            if (terrain.supportOf(start.held) != start.surface)
                scenario.refuse("holding", "the robot cannot be holding an object that is on another surface");
        }
        requireSight(scenario);
        if (const auto contact = terrain.findContact(start))
            scenario.refuse("start", "at its start " + *contact);

        const RobotSpec robot = withGuardedGoal(scenario.robot, loop.get());
        for (auto &[object, target] : goal.objects)
            if (loop)
                target.tolerance -= guardFor(loop->uncertainty().position, target.tolerance);
        if (!robot.goal.empty())
            goal.robot = {{robot.goal[0], robot.goal[1]},
                          robot.positionTolerance,
                          robot.goal.size() > 2 ? std::optional(robot.goal[2]) : std::nullopt,
                          std::max(robot.headingTolerance, 1e-8)};
        else if (goal.objects.empty())
            scenario.refuse("robot", "there is nothing to do: give the robot or an object a 'goal'");
        gait.noise = robot.parameters.at("noise");
        gait.sensorRange = robot.parameters.at("sensor_range");
    }

    ExecutorSettings LeggedScene::executorSettings(const Result &plan) const
    {
        const auto given = [&](const char *name)
        { return plan.parameters.count(name) != 0 ? plan.parameters.at(name) : ""; };
        const double drift = gait.noise * terrain.robot().maxSpeed;  // in one second
        const double doubt =
            loop ? loop->uncertainty().position + LAG_MARGIN_SHARE * loop->imperfections.lag * terrain.robot().maxSpeed
                 : 0.;
        ExecutorSettings settings;
        settings.tolerance += 0.6 * (drift + doubt);
        settings.planning.margin = parseNumber(given("margin")).value_or(std::min(0.02 + 1.5 * (drift + doubt), 0.08));
        settings.subgoals = given("paper") != "1";
        settings.sensorRange = gait.sensorRange;
        if (loop)
            settings.scanTolerance += loop->scanError(gait.sensorRange);
        if (given("contract") == "local")
            settings.planning.contract = C3Settings::Motion::Local;
        else if (given("contract") == "global" || !settings.subgoals)
            settings.planning.contract = C3Settings::Motion::Global;
        if (given("heuristic") == "components")
            settings.planning.heuristic = C3Settings::Heuristic::Components;
        else if (given("heuristic") == "distance")
            settings.planning.heuristic = C3Settings::Heuristic::Distance;
        return settings;
    }

    Trajectory::Action LeggedScene::actionOf(const std::string &action, int subject, std::size_t at) const
    {
        if (action == "jump")
            return {action, {terrain.surfaceName(subject)}, at};
        if (action == "grasp" || action == "push" || action == "release")
            return {action, {terrain.world().objects[subject].name}, at};
        return {action, {}, at};
    }

    std::vector<Step> LeggedScene::stepsOf(const Result &plan) const
    {
        std::vector<Step> steps;
        std::size_t done = 0;
        int held = start.held;
        const auto add = [&](const std::string &action, int subject, std::size_t end)
        {
            done = std::min(end, plan.states.size() - 1);
            steps.push_back({action, subject, poseOfRow(plan.states[done])});
        };
        const auto walkTo = [&](std::size_t end)
        {
            if (end > done)
                add(held == Configuration::NOTHING ? "move" : "push", held, end);
        };
        for (const Trajectory::Action &action : plan.actions)
        {
            int surface = 0;
            while (surface < terrain.surfaceCount() && action.args != std::vector{terrain.surfaceName(surface)})
                ++surface;
            const bool grip = action.name == "grasp" || action.name == "release";
            if ((grip || action.name == "jump") &&
                (surface == terrain.surfaceCount() || (grip && terrain.objectUnder(surface) < 0)))
                throw Error("the plan does not fit the scenario: there is no " + quote(join(action.args, " ")) +
                            " to " + action.name);
            // A grasp includes the approach before it, and a release the retreat after it.
            walkTo(action.name == "grasp" && action.at > 0 ? action.at - 1 : action.at);
            if (action.name == "jump")
                add("jump", surface, action.at + 1);
            else if (action.name == "grasp")
                add("grasp", held = terrain.objectUnder(surface), action.at);
            else if (action.name == "release")
            {
                add("release", terrain.objectUnder(surface), action.at + 1);
                held = Configuration::NOTHING;
            }
        }
        walkTo(plan.states.size() - 1);
        return steps;
    }
}  // namespace ompl_tamp::detail
