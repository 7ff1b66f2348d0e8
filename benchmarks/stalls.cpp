// Fleets whose robots stall at random for up to 5 s. Each run is judged by the replay.
#include "../tests/support/TwoArmScenarios.h"
#include "ArmHarness.h"

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <set>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    constexpr double STALL = 5.;

    /** The same trajectories with no executor: each robot begins up to one stall late, and keeps to its own times. */
    bool failsOnOwnClocks(const Scenario &scenario, Trajectory plan, Random random)
    {
        for (Trajectory &own : plan.robots)
        {
            const std::size_t steps = random.index(static_cast<std::size_t>(10. * STALL) + 1);
            if (own.controls.empty())
                continue;
            own.states.insert(own.states.begin(), steps, std::vector<double>(own.states[0]));
            own.controls.insert(own.controls.begin(), steps, std::vector<double>(own.controls[0].size()));
            own.durations.insert(own.durations.begin(), steps, 0.1);
            for (Trajectory::Action &action : own.actions)
                action.at += steps;
            for (Trajectory::Event &event : own.events)
                event.at += steps;
        }
        Run run;
        run.robots = std::move(plan.robots);
        return findFault(scenario, run).has_value();
    }

    struct Tally
    {
        void add(const Scenario &scenario, unsigned runs, double limit)
        {
            const Result plan = Problem::create(scenario)->solve(afterCpuSeconds(limit));
            if (plan.status != Result::Status::Solved)
                return;
            ++plans;
            try
            {
                const double began = cpuSeconds();
                const FleetExecutor executor(scenario, plan);
                setups.push_back(cpuSeconds() - began);
            }
            catch (const Error &error)
            {
                std::cout << "Refused: " << scenario.name << ": " << error.what() << "\n\n";
                return;
            }
            unstalled.push_back(simulate(scenario, plan).runs[0].duration() / plan.duration());
            SimulationOptions options{runs, 1, 1, {}};
            options.keptTrajectories = 0;
            options.onRun = [&](const Run &run)
            {
                ++outcomes[run.outcome];
                if (run.outcome != Run::Outcome::Reached)
                    std::cout << "Failed: " << run.reason << "\n\n";
                stalled.push_back(run.duration() / plan.duration());
                careless += failsOnOwnClocks(scenario, plan, Random(stalled.size())) ? 1 : 0;
            };
            simulateStalls(scenario, plan, STALL, options);
        }

        Row row(const std::string &name)
        {
            return {name,
                    std::to_string(setups.size()) + " of " + std::to_string(plans),
                    std::to_string(stalled.size()),
                    std::to_string(outcomes[Run::Outcome::Collided]),
                    std::to_string(outcomes[Run::Outcome::Failed]),
                    std::to_string(careless),
                    figure(median(unstalled)),
                    figure(median(stalled)),
                    figure(1e3 * median(setups))};
        }

        unsigned plans{0}, careless{0};
        std::map<Run::Outcome, unsigned> outcomes;
        std::vector<double> setups, unstalled, stalled;
    };

    void show(const Harness &harness, const std::string &name, std::map<std::string, Tally> &tallies)
    {
        std::vector<Row> rows{{"problems", "plans executed", "runs", "collided", "deadlocked or failed",
                               "failed with no executor", "time, no stalls", "time, stalls", "setup (ms)"}};
        for (auto &[problems, tally] : tallies)
            rows.push_back(tally.row(problems));
        harness.table(name, rows);
    }

    void runStalls(const Harness &harness)
    {
        std::map<std::string, Tally> tallies;
        tallies["the demo `orders`"].add(Scenario::load(sourceFile("demos/scenarios/orders/scenario.yaml")),
                                         harness.quick ? 5 : 200, 60.);
        if (const auto folder = dataFile("db-cbs"))
            for (const std::filesystem::path &file :
                 std::set<std::filesystem::path>(std::filesystem::directory_iterator(*folder), {}))
            {
                if (file.extension() != ".yaml")
                    continue;
                const Scenario scenario = Scenario::load(file);
                const auto hasMomentum = [](const RobotSpec &robot)
                { return robot.model()->description().state.back().kind == StatePart::Kind::Real; };
                const bool anyHas = hasMomentum(scenario.robot) ||
                                    std::any_of(scenario.otherRobots.begin(), scenario.otherRobots.end(), hasMomentum);
                if (!scenario.otherRobots.empty())
                    tallies[anyHas ? "db-CBS, some cannot stop at once" : "db-CBS, all stop at once"].add(
                        scenario, harness.quick ? 1 : 10, harness.quick ? 0.2 : 2.);
            }
        show(harness, "stalls", tallies);
    }

    void runArms(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::map<std::string, Tally> tallies;
        for (const BenchmarkedArm &robot : benchmarkedArms())
            for (std::uint32_t seed = 1; seed <= (harness.quick ? 1U : 5U); ++seed)
            {
                test::TwoArmScenarios scenarios(robot.json, robot.scale, sourceFile("demos/scenarios/two_arms"),
                                                folder.path(), seed);
                const unsigned runs = harness.quick ? 1 : 10;
                tallies[robot.name + ", eight cubes"].add(scenarios.load(scenarios.sharedTable(8)), runs, 60.);
                tallies[robot.name + ", handover"].add(scenarios.load(scenarios.handover()), runs, 60.);
            }
        show(harness, "stalled_arms", tallies);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"stalls", &runStalls}, {"arms", &runArms}});
}
