// From a scenario's files to a plan, with meshes as the objects. Each scene is read afresh, so nothing is prepared.
#include "../tests/support/GraspScenarios.h"
#include "Harness.h"

#include <ompl_tamp/symbolic/detail/Process.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::GraspScenarios;

namespace
{
    using Json = GraspScenarios::Json;

    /** Ten barrels of 16,000 triangles, each in a file of its own. */
    Json fineBarrels(GraspScenarios &scenes)
    {
        std::vector<Json> objects;
        for (int row = 0; row < 3; ++row)
            for (int column = 0; column < (row == 0 ? 4 : 3); ++column)
            {
                const Mesh shape =
                    test::barrel(scenes.random.uniform(0.018, 0.024), scenes.random.uniform(0.04, 0.06), 100, 80);
                objects.push_back(scenes.mesh("barrel" + std::to_string(objects.size()), {shape},
                                              {0.22 + 0.11 * column, -0.08 - 0.13 * row, 0.}));
            }
        return scenes.clearing(objects);
    }

    void measure(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        const std::vector<std::pair<std::string, std::function<Json(GraspScenarios &)>>> families{
            {"four household meshes into a tote", [](GraspScenarios &scenes) { return scenes.household(4); }},
            {"three of them, measured and certified",
             [](GraspScenarios &scenes) { return scenes.measured(scenes.household(3), 0.003); }},
            {"ten meshes of 16,000 triangles", &fineBarrels}};
        std::vector<Row> rows{{"scene", "solved and checked", "files to plan (ms)", "of which the planner (ms)",
                               "longest (ms)", "peak memory (MB)"}};
        const unsigned count = harness.quick ? 1 : 11;
        for (const auto &[name, family] : families)
        {
            std::vector<double> whole, own;
            std::vector<Result> plans;
            const auto write = [&, &family = family](std::uint32_t seed)
            {
                GraspScenarios scenes(sourceFile("demos/scenarios/stacking"), GraspScenarios::Hand::Linkage,
                                      folder.path(), seed);
                detail::writeFile(folder.path() / "scenario.yaml", family(scenes).dump());
                return folder.path() / "scenario.yaml";
            };
            for (std::uint32_t seed = 1; seed <= count; ++seed)
            {
                const std::filesystem::path file = write(seed);
                const double began = cpuSeconds();
                plans.push_back(test::planArm(Scenario::load(file), seed, 10.));
                whole.push_back(1e3 * (cpuSeconds() - began));
                own.push_back(1e3 * plans.back().time);
            }
            const double memory = peakMegabytes();  // before `check` adds its own
            unsigned sound = 0;
            for (std::uint32_t seed = 1; seed <= count; ++seed)
                if (const auto fault = findFault(Scenario::load(write(seed)), plans[seed - 1]))
                    std::cout << name << ", seed " << seed << ": " << *fault << ' ' << plans[seed - 1].reason << '\n';
                else
                    ++sound;
            rows.push_back({name, std::to_string(sound) + " of " + std::to_string(count), figure(median(whole)),
                            figure(median(own)), figure(*std::max_element(whole.begin(), whole.end())),
                            figure(memory)});
        }
        harness.table("grasps", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"files", &measure}});
}
