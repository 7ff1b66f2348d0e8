#pragma once

// Seeded families of manipulation scenarios, for the tests and the benchmarks.
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/geometry/Plane.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/symbolic/Task.h>

#include <nlohmann/json.hpp>

namespace ompl_tamp::test
{
    /** Draws scenarios for one robot. Their PDDL files are written to a folder, and replaced by the next. */
    class ArmScenarios
    {
    public:
        using Json = nlohmann::json;
        using Piles = std::vector<std::vector<std::string>>;

        /** The demos' six-axis arm, given the folder of its files. */
        static Json stacker(const std::filesystem::path &folder)
        {
            return {{"type", "urdf"},
                    {"file", folder / "stacker.urdf"},
                    {"srdf", folder / "stacker.srdf"},
                    {"start", {0., 0.2, 1.4, 0., 1.54, 0.}},
                    {"max_accel", 5},
                    {"gripper",
                     {{"link", "palm"}, {"approach", "z"}, {"closing", "y"}, {"opening", 0.075}, {"offset", 0.075}}}};
        }

        static Json panda(const std::filesystem::path &folder, bool spheres)
        {
            return {
                {"type", "urdf"},
                {"file", folder / (spheres ? "panda_spherized.urdf" : "panda.urdf")},
                {"srdf", folder / "panda.srdf"},
                {"group", "panda_arm"},
                {"start", "ready"},
                {"max_accel", 5},
                {"gripper", {{"link", "panda_grasptarget"}, {"approach", "z"}, {"closing", "y"}, {"opening", 0.08}}}};
        }

        /** Places are laid out for an arm that reaches 0.85 m, and multiplied by `scale`. */
        ArmScenarios(Json robot, double scale, std::filesystem::path folder, std::uint64_t seed)
          : robot_(std::move(robot)), scale_(scale), folder_(std::move(folder)), random_(seed)
        {
        }

        Scenario load(const Json &scenario) const
        {
            return Scenario::parse(scenario.dump(1), folder_ / "scenario.yaml");
        }

        /** A box that stands at the height `z`. */
        static Json box(const std::string &name, Vec2 at, double z, std::array<double, 3> size, double yaw = 0.)
        {
            return {{"name", name},
                    {"type", "box"},
                    {"center", {at.x, at.y, z + size[2] / 2.}},
                    {"size", size},
                    {"rpy", {0., 0., yaw}}};
        }

        static Json table()
        {
            return box("table", {0.3, 0.}, -0.04, {1.4, 1.6, 0.04});
        }

        /** Cubes of 4 cm for a task of the blocks world, in which `(on x y)` is a fact. */
        Json blocks(const std::filesystem::path &domain, const std::filesystem::path &problem, const Json &actions)
        {
            const symbolic::TaskPtr task = symbolic::Task::load(domain, problem);
            const auto isOn = [&](const std::string &upper, const std::string &lower)
            {
                const auto fact = task->findFact({"on", {upper, lower}});
                return fact && task->initialState().test(*fact);
            };
            const std::vector<std::string> &names = task->objects();
            Json cubes = Json::array();
            for (const std::string &bottom : names)
            {
                if (std::any_of(names.begin(), names.end(), [&](const auto &other) { return isOn(bottom, other); }))
                    continue;
                const Vec2 at = freeSpot(-1.3, 1.3, 0.16);
                double z = 0.;
                for (auto name = std::find(names.begin(), names.end(), bottom); name != names.end(); z += 0.04)
                {
                    cubes.push_back(box(*name, at, z, {0.04, 0.04, 0.04}, random_.uniform(0., M_PI_2)));
                    name =
                        std::find_if(names.begin(), names.end(), [&](const auto &other) { return isOn(other, *name); });
                }
            }
            return {{"environment", {{"obstacles", {table()}}, {"objects", cubes}}},
                    {"robots", {robot_}},
                    {"task", {{"domain", domain}, {"problem", problem}, {"actions", actions}}}};
        }

