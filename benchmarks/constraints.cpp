// Arms under constraints. Parts: `paths` (beside OMPL's constrained planning), `fixtures` and `jerk`.
#include "../tests/support/ConstrainedScenarios.h"
#include "ArmHarness.h"
#include "OmplConstrained.h"

#include <ompl_tamp/symbolic/detail/Process.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::ArmScenarios;
using test::ConstrainedScenarios;
using Json = ArmScenarios::Json;

namespace
{
    ConstrainedScenarios scenariosFor(const BenchmarkedArm &robot, const std::filesystem::path &folder,
                                      std::uint32_t seed)
    {
        return {robot.json, robot.scale, sourceFile("demos/scenarios/kitchen"), folder, seed};
    }

    void runPaths(const Harness &harness)
    {
        constexpr double limit = 5.;
        const unsigned count = harness.quick ? 3 : 21;
        const std::vector<std::pair<std::string, OmplConstrained>> peers{{"projection, FCL", {false, true}},
                                                                         {"projection, our spheres", {false, false}},
                                                                         {"atlas, FCL", {true, true}}};
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{{"problem", "robot", "planner", "solved", "median (ms)", "times ours", "duration (s)"}};
        for (const bool isMaze : {false, true})
            for (const BenchmarkedArm &robot : benchmarkedArms())
            {
                Trials ours;
                std::vector<Trials> theirs(harness.wants("alone") && !harness.parts.empty() ? 0 : peers.size());
                for (std::uint32_t seed = 1; seed <= count; ++seed)
                {
                    ConstrainedScenarios scenarios = scenariosFor(robot, folder.path(), seed);
                    const Scenario scenario = scenarios.load(isMaze ? scenarios.maze(5) : scenarios.upright());
                    add(timedPlan(scenario, seed, "ArmPlanner", limit), ours);
                    for (std::size_t i = 0; i < theirs.size(); ++i)
                    {
                        if (theirs[i].isLost(count))
                            continue;
                        const std::optional<double> time =
                            isMaze
                                ? peers[i].second.plan(scenario, ConstrainedScenarios::PEN_TILT,
                                                       ConstrainedScenarios::PEN_TOLERANCE, limit)
                                : peers[i].second.plan(scenario, ConstrainedScenarios::CUP_TILT, std::nullopt, limit);
                        theirs[i].times.push_back(time.value_or(limit));
                        if (time)
                            theirs[i].durations.push_back(std::nan(""));
                    }
                }
                const auto addRow = [&](const std::string &planner, const Trials &trials, double duration)
                {
                    rows.push_back({isMaze ? "maze" : "upright", robot.name, planner, trials.solved(),
                                    trials.milliseconds(), figure(median(trials.times) / median(ours.times)),
                                    figure(duration)});
                };
                addRow("ArmPlanner", ours, median(ours.durations));
                for (std::size_t i = 0; i < theirs.size(); ++i)
                    addRow("RRTConnect, " + peers[i].first, theirs[i], std::nan(""));
            }
        harness.table("constraints_paths", rows);
    }

    void runFixtures(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{{"task", "robot", "solved", "median (ms)", "longest (ms)", "duration (s)"}};
        const auto run = [&](const std::string &task, const BenchmarkedArm &robot,
                             const std::function<Scenario(ConstrainedScenarios)> &draw)
        {
            Trials trials;
            for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 21U); ++seed)
                add(timedPlan(draw(scenariosFor(robot, folder.path(), seed)), seed), trials);
            rows.push_back({task, robot.name, trials.solved(), trials.milliseconds(),
                            figure(1e3 * *std::max_element(trials.times.begin(), trials.times.end())),
                            figure(median(trials.durations))});
        };
        for (const BenchmarkedArm &robot : benchmarkedArms())
            for (const bool told : {true, false})
            {
                const std::string suffix = told ? "" : ", not told to open it";
                run("drawer" + suffix, robot, [&](ConstrainedScenarios s) { return s.load(s.drawer(told)); });
                run("cupboard" + suffix, robot, [&](ConstrainedScenarios s) { return s.load(s.cupboard(told)); });
            }
        run("the kitchen demo", benchmarkedArms()[0],
            [](const ConstrainedScenarios &)
            { return Scenario::load(sourceFile("demos/scenarios/kitchen/scenario.yaml")); });
        harness.table("constraints_fixtures", rows);
    }

    void runJerk(const Harness &harness)
    {
        const auto problems = dataFile("motionbenchmaker"), panda = dataFile("robots/panda");
        if (!problems || !panda)
            return;
        std::vector<Row> rows{{"max_accel", "max_jerk", "solved", "planning, total (times)", "planning, median (times)",
                               "duration, total (times)", "duration, median (times)", "duration, worst (times)"}};
        for (const double acceleration : {2., 5., 10.})
        {
            std::array<Trials, 2> trials;
            std::vector<double> timeRatios, durationRatios;
            for (const std::filesystem::path &request : motionBenchMakerRequests(*problems))
                for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 5U); ++seed)
                {
                    std::array<Result, 2> plans;
                    for (const int smooth : {0, 1})
                    {
                        Json json = motionBenchMakerProblem(request, *panda, true);
                        json["robots"][0]["max_accel"] = acceleration;
                        if (smooth == 1)
                            json["robots"][0]["max_jerk"] = 10. * acceleration;
                        add(plans[smooth] = timedPlan(Scenario::parse(json.dump(), request), seed), trials[smooth]);
                    }
                    timeRatios.push_back(plans[1].time / plans[0].time);
                    durationRatios.push_back(plans[1].duration() / plans[0].duration());
                }
            const auto ratioOfSums = [&](std::vector<double> Trials::*values)
            {
                return figure(std::accumulate((trials[1].*values).begin(), (trials[1].*values).end(), 0.) /
                              std::accumulate((trials[0].*values).begin(), (trials[0].*values).end(), 0.));
            };
            rows.push_back({figure(acceleration), figure(10. * acceleration), trials[1].solved(),
                            ratioOfSums(&Trials::times), figure(median(timeRatios)), ratioOfSums(&Trials::durations),
                            figure(median(durationRatios)),
                            figure(*std::max_element(durationRatios.begin(), durationRatios.end()))});
        }
        harness.table("constraints_jerk", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"paths", &runPaths}, {"fixtures", &runFixtures}, {"jerk", &runJerk}});
}
