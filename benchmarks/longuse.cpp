// Planners in a long-running program.
// Parts: soak (random problems, each judged by the replay), stop (how soon a planner ends).

#include <benchmarks/Harness.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <tests/planners/conformance/Yard.h>

namespace ob = ompl::base;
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

    void soak(const Harness &harness)
    {
        std::vector<Row> rows{{"planner", "problems", "solved", "invalid", "median time (ms)", "slowest solved (ms)"}};
        unsigned faults = 0;
        for (const std::string &planner : test::OUR_PLANNERS)
        {
            const unsigned count = harness.quick ? 10 : planner[0] == 'G' ? 100 : 300, before = faults;
            std::vector<double> times;
            for (unsigned seed = 1; seed <= count; ++seed)
            {
                Random random(seed);
                const Scenario scenario = randomProblem(planner, random);
                ProblemOptions options;
                options.seed = seed;
                const Result result =
                    Problem::create(scenario, options)->solve(ob::timedPlannerTerminationCondition(2.));
                if (result.status != Result::Status::Solved)
                    continue;
                times.push_back(1e3 * result.time);
                auto fault = findFault(scenario, result);
                if (!fault && planner == "C3")
                    fault = findFault(scenario, simulate(scenario, result).runs.at(0));
                if (fault)
                    std::cout << planner << ", seed " << seed << ": " << *fault << '\n';
                faults += fault ? 1 : 0;
            }
            rows.push_back({planner, std::to_string(count), std::to_string(times.size()),
                            std::to_string(faults - before), figure(median(times)),
                            figure(times.empty() ? 0. : *std::max_element(times.begin(), times.end()))});
        }
        harness.table("soak", rows);
        if (faults > 0)
            throw Error("the replay refused " + std::to_string(faults) + " results");
    }

    /** The longest that the planner's own thread computes without looking at its termination condition, or after it. */
    double longestDeafness(const Scenario &scenario, bool paper, bool optimize, double seconds)
    {
        ProblemOptions options;
        options.threads = 1;
        options.optimize = optimize;
        options.parameters = {{"paper", paper ? "1" : "0"}};
        const auto problem = Problem::create(scenario, options);
        const double deadline = now() + seconds;
        double last = cpuSeconds(), longest = 0., lastWall = now();
        const auto note = [&]
        {
            longest = std::max(longest, cpuSeconds() - last);
            last = cpuSeconds();
        };
        const ob::PlannerTerminationCondition ptc(
            [&]
            {
                const double wall = now();
                if (wall < deadline && wall - lastWall > 1e-3)  // the processor's clock is too slow to read every time
                {
                    note();
                    lastWall = wall;
                }
                return wall >= deadline;
            });
        problem->controlSetup() ? problem->controlSetup()->solve(ptc) : problem->geometricSetup()->solve(ptc);
        note();
        return longest;
    }

    void stop(const Harness &harness)
    {
        std::vector<Row> rows{
            {"planner", "optimizing", "no way through", "no way through with paper=1", "map of 4 million cells"}};
        const double seconds = harness.quick ? 0.1 : 3.;
        for (const std::string &planner : test::OUR_PLANNERS)
        {
            // A slit that no grid rules out and no robot passes.
            Scenario blocked = test::yardFor(planner), large = blocked;
            blocked.world.obstacles.push_back({Shape::box({6., 6.37}, {1.5, 3.3})});
            Random random(1);
            std::vector<float> cells(2000 * 2000, 0.F);
            for (int i = 0; i < 1500; ++i)
                for (std::size_t row = 200 + random.index(1600), column = 200 + random.index(1600), k = 0; k < 100; ++k)
                    cells[(row + k / 10) * 2000 + column + k % 10] = 1.F;
            large.world = {Box2{{0., 0.}, {100., 100.}}};
            large.world.map = std::make_shared<OccupancyGrid>(2000, 2000, 0.05, Pose2{}, std::move(cells));
            large.robot.goal = {97., 97.};
            if (large.sensor)
                large.sensor = {"grid", 0.1, 0.};
            const Scenario open = planner == "SMAP" ? Scenario::load(sourceFile("demos/scenarios/puzzle/scenario.yaml"))
                                                    : test::yardFor(planner);
            rows.push_back({planner, figure(1e3 * longestDeafness(open, false, true, seconds)),
                            figure(1e3 * longestDeafness(blocked, false, false, seconds)),
                            figure(1e3 * longestDeafness(blocked, true, false, seconds)),
                            figure(1e3 * longestDeafness(large, false, false, seconds))});
        }
        harness.table("stop", rows);
        std::cout << "The longest time, in ms, without a look at the termination condition.\n\n";
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"stop", &stop}, {"soak", &soak}});
}