        /** Random piles are to become other random piles, the `goal`, in the demos' `domain`. */
        Json stacking(const std::filesystem::path &domain, int count, Piles &goal)
        {
            const auto factsOf = [](const Piles &piles)
            {
                std::string facts;
                for (const auto &pile : piles)
                {
                    facts += " (loose " + pile.front() + ") (bare " + pile.back() + ")";
                    for (std::size_t i = 1; i < pile.size(); ++i)
                        facts += " (on " + pile[i] + " " + pile[i - 1] + ")";
                }
                return facts;
            };
            std::string names;
            for (int i = 0; i < count; ++i)
                names += " b" + std::to_string(i);
            const Piles start = randomPiles(count, 0.5);
            goal = randomPiles(count, 0.25);
            detail::writeFile(folder_ / "problem.pddl", "(define (problem piles) (:domain towers) (:objects" + names +
                                                            ") (:init (empty)" + factsOf(start) + ") (:goal (and" +
                                                            factsOf(goal) + ")))");
            return blocks(domain, folder_ / "problem.pddl",
                          {{"lift", {{"grasp", "x"}}},
                           {"unstack", {{"grasp", "x"}}},
                           {"lower", {{"release", "x"}, {"onto", "table"}}},
                           {"stack", {{"release", "x"}, {"onto", "y"}}}});
        }

        /** Cubes must fill four fifths of a narrow tray. */
        Json tray(int count)
        {
            Json cubes = Json::array();
            std::string goal;
            for (int i = 0; i < count; ++i)
            {
                cubes.push_back(box("cube" + std::to_string(i), freeSpot(-1.9, 0.1, 0.14), 0., {0.05, 0.05, 0.05},
                                    random_.uniform(0., M_PI_2)));
                goal += "(at cube" + std::to_string(i) + " tray)";
            }
            return moving({table()},
                          {box("start", {0.2, -0.3}, 0., {1., 0.8, 0.2}),
                           box("tray", scale_ * Vec2{0.4, 0.38}, 0., {0.0625 * count, 0.07, 0.1})},
                          cubes, goal);
        }

        /** Small cubes, in a grid to the robot's right, all go to its left. The nearest hundred are within reach. */
        Json sweep(std::size_t count) const
        {
            std::vector<Vec2> spots;
            for (int x = -12; x <= 12; ++x)
                for (int y = 1; y <= 6; ++y)
                    spots.push_back({0.055 * x, 0.05 - 0.12 * y});
            const auto offRing = [&](Vec2 spot) { return std::abs(spot.norm() - 0.52 * scale_); };
            std::stable_sort(spots.begin(), spots.end(), [&](Vec2 a, Vec2 b) { return offRing(a) < offRing(b); });
            std::vector<Json> cubes;
            std::string goal;
            for (std::size_t i = 0; i < count; ++i)
            {
                cubes.push_back(box("cube" + std::to_string(i), spots.at(i), 0., {0.02, 0.02, 0.04}));
                goal += "(at cube" + std::to_string(i) + " left)";
            }
            return moving({box("table", {}, -0.04, {1.8, 1.8, 0.04})},
                          {box("right", {0., -0.4}, 0., {1.6, 0.8, 0.2}), box("left", {0., 0.4}, 0., {1.6, 0.8, 0.2})},
                          cubes, goal);
        }

        /** The last can of a row in a cubby is wanted. The goal does not mention the others. */
        Json shelf(int blockers)
        {
            const Vec2 mouth{0.6 * scale_, random_.uniform(-0.1, 0.1)};
            const double floor = 0.3 * scale_;
            Json cans = Json::array();
            for (int i = 0; i <= blockers; ++i)
                cans.push_back(can(i, mouth + Vec2{0.045 + 0.075 * i, random_.uniform(-0.01, 0.01)}, floor, 0.2));
            return moving(cubby(mouth, floor, 0.27),
                          {box("start", mouth + Vec2{0.15, 0.}, floor, {0.3, 0.3, 0.27}),
                           box("spare", scale_ * Vec2{0.25, -0.55}, 0., {0.45, 0.3, 0.3}),
                           box("goal", scale_ * Vec2{0.25, 0.55}, 0., {0.15, 0.15, 0.3})},
                          cans, "(at can" + std::to_string(blockers) + " goal)");
        }

