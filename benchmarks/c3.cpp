// C3: the paper's figures 4 and 5, bystanders, the cost of a control tick, noise, and how promptly it stops.

#include "Harness.h"

#include "../tests/support/LeggedWorlds.h"

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/c3/LeggedScene.h>
#include <ompl_tamp/scenario/detail/RosMap.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
namespace worlds = ompl_tamp::test::legged;

namespace
{
    using Parameters = std::vector<std::pair<std::string, std::string>>;
    using Maker = std::function<Scenario(Random)>;

    constexpr double TIME_LIMIT = 0.5;

    const std::vector<std::pair<std::string, Parameters>> VARIANTS{
        {"default", {}},
        {"global", {{"paper", "1"}}},
        {"local", {{"contract", "local"}}},
        {"local with components", {{"contract", "local"}, {"heuristic", "components"}}}};

    /** Its time and its limit are the processor's. */
    Result plan(const Scenario &scenario, unsigned seed, const Parameters &parameters = {})
    {
        ProblemOptions options;
        options.seed = seed;
        options.parameters = parameters;
        const auto problem = Problem::create(scenario, options);
        const double began = cpuSeconds();
        // Reading that clock takes longer than checking a step.
        unsigned looks = 0;
        bool late = false;
        const auto stop = [&] { return late = late || (++looks % 256 == 0 && cpuSeconds() > began + TIME_LIMIT); };
        Result result = problem->solve(ompl::base::PlannerTerminationCondition(stop));
        result.time = cpuSeconds() - began;
        if (const auto fault = findFault(scenario, result); fault && result.status == Result::Status::Solved)
            throw Error("an invalid plan: " + *fault);
        return result;
    }

    double quantile(std::vector<double> values, double share)
    {
        std::sort(values.begin(), values.end());
        return values.at(std::lround(share * static_cast<double>(values.size() - 1)));
    }

    const Row MEASURES{"variant", "solved %", "ms", "ms 5%", "ms 95%", "expansions", "us an expansion"};

    /** A run that fails counts with the time that it was given. */
    void compare(const Row &labels, const Maker &make, unsigned runs, std::vector<Row> &rows)
    {
        if (rows.size() == 1)
            rows[0].insert(rows[0].end(), MEASURES.begin(), MEASURES.end());
        for (const auto &[variant, parameters] : VARIANTS)
        {
            std::vector<double> times, expansions, each;
            double solved = 0.;
            for (unsigned seed = 1; seed <= runs; ++seed)
            {
                const Result result = plan(make(Random(seed)), seed, parameters);
                solved += result.status == Result::Status::Solved ? 100. / runs : 0.;
                times.push_back(1e3 * result.time);
                expansions.push_back(result.figures.at("expansions"));
                each.push_back(1e6 * result.time / std::max(1., expansions.back()));
            }
            Row &row = rows.emplace_back(labels);
            row.push_back(variant);
            for (const double value : {solved, median(times), quantile(times, 0.05), quantile(times, 0.95),
                                       median(expansions), median(each)})
                row.push_back(figure(value));
        }
    }

    void obstacles(const Harness &harness)
    {
        std::vector<Row> rows{{"obstacles"}};
        for (int count = 0; count <= 20; count += harness.quick ? 20 : 4)
            compare(
                {std::to_string(count)}, [&](Random random) { return worlds::clutter(count, random); },
                harness.quick ? 2 : 20, rows);
        harness.table("c3_obstacles", rows);
    }

    void doorways(const Harness &harness)
    {
        std::vector<Row> rows{{"doorways", "objects"}};
        for (const int doors : {1, 3, 5})
            for (int objects = 0; objects <= 7; objects += harness.quick ? 7 : 1)
                compare(
                    {std::to_string(doors), std::to_string(objects)},
                    [&](Random random) { return worlds::doorways(doors, objects, random); }, harness.quick ? 1 : 10,
                    rows);
        harness.table("c3_doorways", rows);
    }

