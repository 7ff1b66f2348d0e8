#include <ompl_tamp/cli/scenario/Commands.h>

#include <ompl_tamp/cli/scenario/Console.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>

namespace ompl_tamp::cli
{
    namespace
    {
        /** The report draws no more runs than this. */
        constexpr std::size_t REPORTED_RUNS = 200;

        Exit runSimulate(const Arguments &arguments)
        {
            SimulationOptions options;
            options.seed = startOmpl(arguments);
            options.runs = arguments.whole("runs", 1, 1, 100000);
            options.threads = arguments.whole("threads", 0, 0, 1024);

            const double stall = arguments.seconds("stall", 1.);

            const auto out = arguments.output("out"), report = arguments.output("report");
            options.keptTrajectories = report ? REPORTED_RUNS : 0;
            const std::chrono::duration<double> limit(arguments.seconds("time", 1e8));

            // There is nothing to keep until the runs begin, which is when they first look at their stop condition.
            std::optional<ExitOnInterrupt> preparing(std::in_place);
            options.stop = [&, deadline = std::chrono::steady_clock::now() + limit]
            {
                preparing.reset();
                return interrupted() || std::chrono::steady_clock::now() >= deadline;
            };
            std::optional<detail::RunWriter> writer;
            const auto output = [&]() -> detail::RunWriter &
            {
                preparing.reset();
                return writer ? *writer : writer.emplace(*out);
            };
            if (out)
                options.onRun = [&](const Run &run) { output().add(run); };
            const Scenario scenario = loadScenario(arguments.operands()[0]);
            const Result plan = Result::load(arguments.operands()[1]);
            if (plan.status != Result::Status::Solved)
                throw FileError(arguments.operands()[1], 0, "holds no plan to execute: its status is not 'solved'");

            const Simulation simulation = arguments.has("stall") ? simulateStalls(scenario, plan, stall, options)
                                                                 : simulate(scenario, plan, options);
            preparing.reset();
            if (out)
                output().finish(simulation);
            const auto count = [&](Run::Outcome outcome)
            {
                return std::count_if(simulation.runs.begin(), simulation.runs.end(),
                                     [&](const Run &run) { return run.outcome == outcome; });
            };
            printLine(
                scenario.name + ": " + std::to_string(count(Run::Outcome::Reached)) + " reached, " +
                std::to_string(count(Run::Outcome::Collided)) + " collided, " +
                std::to_string(count(Run::Outcome::Failed)) + " failed; measured success " +
                detail::formatNumber(simulation.success(), 3) +
                (plan.successProbability ? ", claimed " + detail::formatNumber(*plan.successProbability, 3) : ""));
            if (simulation.runs.size() < options.runs)
                printLine(std::string(interrupted() ? "interrupted" : "out of time") + " after " +
                          std::to_string(simulation.runs.size()) + " of " + std::to_string(options.runs) + " runs");
            if (report)
            {
                writeReport(*report, scenario, plan, &simulation);
                printLine("report: " + std::filesystem::absolute(*report).string());
            }
            return count(Run::Outcome::Reached) > 0 ? Exit::Success : Exit::Failure;
        }
    }  // namespace

    Command simulateCommand()
    {
        return {"simulate",
                {"SCENARIO", "RESULT"},
                "Execute a saved plan in closed loop, with noise and hidden obstacles",
                R"(The exit status is 1 if no run reaches the goal.

Example:
  ompl_tamp plan two_routes.yaml --out plan.json
  ompl_tamp simulate two_routes.yaml plan.json --runs 400 --report runs.html
)",
                {{"runs", "N", "default: 1"},
                 {"seed", "N", "of the noise; default: 1"},
                 {"stall", "SECONDS", "each of several robots stalls at random, for up to so long at a time"},
                 {"time", "SECONDS", "end with the runs that are complete by then; default: no limit"},
                 {"threads", "N", "default: every core"},
                 {"out", "FILE.json", "write the runs"},
                 {"report", "FILE.html", "write a page that shows and animates them"},
                 {"verbose", "", "show OMPL's log, which says why a run replans or fails"}},
                &runSimulate};
    }
}  // namespace ompl_tamp::cli