        /** Cans go from the table into a cubby, where the first could bar the way for the rest. */
        Json restock(int count)
        {
            const Vec2 mouth{0.6 * scale_, random_.uniform(-0.1, 0.1)};
            Json cans = Json::array();
            std::string goal;
            for (int i = 0; i < count; ++i)
            {
                cans.push_back(can(i, freeSpot(-2., -0.9, 0.16), 0., 0.16));
                goal += "(at can" + std::to_string(i) + " goal)";
            }
            return moving(cubby(mouth, 0.3 * scale_, 0.27),
                          {box("start", {0.1, -0.5}, 0., {0.8, 0.55, 0.3}),
                           box("goal", mouth + Vec2{0.15, 0.}, 0.3 * scale_, {0.3, 0.3, 0.27})},
                          cans, goal);
        }

        /** A carton leaves a deep bin only by its top, and enters a low cubby only by its side. */
        Json regrasp()
        {
            const Vec2 bin = scale_ * Vec2{random_.uniform(0.3, 0.4), random_.uniform(-0.52, -0.46)},
                       mouth{0.58 * scale_, 0.05};
            Json obstacles = cubby(mouth, 0.3 * scale_, 0.2);
            for (int side = 0; side < 4; ++side)
                obstacles.push_back(box("bin" + std::to_string(side), bin + 0.125 * Vec2::unit(side * M_PI_2), 0.,
                                        {0.01, 0.26, 0.22}, side * M_PI_2));
            return moving(
                obstacles,
                {box("start", bin, 0., {0.2, 0.2, 0.22}), box("spare", scale_ * Vec2{0.35, 0.55}, 0., {0.4, 0.3, 0.3}),
                 box("goal", mouth + Vec2{0.14, 0.}, 0.3 * scale_, {0.1, 0.1, 0.2})},
                {box("carton", bin, 0., {0.05, 0.05, 0.16}, random_.uniform(-0.2, 0.2))}, "(at carton goal)");
        }

        /** A robot that drives takes cans through a doorway, between two tables of this `height`. Its start, which must
            be a list, gets the base's pose put before it. */
        Json serve(const std::string &base, int count, double height)
        {
            const double door = random_.uniform(1., 3.);
            Json cans = Json::array();
            std::string goal;
            for (int i = 0; i < count; ++i)
            {
                cans.push_back(
                    can(i, {random_.uniform(0.55, 0.72), 1.5 + 0.4 * i + random_.uniform(0., 0.15)}, height, 0.12));
                goal += "(at can" + std::to_string(i) + " goal)";
            }
            Json scenario = moving(
                {box("counter", {0.45, 2.}, 0., {0.7, 1.6, height}), box("table", {6.4, 2.}, 0., {0.8, 1.2, height}),
                 box("south", {3.5, door - 2.5}, 0., {0.1, 4., 2.}),
                 box("north", {3.5, door + 2.5}, 0., {0.1, 4., 2.})},
                {box("start", {0.45, 2.}, height, {0.7, 1.6, 0.3}), box("goal", {6.2, 2.}, height, {0.4, 0.8, 0.3})},
                cans, goal);
            scenario["environment"].update({{"min", {0.4, 0.4}}, {"max", {6.6, 3.6}}});
            Json &robot = scenario["robots"][0];
            robot["base"] = base;
            robot["start"].insert(robot["start"].begin(), {2., 2., random_.uniform(-3., 3.)});
            return scenario;
        }

