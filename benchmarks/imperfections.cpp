// Robots that are late, unsure of their pose, or pushed: how true their bounds are, and what a certificate costs.
// Parts: calibration, rollouts.
#include "Harness.h"

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    Scenario demo(const std::string &name)
    {
        return Scenario::load(sourceFile("demos/scenarios/" + name + "/scenario.yaml"));
    }

    Scenario changed(Scenario scenario, double noise, const Imperfections &imperfections, double minSuccess)
    {
        scenario.robot.parameters["noise"] = noise;
        scenario.robot.imperfections = imperfections;
        scenario.minSuccess = minSuccess;
        return scenario;
    }

    /** The robot keeps its `noise`, and has nothing else wrong with it. */
    Scenario withoutImperfections(Scenario scenario)
    {
        scenario.robot.imperfections = {};
        for (Region &region : scenario.world.regions)
            region.localized = true;
        return scenario;
    }

    Result planOnOneThread(const Scenario &scenario, const std::string &planner, unsigned seed)
    {
        return Problem::create(scenario, {planner, seed, 1, false, {}, "", "", {}})->solve(afterCpuSeconds(10.));
    }

    struct Case
    {
        std::string name, planner;
        Scenario scenario;
        unsigned plans, runs;
    };

    /** Sums over plans. */
    struct Calibration
    {
        void add(double bound, double truth)
        {
            ++solved;
            tooHigh += bound > truth ? 1. : 0.;
            bounds += bound;
            truths += truth;
        }

        Row row(const std::string &name, const std::string &planner) const
        {
            return {name,
                    planner,
                    figure(solved) + " of " + std::to_string(times.size()),
                    figure(tooHigh),
                    figure(bounds / solved),
                    figure(truths / solved),
                    figure(1e3 * median(times)),
                    figure(1e3 * median(idealTimes))};
        }

        double solved{0.}, tooHigh{0.}, bounds{0.}, truths{0.};
        std::vector<double> times, idealTimes;
    };

    void measureCalibration(const Harness &harness)
    {
        // The lost robot's estimate is so poor that many of its plans are gambles.
        const Scenario lost = changed(demo("late"), 0.05, {0.35, 0.2, 0.2, 0.05}, 0.6);
        const std::vector<Case> cases{
            {"late", "SMAP", demo("late"), 25, 1000},
            {"late", "GPRM", demo("late"), 25, 1000},
            {"late and lost", "SMAP", lost, 25, 1000},
            {"late and lost", "GRRT", lost, 25, 1000},
            {"dark_hall", "SMAP", demo("dark_hall"), 25, 1000},
            {"dark_hall", "GPRM", demo("dark_hall"), 25, 1000},
            {"noisy_sort, late", "SMAP", changed(demo("noisy_sort"), 0.015, {0.2, 0.1, 0.01, 0.01}, 0.8), 25, 1000},
            {"wind", "SMAP", demo("wind"), 25, 400},
            {"cart, late", "C3", changed(demo("cart"), 0.03, {0.1, 0.1, 0.01, 0.01}, 0.8), 10, 300}};
        std::vector<Row> rows{{"scenario", "planner", "solved", "bound too high", "mean bound", "mean truth",
                               "median (ms)", "without imperfections (ms)"}};
        Calibration all;
        for (const auto &[name, planner, scenario, plans, runs] : cases)
        {
            Calibration own;
            for (unsigned seed = 1; seed <= (harness.quick ? 2 : plans); ++seed)
            {
                const double began = cpuSeconds();
                const Result plan = planOnOneThread(scenario, planner, seed);
                const double planned = cpuSeconds();
                planOnOneThread(withoutImperfections(scenario), planner, seed);
                const double ideal = cpuSeconds() - planned;
                const bool solved = plan.status == Result::Status::Solved;
                const double truth =
                    solved ? simulate(scenario, plan, {runs, seed + 1000, 1, {}, {}, 0}).success() : 0.;
                for (Calibration *sums : {&own, &all})
                {
                    sums->times.push_back(planned - began);
                    sums->idealTimes.push_back(ideal);
                    if (solved)
                        sums->add(*plan.successProbability, truth);
                }
            }
            rows.push_back(own.row(name, planner));
        }
        rows.push_back(all.row("all", ""));
        harness.table("imperfections_calibration", rows);
        harness.table("imperfections_memory", {{"peak memory (MB)"}, {figure(peakMegabytes())}});
    }

    void measureRollouts(const Harness &harness)
    {
        std::vector<Row> rows{{"scenario", "steps", "by the executor (µs)", "in blocks (µs)", "ratio"}};
        const std::size_t runs = harness.quick ? 320 : 3200;
        for (const char *name : {"late", "dark_hall"})
        {
            const Scenario scenario = demo(name);
            const Result plan = planOnOneThread(scenario, "SMAP", 1);
            const auto microseconds = [&](const detail::SuccessTest::Sampler &sampler)
            {
                const double began = cpuSeconds();
                for (std::size_t first = 0; first < runs; first += sampler.blockSize)
                    sampler.run(Random(first), sampler.blockSize, {});
                return 1e6 * (cpuSeconds() - began) / static_cast<double>(runs);
            };
            const double scalar = microseconds(detail::scalarRolloutsOfTask(scenario, plan, {}));
            const double blocks = microseconds(detail::rolloutsOfTask(scenario, plan, {}));
            rows.push_back(
                {name, std::to_string(plan.controls.size()), figure(scalar), figure(blocks), figure(scalar / blocks)});
        }
        harness.table("imperfections_rollouts", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"calibration", &measureCalibration}, {"rollouts", &measureRollouts}});
}
