// Several robots in the plane. Parts: `db-cbs` (beside OMPL's SST on the joint space), `optimized` and `orders`.
#include "Harness.h"

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/control/planners/sst/SST.h>

#include <nlohmann/json.hpp>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    /** In s. It is many times what SMAP takes on the same problems. */
    constexpr double SST_LIMIT = 1.;

    /** With its CPU time. A plan must pass the replay. */
    Result timedPlan(const Scenario &scenario, double limit, bool optimize = false)
    {
        ProblemOptions options;
        options.optimize = optimize;
        const double began = cpuSeconds();
        Result result = Problem::create(scenario, options)->solve(afterCpuSeconds(limit));
        result.time = cpuSeconds() - began;
        if (const auto fault = result.status == Result::Status::Solved ? findFault(scenario, result) : std::nullopt)
            throw Error(scenario.name + " got a faulty plan: " + *fault);
        return result;
    }

    double sumOfDurations(const Result &plan)
    {
        return std::accumulate(plan.robots.begin(), plan.robots.end(), 0.,
                               [](double sum, const Trajectory &own) { return sum + own.duration(); });
    }

    bool isSolvedBySst(const Scenario &scenario, double limit)
    {
        const auto problem = Problem::create(scenario);
        ompl::control::SimpleSetup &setup = *problem->controlSetup();
        const auto objective =
            std::make_shared<ompl::base::PathLengthOptimizationObjective>(setup.getSpaceInformation());
        objective->setCostThreshold(objective->infiniteCost());
        setup.setOptimizationObjective(objective);
        setup.setPlanner(std::make_shared<ompl::control::SST>(setup.getSpaceInformation()));
        return setup.solve(afterCpuSeconds(limit)) == ompl::base::PlannerStatus::EXACT_SOLUTION;
    }

    void runDbCbs(const Harness &harness)
    {
        const auto folder = dataFile("db-cbs");
        if (!folder)
            return;
        const double limit = harness.quick ? 1. : 10.;
        std::map<std::string, Trials> ours, theirs;
        std::vector<std::string> unsolved;
        for (const auto &entry : std::filesystem::directory_iterator(*folder))
        {
            const std::string name = entry.path().stem();
            if (entry.path().extension() != ".yaml" || name.rfind("infeasible", 0) == 0 || name.rfind("swap1", 0) == 0)
                continue;
            const Scenario scenario = Scenario::load(entry.path());
            const std::string kind = name.rfind("gen", 0) == 0
                                         ? "random, " + std::to_string(1 + scenario.otherRobots.size()) + " robots"
                                         : "by hand";
            const Result plan = timedPlan(scenario, limit);
            ours[kind].times.push_back(plan.time);
            if (plan.status == Result::Status::Solved)
                ours[kind].durations.push_back(sumOfDurations(plan));
            else
                unsolved.push_back(name);
            // With more robots it is hopeless, and costs the whole limit each time.
            if (scenario.otherRobots.size() == 1)
            {
                theirs[kind].times.push_back(SST_LIMIT);
                if (isSolvedBySst(scenario, SST_LIMIT))
                    theirs[kind].durations.push_back(std::nan(""));
            }
        }
        std::vector<Row> rows{{"problems", "solved", "median (ms)", "median sum of durations (s)",
                               "SST solved, of those with two robots"}};
        for (const auto &[kind, trials] : ours)
            rows.push_back({kind, trials.solved(), trials.milliseconds(), figure(median(trials.durations)),
                            theirs[kind].solved()});
        harness.table("fleets_db_cbs", rows);
        std::sort(unsolved.begin(), unsolved.end());
        std::cout << "Unsolved: " << detail::join(unsolved) << "\n\n";
    }

    void runOptimized(const Harness &harness)
    {
        const auto folder = dataFile("db-cbs");
        if (!folder)
            return;
        std::vector<Row> rows{{"problem", "first plan (s)", "optimized (s)", "Dynobench's solution (s)"}};
        for (const auto &[name, shipped] : std::map<std::string, double>{
                 {"swap2_trailer", 12.3}, {"swap2_unicycle2", 17.6}, {"swap4_unicycle", 27.2}})
        {
            const Scenario scenario = Scenario::load(*folder / (name + ".yaml"));
            rows.push_back({name, figure(sumOfDurations(timedPlan(scenario, 5.))),
                            figure(sumOfDurations(timedPlan(scenario, harness.quick ? 0.5 : 5., true))),
                            figure(shipped)});
        }
        harness.table("fleets_optimized", rows);
    }

    /** Square cells with one robot, one shelf with three bays, and one dock each. A robot has three orders, which go
       from a bay to the dock of any cell. */
    Scenario warehouse(int robots, const std::filesystem::path &folder)
    {
        using Json = nlohmann::json;
        constexpr double cell = 6.;
        const int columns = static_cast<int>(std::ceil(std::sqrt(robots)));
        const auto box = [](const std::string &name, Vec2 center, Vec2 size) {
            return Json{{"name", name}, {"type", "box"}, {"center", {center.x, center.y}}, {"size", {size.x, size.y}}};
        };
        Random random(1);
        Json fleet, shelves, regions;
        std::ostringstream objects, facts, goal;
        for (int i = 0; i < robots; ++i)
        {
            const auto [row, column] = std::div(i, columns);
            const Vec2 corner{cell * column, cell * row};
            const std::string number = std::to_string(i);
            fleet.push_back(
                {{"name", "r" + number}, {"type", "unicycle1_v0"}, {"start", {corner.x + 1., corner.y + 1., 0.}}});
            shelves.push_back(box("shelf" + number, corner + Vec2{3., 3.5}, {3.5, 1.}));
            regions.push_back(box("dock" + number, corner + Vec2{4., 1.}, {0.6, 0.6}));
            objects << " r" << i << " - robot dock" << i << " - place";
            facts << "(empty r" << i << ")";
            for (int order = 3 * i; order < 3 * i + 3; ++order)
            {
                regions.push_back(
                    box("bay" + std::to_string(order), corner + Vec2{1.8 + 1.2 * (order % 3), 4.5}, {0.4, 0.4}));
                objects << " o" << order << " - order bay" << order << " - place";
                facts << "(waits o" << order << " bay" << order << ") (due o" << order << " dock"
                      << random.index(robots) << ")";
                goal << "(done o" << order << ")";
            }
        }
        detail::writeFile(folder / "problem.pddl", "(define (problem p) (:domain orders) (:objects" + objects.str() +
                                                       ") (:init " + facts.str() + ") (:goal (and " + goal.str() +
                                                       ")))");
        const Json atPlace{{"robot", "r"}, {"at", "p"}};
        const Json scenario{{"environment",
                             {{"min", {0, 0}},
                              {"max", {cell * columns, cell * std::ceil(1. * robots / columns)}},
                              {"obstacles", shelves},
                              {"regions", regions}}},
                            {"robots", fleet},
                            {"task",
                             {{"domain", sourceFile("demos/scenarios/orders/domain.pddl")},
                              {"problem", "problem.pddl"},
                              {"actions", {{"load", atPlace}, {"unload", atPlace}}}}}};
        return Scenario::parse(scenario.dump(), folder / "warehouse.yaml");
    }

    void runOrders(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{
            {"robots", "time (s)", "for each robot (ms)", "peak memory (MB)", "until the last ends (s)"}};
        for (const int robots : harness.quick ? std::vector{5} : std::vector{5, 20, 50})
        {
            const Result plan = timedPlan(warehouse(robots, folder.path()), 60.);
            rows.push_back({std::to_string(robots), figure(plan.time), figure(1e3 * plan.time / robots),
                            figure(peakMegabytes()), figure(plan.robots.empty() ? std::nan("") : plan.duration())});
        }
        harness.table("fleets_orders", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"orders", &runOrders}, {"db-cbs", &runDbCbs}, {"optimized", &runOptimized}});
}
