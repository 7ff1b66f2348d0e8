// Two arms at one table, beside one of them alone.
#include "../tests/support/TwoArmScenarios.h"
#include "ArmHarness.h"

#include <ompl_tamp/symbolic/detail/Process.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::TwoArmScenarios;

namespace
{
    void runTasks(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{{"task", "robot", "solved", "median (ms)", "duration (s)"}};
        for (const BenchmarkedArm &robot : benchmarkedArms())
        {
            const auto run =
                [&](const std::string &task, const std::function<TwoArmScenarios::Json(TwoArmScenarios &)> &draw)
            {
                Trials trials;
                for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 5U); ++seed)
                {
                    TwoArmScenarios scenarios(robot.json, robot.scale, sourceFile("demos/scenarios/two_arms"),
                                              folder.path(), seed);
                    add(timedPlan(scenarios.load(draw(scenarios)), seed), trials);
                }
                rows.push_back(
                    {task, robot.name, trials.solved(), trials.milliseconds(), figure(median(trials.durations))});
            };
            run("eight cubes, one arm", [](TwoArmScenarios &scenarios) { return scenarios.sharedTable(8, true); });
            run("eight cubes, two arms", [](TwoArmScenarios &scenarios) { return scenarios.sharedTable(8); });
            run("handover", [](TwoArmScenarios &scenarios) { return scenarios.handover(); });
        }
        harness.table("several_arms", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"tasks", &runTasks}});
}