    void bystanders(const Harness &harness)
    {
        std::vector<double> alone, among;
        for (unsigned seed = 1; seed <= (harness.quick ? 3U : 40U); ++seed)
        {
            alone.push_back(1e3 * plan(worlds::doorways(5, 5, Random(seed)), seed).time);
            among.push_back(1e3 * plan(worlds::doorways(5, 35, Random(seed)), seed).time);
        }
        harness.table("c3_bystanders",
                      {{"five doorways ms", "with 30 bystanders ms", "ratio", "peak MB of the process"},
                       {figure(median(alone)), figure(median(among)), figure(median(among) / median(alone)),
                        figure(peakMegabytes())}});
    }

    std::vector<std::pair<std::string, Maker>> executed()
    {
        return {{"20 obstacles", [](Random random) { return worlds::clutter(20, random); }},
                {"5 doorways", [](Random random) { return worlds::doorways(5, 7, random); }},
                {"cart", &worlds::cart},
                {"maze", [](Random random) { return worlds::maze(8, 1.2, random); }},
                {"tight door", &worlds::tightDoor},
                {"hallway", [](Random random) { return worlds::hallway(false, random); }},
                {"blocked hallway", [](Random random) { return worlds::hallway(true, random); }}};
    }

    /** Times all that happens between two commands, replanning included, but for the simulated sensor. */
    class TimedMinitaur : public SimulatedMinitaur
    {
    public:
        using SimulatedMinitaur::SimulatedMinitaur;

        RangeScan scan() const override
        {
            const double began = cpuSeconds();
            RangeScan scan = SimulatedMinitaur::scan();
            since_ += cpuSeconds() - began;
            return scan;
        }

        bool walk(GaitMode mode, const Velocity &velocity) override
        {
            micros.push_back(1e6 * (cpuSeconds() - since_));
            const bool walked = SimulatedMinitaur::walk(mode, velocity);
            since_ = cpuSeconds();
            return walked;
        }

        std::vector<double> micros;

    private:
        mutable double since_{cpuSeconds()};
    };

    void ticks(const Harness &harness)
    {
        auto makers = executed();
        if (const auto file = dataFile("nav2/smoothers_world.yaml"))
            makers.emplace_back(
                "spiral in a ROS map",
                [map = *file](Random random)
                {
                    Scenario scenario = worlds::room({15., 15.}, {random.uniform(9., 14.), 2.}, {2.4, 6.5});
                    std::vector<std::string> warnings;
                    scenario.world.map = std::make_shared<OccupancyGrid>(detail::readRosMap(map, 1., warnings));
                    return scenario;
                });
        std::vector<Row> rows{{"world", "ticks", "median us", "99% us", "longest us"}};
        for (const auto &[name, make] : makers)
        {
            std::vector<double> micros;
            for (unsigned seed = 1; seed <= (harness.quick ? 1U : 10U); ++seed)
            {
                const Scenario scenario = make(Random(seed));
                const detail::LeggedScene scene(scenario);
                const std::vector<Step> steps = scene.stepsOf(plan(scenario, seed));
                TimedMinitaur robot(scene.terrain, scene.start, scene.gait);
                if (!Executor(scene.terrain, scene.goal).run(robot, scene.start, steps).reached)
                    throw Error("a run failed in " + name);
                micros.insert(micros.end(), robot.micros.begin(), robot.micros.end());
            }
            rows.push_back({name, std::to_string(micros.size()), figure(median(micros)), figure(quantile(micros, 0.99)),
                            figure(quantile(micros, 1.))});
        }
        harness.table("c3_ticks", rows);
    }

    void noise(const Harness &harness)
    {
        const std::vector<double> levels = harness.quick ? std::vector{0.1} : std::vector{0., 0.05, 0.1, 0.15, 0.2};
        const unsigned runs = harness.quick ? 1 : 10;
        std::vector<Row> rows{{"reached % at noise"}};
        for (const double level : levels)
            rows[0].push_back(figure(level));
        for (const auto &[name, make] : executed())
        {
            rows.push_back({name});
            for (const double level : levels)
            {
                double reached = 0.;
                for (unsigned seed = 1; seed <= runs; ++seed)
                {
                    Scenario scenario = make(Random(seed));
                    scenario.robot.parameters["noise"] = level;
                    // Each plan counts, with the margin that a certificate tries first, and not only those that pass.
                    scenario.minSuccess = 0.;
                    scenario.margin = level > 0. ? 2. * std::min(0.02 + 0.6 * level, 0.08) : 0.02;
                    if (const Result result = plan(scenario, seed, {{"margin", figure(*scenario.margin)}});
                        result.status == Result::Status::Solved)
                        reached += findFault(scenario, simulate(scenario, result, {1, seed, 1, {}}).runs.at(0))
                                       ? 0.
                                       : 100. / runs;
                }
                rows.back().push_back(figure(reached));
            }
        }
        harness.table("c3_noise", rows);
    }

