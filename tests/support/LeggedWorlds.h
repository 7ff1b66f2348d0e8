// Seeded scenarios for C3, for its tests and its benchmark.
#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::test::legged
{
    inline Scenario room(Vec2 size, Vec2 start, std::vector<double> goal = {})
    {
        Scenario scenario;
        scenario.planner = "C3";
        scenario.world.bounds = {{}, size};
        scenario.robot.type = "minitaur";
        scenario.robot.start = {start.x, start.y, 0.};
        scenario.robot.goal = std::move(goal);
        scenario.robot.parameters = {{"radius", 0.2},     {"max_speed", 0.4},    {"max_turn_rate", 1.}, {"noise", 0.},
                                     {"jump_height", 1.}, {"jump_distance", 1.}, {"sensor_range", 3.}};
        return scenario;
    }

    inline void addWall(Scenario &scenario, Vec2 from, Vec2 to, double thickness = 0.2)
    {
        scenario.world.obstacles.push_back(
            {Shape::box(0.5 * (from + to), {(to - from).norm(), thickness}, (to - from).angle())});
    }

    inline void addDoorway(Scenario &scenario, Vec2 from, Vec2 door, Vec2 to, double width, double thickness = 0.2)
    {
        const Vec2 half = width / 2. / (to - from).norm() * (to - from);
        addWall(scenario, from, door - half, thickness);
        addWall(scenario, door + half, to, thickness);
    }

    inline MovableObject &addObject(Scenario &scenario, const Shape &shape, double height = UNLIMITED)
    {
        auto &objects = scenario.world.objects;
        objects.push_back({shape, "o" + std::to_string(objects.size()), height});
        return objects.back();
    }

    /** A point at least `room` from the walls, the robot, and every obstacle, object and goal. */
    inline Vec2 freeSpot(const Scenario &scenario, double room, Random &random)
    {
        const PlanarWorld &world = scenario.world;
        for (;;)
        {
            const Vec2 point{random.uniform(0., world.bounds.max.x), random.uniform(0., world.bounds.max.y)};
            double least = world.bounds.depth(point);
            for (const std::vector<double> &pose : {scenario.robot.start, scenario.robot.goal})
                if (!pose.empty())
                    least = std::min(least, (point - Vec2{pose[0], pose[1]}).norm() - 0.2);
            for (const Obstacle &obstacle : world.obstacles)
                least = std::min(least, obstacle.shape.signedDistance(point));
            for (const MovableObject &object : world.objects)
                least = std::min({least, object.shape.signedDistance(point),
                                  object.goal ? (*object.goal - point).norm() - 0.3 : least});
            if (least >= room)
                return point;
        }
    }

    /** The paper's figure 4: a block to take across a field of obstacles. */
    inline Scenario clutter(int obstacles, Random random)
    {
        Scenario scenario = room({14., 14.}, {1., 13.});
        addObject(scenario, Shape::box({2.5, 12.}, {0.4, 0.4})).goal = {12.5, 1.5};
        for (int i = 0; i < obstacles; ++i)
        {
            const Vec2 center = freeSpot(scenario, 1.4, random),
                       size{random.uniform(0.4, 1.3), random.uniform(0.4, 1.3)};
            scenario.world.obstacles.push_back({Shape::box(center, size, random.uniform(0., 3.))});
        }
        return scenario;
    }

    /** The paper's figure 5, with 1, 3 or 5 doorways. The objects fill the doorways first. */
    inline Scenario doorways(int doors, int objects, Random random)
    {
        Scenario scenario = room({18., 10.}, {2., 1.5}, {16., 1.5});
        const auto shift = [&] { return random.uniform(-0.7, 0.7); };
        const std::vector<Vec2> at{{9., 7.5 + shift()},
                                   {2.2 + shift() / 2., 5.},
                                   {15.8 + shift() / 2., 5.},
                                   {4.5, 7.5 + shift()},
                                   {13.5, 7.5 + shift()}};
        const std::vector<std::pair<Vec2, Vec2>> walls{{{9., 0.}, {9., 10.}},
                                                       {{0., 5.}, {9., 5.}},
                                                       {{9., 5.}, {18., 5.}},
                                                       {{4.5, 5.}, {4.5, 10.}},
                                                       {{13.5, 5.}, {13.5, 10.}}};
        for (int i = 0; i < doors; ++i)
            addDoorway(scenario, walls[i].first, at[i], walls[i].second, 1.5);
        for (int i = 0; i < objects; ++i)
            addObject(scenario,
                      i < doors ? Shape::circle(at[i], 0.42) : Shape::circle(freeSpot(scenario, 1.1, random), 0.25));
        return scenario;
    }

    /** The paper's figure 2: the goal is two units up, so the cart must become a step. */
    inline Scenario cart(Random random)
    {
        Scenario scenario = room({10., 8.}, {1., 1.}, {8.8, 1.2});
        scenario.world.obstacles = {{Shape::box({8.5, 1.5}, {3., 3.}), "stage", 2.},
                                    {Shape::box({5., 3.}, {0.8, 6.}), "ledge", 1.}};
        addObject(scenario, Shape::box({random.uniform(1.5, 3.), random.uniform(3., 6.5)}, {0.8, 0.8}), 1.);
        return scenario;
    }

    /** The paper's figure 6: hidden pillars in the short way, and a barrel in the long one. */
    inline Scenario hallway(bool blocked, Random random)
    {
        Scenario scenario = room({10., 11.}, {6., 1.}, {9., 10.});
        auto &obstacles = scenario.world.obstacles;
        obstacles.push_back({Shape::box({5., 5.}, {5., 6.})});
        addDoorway(scenario, {5., 8.}, {5., 9.5}, {5., 11.}, 1.5);
        addObject(scenario, Shape::circle({5., 9.5}, 0.42));
        for (const double y : {3., 4.6, 6.2})
            obstacles.push_back({Shape::circle({random.uniform(8.2, 9.3), y}, 0.3), "", UNLIMITED, 1., false});
        if (blocked)
            obstacles.push_back({Shape::box({8.75, 7.5}, {2.5, 0.3}), "", UNLIMITED, 1., false});
        return scenario;
    }

    /** The disk round robot and crate does not fit this door, though the two in line do. */
    inline Scenario tightDoor(Random random)
    {
        Scenario scenario = room({9., 6.}, {1., 3.}, {8., 3.});
        const Vec2 door{4.5, random.uniform(2., 4.)};
        addDoorway(scenario, {4.5, 0.}, door, {4.5, 6.}, 0.9, 0.8);
        addObject(scenario, Shape::box(door, {0.7, 0.7}));
        return scenario;
    }

    /** A branching maze, from corner to corner. Each cell opens to the right or upwards. */
    inline Scenario maze(int cells, double side, Random random)
    {
        const double far = (cells - 0.5) * side;
        Scenario scenario = room({cells * side, cells * side}, {side / 2., far}, {far, side / 2.});
        for (int i = 1; i < cells; ++i)
            for (int k = 1; k < cells; ++k)
            {
                const Vec2 corner{i * side, k * side};
                addWall(scenario, corner, corner - (random.chance(0.5) ? Vec2{side, 0.} : Vec2{0., side}), 0.15);
            }
        return scenario;
    }
}  // namespace ompl_tamp::test::legged