        /** All `objects` begin in the first of the `regions`, and the PDDL can move any of them to any region. */
        Json moving(const std::vector<Json> &obstacles, const std::vector<Json> &regions,
                    const std::vector<Json> &objects, const std::string &goal) const
        {
            std::string things, places, facts;
            for (const Json &region : regions)
                places += " " + region["name"].get<std::string>();
            for (const Json &object : objects)
            {
                things += " " + object["name"].get<std::string>();
                facts += "(at " + object["name"].get<std::string>() + " " + regions[0]["name"].get<std::string>() + ")";
            }
            detail::writeFile(folder_ / "domain.pddl", R"((define (domain carrying) (:types thing place)
                (:predicates (at ?t - thing ?p - place) (carried ?t - thing) (idle))
                (:action take :parameters (?t - thing ?p - place) :precondition (and (idle) (at ?t ?p))
                  :effect (and (carried ?t) (not (idle)) (not (at ?t ?p))))
                (:action put :parameters (?t - thing ?p - place) :precondition (carried ?t)
                  :effect (and (idle) (at ?t ?p) (not (carried ?t))))))");
            detail::writeFile(folder_ / "problem.pddl", "(define (problem errand) (:domain carrying) (:objects" +
                                                            things + " - thing" + places + " - place) (:init (idle) " +
                                                            facts + ") (:goal (and " + goal + ")))");
            return {{"environment", {{"obstacles", obstacles}, {"objects", objects}, {"regions", regions}}},
                    {"robots", {robot_}},
                    {"task",
                     {{"domain", "domain.pddl"},
                      {"problem", "problem.pddl"},
                      {"actions", {{"take", {{"grasp", "t"}}}, {"put", {{"release", "t"}, {"in", "p"}}}}}}}};
        }

    private:
        static Json can(int number, Vec2 at, double z, double height)
        {
            return {{"name", "can" + std::to_string(number)},
                    {"type", "cylinder"},
                    {"center", {at.x, at.y, z + height / 2.}},
                    {"radius", 0.03},
                    {"height", height}};
        }

        /** The table, and a cubby 30 cm deep and wide that is open towards the robot. */
        static Json cubby(Vec2 mouth, double floor, double height)
        {
            const Vec2 middle = mouth + Vec2{0.15, 0.};
            return {table(),
                    box("floor", middle, floor - 0.02, {0.3, 0.3, 0.02}),
                    box("roof", middle, floor + height, {0.3, 0.3, 0.02}),
                    box("back", middle + Vec2{0.16, 0.}, floor, {0.02, 0.3, height}),
                    box("left", middle + Vec2{0., 0.16}, floor, {0.3, 0.02, height}),
                    box("right", middle - Vec2{0., 0.16}, floor, {0.3, 0.02, height})};
        }

        /** Within reach, between two bearings, and `apart` from the earlier ones. */
        Vec2 freeSpot(double from, double to, double apart)
        {
            for (;; apart *= 0.9999)
            {
                const double distance = scale_ * random_.uniform(0.38, 0.65);
                const Vec2 spot = distance * Vec2::unit(random_.uniform(from, to));
                if (std::none_of(spots_.begin(), spots_.end(),
                                 [&](Vec2 other) { return (other - spot).norm() < apart; }))
                    return spots_.emplace_back(spot);
            }
        }

        Piles randomPiles(int count, double chanceOfNewPile)
        {
            std::vector<std::string> names;
            for (int i = 0; i < count; ++i)
                names.insert(names.begin() + static_cast<int>(random_.index(i + 1)), "b" + std::to_string(i));
            Piles piles;
            for (const std::string &name : names)
                (piles.empty() || random_.chance(chanceOfNewPile) ? piles.emplace_back() : piles.back())
                    .push_back(name);
            return piles;
        }

        Json robot_;
        double scale_;
        std::filesystem::path folder_;
        Random random_;
        std::vector<Vec2> spots_;
    };

    inline Result planArm(const Scenario &scenario, std::uint32_t seed = 1, double seconds = 120.,
                          const char *planner = "SMAP")
    {
        ProblemOptions options;
        options.planner = planner;
        options.seed = seed;
        return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(seconds));
    }
}  // namespace ompl_tamp::test