    void steering(const Harness &harness)
    {
        std::vector<Row> rows{{"Scenario", "Default: pulled back", "on subgoals", "seconds", "`paper=1`: pulled back",
                               "on subgoals", "seconds"}};
        for (const std::string name : {"cart", "clutter", "doorways", "hallway", "hallway_blocked", "hairpins"})
        {
            const Scenario scenario = Scenario::load(sourceFile("demos/scenarios/" + name + "/scenario.yaml"));
            rows.push_back({"`" + name + "`"});
            for (const char *paper : {"0", "1"})
            {
                const Run run = simulate(scenario, plan(scenario, 1, {{"paper", paper}})).runs.at(0);
                for (const char *share : {"pulled_back_share", "subgoal_share"})
                    rows.back().push_back(figure(std::round(100. * run.figures.at(share))) + "%");
                rows.back().push_back(findFault(scenario, run) ? "failed" : figure(std::round(run.duration())));
            }
        }
        harness.table("c3_steering", rows);
    }

    /** Rows of shelves with ragged edges, as a laser maps them, in cells of 5 cm. */
    Scenario warehouse(int side)
    {
        Random random(1);
        std::vector<float> cells(static_cast<std::size_t>(side) * side, 0.F);
        for (int row = 60; row < side - 60; ++row)
            for (int column = 60; column < side - 60; ++column)
                if (const int across = row % 70;
                    column % 200 < 160 && (across < 16 || (across == 16 && random.chance(0.5))))
                    cells[static_cast<std::size_t>(row) * side + column] = 1.F;
        const double size = 0.05 * side;
        Scenario scenario = worlds::room({size, size}, {1., 1.});
        scenario.world.map = std::make_shared<OccupancyGrid>(side, side, 0.05, Pose2(), std::move(cells));
        worlds::addObject(scenario, Shape::box({2., 1.5}, {0.4, 0.4})).goal = {size - 1.5, size - 1.5};
        return scenario;
    }

    void stopping(const Harness &harness)
    {
        std::vector<Row> rows{{"problem", "solved", "s", "longest ms between looks at the condition"}};
        const auto measure =
            [&](const std::string &name, const Scenario &scenario, const Parameters &parameters, double limit)
        {
            ProblemOptions options;
            options.parameters = parameters;
            const auto problem = Problem::create(scenario, options);
            const double began = cpuSeconds();
            double last = began, longest = 0.;
            const auto look = [&]
            {
                const double time = cpuSeconds();
                longest = std::max(longest, time - std::exchange(last, time));
                return time - began > limit;
            };
            const bool solved =
                problem->solve(ompl::base::PlannerTerminationCondition(look)).status == Result::Status::Solved;
            look();
            rows.push_back({name, solved ? "yes" : "no", figure(last - began), figure(1e3 * longest)});
        };
        for (const int side : harness.quick ? std::vector{400} : std::vector{600, 2000})
            measure("map of " + std::to_string(side) + " cells a side", warehouse(side), {}, 30.);
        measure("tight door with paper=1", worlds::tightDoor(Random(1)), {{"paper", "1"}}, harness.quick ? 0.2 : 8.);
        harness.table("c3_stopping", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    // Bystanders come first, before larger problems raise the peak memory.
    return runParts(argc, argv,
                    {{"bystanders", &bystanders},
                     {"obstacles", &obstacles},
                     {"doorways", &doorways},
                     {"ticks", &ticks},
                     {"noise", &noise},
                     {"steering", &steering},
                     {"stopping", &stopping}});
}
