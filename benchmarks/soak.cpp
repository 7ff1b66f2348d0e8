// Random problems for every planner and robot, each judged by the replay that `check` uses.

#include <benchmarks/Harness.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <tests/planners/conformance/Yard.h>
#include <tests/support/ConstrainedScenarios.h>
#include <tests/support/GraspScenarios.h>
#include <tests/support/TwoArmScenarios.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/robots/RobotType.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <regex>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    /** Adds up to `count` shapes that keep `room` from all that is there. */
    void scatter(Scenario &scenario, Random &random, unsigned count, double room, bool movable)
    {
        PlanarWorld &world = scenario.world;
        const RobotSpec &robot = scenario.robot;
        for (unsigned i = 0; i < count; ++i)
        {
            const Box2 area = world.bounds.grown(-1.);
            const Vec2 at{random.uniform(area.min.x, area.max.x), random.uniform(area.min.y, area.max.y)};
            const Shape shape =
                movable || random.chance(0.3)
                    ? Shape::circle(at, random.uniform(0.15, 0.4))
                    : Shape::box(at, {random.uniform(0.05, 1.5), random.uniform(0.2, 0.8)}, random.uniform(0., 3.));
            const auto close = [&](const auto &other) { return other.shape.distance(shape) < room; };
            if (shape.signedDistance({robot.start[0], robot.start[1]}) < 1.2 ||
                (!robot.goal.empty() && shape.signedDistance({robot.goal[0], robot.goal[1]}) < 1.2) ||
                std::any_of(world.obstacles.begin(), world.obstacles.end(), close) ||
                std::any_of(world.objects.begin(), world.objects.end(), close) ||
                std::any_of(world.regions.begin(), world.regions.end(), close))
                continue;
            if (movable)
                world.objects.push_back({shape, "extra" + std::to_string(i)});
            else
                world.obstacles.push_back({shape});
        }
    }

    Scenario randomProblem(const std::string &planner, Random &random)
    {
        Scenario scenario = test::yardFor(planner);
        RobotSpec &robot = scenario.robot;
        if (planner == "SMAP" && random.chance(0.6))
            scenario =
                Scenario::load(sourceFile(std::string("demos/scenarios/") +
                                          std::array{"sort", "docks", "blocker"}[random.index(3)] + "/scenario.yaml"));
        else
        {
            robot.start[1] = random.uniform(1.5, 6.5);
            robot.goal[1] = random.uniform(1.5, 6.5);
        }
        if (robot.start.size() > 2)
            robot.start[2] = random.uniform(-M_PI, M_PI);
        if (planner == "SMAP")
            for (const char *key : {"wheelbase", "max_speed", "max_accel", "max_steer_rate"})
                robot.parameters[key] *= random.uniform(0.5, 1.5);
        if (planner == "C3")
        {
            // A doorway with a barrel in it.
            scenario.world.obstacles = {{Shape::box({6., 1.5}, {0.3, 3.})}, {Shape::box({6., 6.25}, {0.3, 3.5})}};
            scenario.world.objects = {{Shape::circle({6., 3.75}, random.uniform(0.2, 0.45)), "barrel"}};
            scatter(scenario, random, 4, 1.3, true);
        }
        scatter(scenario, random, 12, planner[0] == 'G' ? 1.6 : 1.1, false);
        return scenario;
    }

    std::string listOf(const std::vector<double> &values)
    {
        std::vector<std::string> words;
        words.reserve(values.size());
        for (const double value : values)
            words.push_back(detail::formatNumber(value, 4));
        return "[" + detail::join(words, ", ") + "]";
    }

    /** A crossing of a room with three boxes in its middle, from rest to rest. The acrobot swings instead. */
    Scenario randomCrossing(const std::string &type, Random &random)
    {
        const RobotModelPtr model = makeRobotModel(type);
        const std::size_t axes = std::max(2U, model->positionSize());
        const auto pointAt = [&](double x)
        {
            std::vector<double> point{x, random.uniform(2.5, 5.5), random.uniform(2.5, 5.5)};
            point.resize(axes);
            return point;
        };
        std::vector<double> start = pointAt(2.), goal = pointAt(8.);
        if (model->positionSize() == 0)
        {
            start = {0., 0.};
            goal = {random.uniform(2.9, 3.4), 0.};
        }
        std::string text = "environment:\n  min: " + listOf(std::vector(axes, 0.)) +
                           "\n  max: " + listOf(std::vector(axes, 10.)) + "\n  obstacles:\n";
        for (int i = 0; i < 3; ++i)
            text += "  - {type: box, center: " + listOf(pointAt(random.uniform(4., 6.))) +
                    ", size: " + listOf(std::vector(axes, random.uniform(0.05, 1.))) + "}\n";
        text += "robots: [{type: " + type + ", start: " + listOf(start) + ", goal: " + listOf(goal) + "}]\n";
        return Scenario::parse(text, type + ".yaml");
    }

    /** The stacking demo, with every pile moved and every block turned. */
    Scenario randomStacking(Random &random)
    {
        const auto file = sourceFile("demos/scenarios/stacking/scenario.yaml");
        const std::regex block(R"(center: \[([-.\d]+), ([-.\d]+), ([.\d]+)\], size: \[0.05, 0.05, 0.05\][^}]*)");
        std::string rest = detail::readText(file), text;
        const Random piles(random.next());
        for (std::smatch found; std::regex_search(rest, found, block); rest = found.suffix())
        {
            const auto number = [&](int i) { return detail::parseNumber(found.str(i)).value_or(0.); };
            Random pile = piles.fork(std::lround(1e3 * (number(2) + 1.)));
            text += found.prefix().str() + "center: " +
                    listOf({number(1) + pile.uniform(-0.05, 0.05), number(2) + pile.uniform(-0.05, 0.05), number(3)}) +
                    ", size: [0.05, 0.05, 0.05], rpy: " + listOf({0., 0., random.uniform(0., 1.5)});
        }
        return Scenario::parse(text + rest, file);
    }

    /** Two to five robots of any of these types cross a room with three boxes, to each other's lanes. With three `axes`
     * the room is an airspace, where so many `arms` on the floor swing across those lanes. */
    Scenario randomFleet(const std::vector<std::string> &types, std::size_t axes, std::size_t arms, Random &random)
    {
        const auto cut = [&](std::vector<double> values)
        {
            values.resize(axes);
            return listOf(values);
        };
        const std::size_t count = 2 + random.index(4), shift = random.index(count);
        std::string text =
            "environment:\n  min: " + cut({0., 0., 0.}) + "\n  max: " + cut({14., 12., 3.}) + "\n  obstacles:\n";
        for (int i = 0; i < 3; ++i)
            text += "  - {type: box, center: " +
                    cut({random.uniform(5., 9.), random.uniform(2., 10.), random.uniform(0., 2.)}) +
                    ", size: " + cut({random.uniform(0.1, 1.5), random.uniform(0.1, 1.5), random.uniform(0.1, 1.5)}) +
                    "}\n";
        text += "robots:\n";
        for (std::size_t i = 0; i < count; ++i)
        {
            const std::string &type = types[random.index(types.size())];
            const bool flies = makeRobotModel(type)->positionSize() == 3;
            const double heading = i % 2 == 0 ? 0. : 3.14, third = flies ? random.uniform(0.6, 1.6) : heading;
            const auto endOf = [&](std::size_t lane, bool isEast) {
                return listOf({isEast ? 12. : 2., 2. + 2. * static_cast<double>(lane), third});
            };
            text += "  - {type: " + type + ", start: " + endOf(i, i % 2 == 1) +
                    ", goal: " + endOf((i + shift) % count, i % 2 == 0);
            text += axes == 3 && !flies ? ", height: " + figure(random.uniform(0.3, 1.5)) + "}\n" : "}\n";
        }
        const auto reachingOut = [&] {
            return listOf({random.uniform(-2.9, 2.9), random.uniform(0.5, 1.2), 0.2, 0., 0., 0.});
        };
        for (std::size_t i = 0; i < arms; ++i)
        {
            text += "  - {type: urdf, file: stacker.urdf, srdf: stacker.srdf, position: " +
                    listOf({i % 2 == 0 ? 3.4 : 10.6, random.uniform(2., 6.), 0.});
            text += ", start: " + reachingOut();
            text += ", goal: " + reachingOut() + "}\n";
        }
        return Scenario::parse(text, sourceFile("demos/scenarios/stacking/fleet.yaml"));
    }

    std::function<Scenario(Random &)> fleetsOf(const std::vector<std::string> &types, std::size_t axes,
                                               std::size_t arms = 0)
    {
        return [=](Random &random) { return randomFleet(types, axes, arms, random); };
    }

    /** A demo in the plane, with further obstacles. */
    Scenario clutteredDemo(const std::string &name, Random &random)
    {
        Scenario scenario = Scenario::load(sourceFile("demos/scenarios/" + name + "/scenario.yaml"));
        scatter(scenario, random, 4, 2.5, false);
        return scenario;
    }

    const std::filesystem::path &scratchFolder()
    {
        static const symbolic::detail::PrivateFolder folder;
        return folder.path();
    }

    /** What `draw` makes of a family of scenarios for the demos' arm, which needs the files of `demo`. */
    template <typename Family, typename Draw>
    std::function<Scenario(Random &)> withDemoArm(const std::string &demo, Draw draw)
    {
        return [=](Random &random)
        {
            constexpr double scale = 0.8;
            Family family(test::ArmScenarios::stacker(sourceFile("demos/scenarios/stacking")), scale,
                          sourceFile("demos/scenarios/" + demo), scratchFolder(), random.next());
            return family.load(draw(family));
        };
    }

    Scenario randomHousehold(Random &random)
    {
        using test::GraspScenarios;
        GraspScenarios family(sourceFile("demos/scenarios/stacking"),
                              random.chance(0.5) ? GraspScenarios::Hand::Sliding : GraspScenarios::Hand::Linkage,
                              scratchFolder(), random.next());
        return family.load(family.household(2));
    }

    struct Batch
    {
        std::string name;
        unsigned count;
        std::function<Scenario(Random &)> draw;
    };

    std::vector<Batch> batches()
    {
        std::vector<Batch> all;
        all.reserve(test::OUR_PLANNERS.size());
        for (const std::string &planner : test::OUR_PLANNERS)
            all.push_back({planner, planner[0] == 'G' ? 1000U : 2300U,
                           [planner](Random &random) { return randomProblem(planner, random); }});
        all.push_back({"SMAP, an arm", 400, &randomStacking});
        using Constrained = test::ConstrainedScenarios;
        using TwoArms = test::TwoArmScenarios;
        all.insert(
            all.end(),
            {{"an arm, meshes", 100, &randomHousehold},
             {"an arm, an upright cup", 100, withDemoArm<Constrained>("kitchen", [](auto &f) { return f.upright(); })},
             {"an arm, a drawer", 100, withDemoArm<Constrained>("kitchen", [](auto &f) { return f.drawer(); })},
             {"two arms, a shared table", 50,
              withDemoArm<TwoArms>("two_arms", [](auto &f) { return f.sharedTable(4); })},
             {"two arms, a handover", 50, withDemoArm<TwoArms>("two_arms", [](auto &f) { return f.handover(); })},
             {"a fleet", 300, fleetsOf({"unicycle", "diff_drive", "unicycle1_v0", "unicycle2_v0", "car"}, 2)},
             {"a fleet, some cannot stop", 100, fleetsOf({"unicycle", "diff_drive", "unicycle1_v1"}, 2)},
             {"a fleet, wheels and flyers", 100, fleetsOf({"unicycle", "diff_drive", "quad3d_v0", "blimp"}, 3)},
             {"a fleet and two arms", 200, fleetsOf({"unicycle", "diff_drive", "car", "quad3d_v0", "blimp"}, 3, 2)}});
        for (const std::string demo : {"forklift", "traffic"})
            all.push_back({"SMAP, " + demo, 100, [demo](Random &random) { return clutteredDemo(demo, random); }});
        for (const char *type : {"unicycle", "unicycle1_v0", "unicycle1_v1", "unicycle1_v2", "unicycle2_v0", "car1_v0",
                                 "kinematic_car", "dynamic_car", "acrobot_v0", "quad2d_v0", "quad2dpole_v0",
                                 "quad3d_v0", "quad3d_omplapp", "quadrotor", "blimp"})
            all.push_back(
                {std::string("SMAP, ") + type, 50, [type](Random &random) { return randomCrossing(type, random); }});
        return all;
    }

    void soak(const Harness &harness)
    {
        constexpr double LIMIT = 2.;
        std::vector<Row> rows{{"planner", "problems", "solved", "invalid", "median time (ms)", "slowest solved (ms)"}};
        unsigned faults = 0;
        for (const Batch &batch : batches())
        {
            const unsigned count = harness.quick ? 3 : batch.count, before = faults;
            std::vector<double> times;
            for (unsigned seed = 1; seed <= count; ++seed)
            {
                Random random(seed);
                const Scenario scenario = batch.draw(random);
                const auto problem = Problem::create(scenario, {"", seed, 1, false, {}, {}, {}, {}});
                const double began = cpuSeconds();
                const Result result = problem->solve(afterCpuSeconds(LIMIT));
                if (result.status != Result::Status::Solved)
                    continue;
                times.push_back(1e3 * (cpuSeconds() - began));
                auto fault = findFault(scenario, result);
                if (!fault && result.planner == "C3")
                    fault = findFault(scenario, simulate(scenario, result).runs.at(0));
                if (fault)
                    std::cout << batch.name << ", seed " << seed << ": " << *fault << '\n';
                faults += fault ? 1 : 0;
            }
            rows.push_back({batch.name, std::to_string(count), std::to_string(times.size()),
                            std::to_string(faults - before), figure(median(times)),
                            figure(times.empty() ? 0. : *std::max_element(times.begin(), times.end()))});
            std::cerr << batch.name << ": done\n";
        }
        harness.table("soak", rows);
        if (faults > 0)
            throw Error("the replay refused " + std::to_string(faults) + " results");
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"soak", &soak}});
}
