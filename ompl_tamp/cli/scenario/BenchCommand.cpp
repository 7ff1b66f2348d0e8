#include <ompl_tamp/cli/scenario/Commands.h>

#include <ompl_tamp/cli/scenario/Console.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/PosedBenchmark.h>

#include <deque>
#include <iomanip>
#include <iostream>
#include <set>
#include <sstream>

namespace ompl_tamp::cli
{
    namespace
    {
        /** Reads `SMAP,SMAP:paper=1,control.RRT:goal_bias=0.1`. */
        std::vector<BenchmarkSpec::Entry> parsePlanners(const std::string &list)
        {
            std::vector<BenchmarkSpec::Entry> entries;
            std::istringstream planners(list);
            for (std::string item; std::getline(planners, item, ',');)
            {
                std::istringstream parts{std::string(detail::trim(item))};
                BenchmarkSpec::Entry &entry = entries.emplace_back();
                if (!std::getline(parts, entry.planner, ':') || entry.planner.empty())
                    throw UsageError("--planners has an empty name in " + detail::quote(list));
                for (std::string setting; std::getline(parts, setting, ':');)
                    entry.parameters.push_back(splitSetting("--planners", setting));
            }
            return entries;
        }

        BenchmarkOptions optionsFor(const Scenario &scenario, const Arguments &arguments, std::uint32_t seed)
        {
            const BenchmarkSpec &own = scenario.benchmark;
            BenchmarkOptions options;
            options.planners = arguments.has("planners") ? parsePlanners(arguments.text("planners")) : own.planners;
            if (options.planners.empty())
                options.planners.push_back({scenario.planner});
            options.runs = arguments.whole("runs", own.runs.value_or(options.runs), 0, 1000000);
            options.time = arguments.seconds("time", own.time.value_or(options.time));
            options.memory = own.memory.value_or(options.memory);
            options.simplify = own.simplify;
            options.problem.seed = seed;
            options.problem.threads = arguments.whole("threads", 0, 0, 1024);
            options.problem.optimize = arguments.has("optimize");
            options.problem.solver = arguments.text("solver");
            options.problem.stop = &interrupted;
            return options;
        }

        Exit runBench(const Arguments &arguments)
        {
            const std::uint32_t seed = startOmpl(arguments);
            if (!arguments.has("out"))
                throw UsageError("bench needs --out, the folder for the logs");
            const std::filesystem::path folder = arguments.text("out");

            // Every fault in the input is found before the first of what may be hours of runs.
            std::deque<Scenario> scenarios;
            std::vector<detail::PosedBenchmark> benchmarks;
            std::vector<std::filesystem::path> logs;
            std::set<std::string> names;
            for (const std::string &file : arguments.operands())
            {
                const ExitOnInterrupt reading;
                Scenario &scenario = scenarios.emplace_back(loadScenario(file));
                const std::string base = detail::plainName(scenario.name).substr(0, 90);
                scenario.name = base;
                for (int copy = 2; !names.insert(scenario.name).second; ++copy)
                    scenario.name = base + "_" + std::to_string(copy);
                printWarnings(benchmarks.emplace_back(scenario, optionsFor(scenario, arguments, seed)).warnings());
                logs.push_back(folder / (scenario.name + "-seed" + std::to_string(seed) + ".log"));
            }
            if (std::error_code error; !std::filesystem::create_directories(folder, error) && error)
                throw FileError(folder, 0, "cannot create the folder: " + error.message());
            std::for_each(logs.begin(), logs.end(), &detail::checkWritable);

            for (std::size_t i = 0; i < benchmarks.size() && !interrupted(); ++i)
            {
                const BenchmarkReport report = std::move(benchmarks[i]).run();
                if (report.rows.front().runs > 0)
                    detail::writeFile(logs[i], report.log);
                printLine(logs[i].string());
                for (const BenchmarkReport::Row &row : report.rows)
                    std::cout << "  " << std::left << std::setw(24) << row.planner << ' ' << row.solved << " of "
                              << row.runs << " solved, " << row.valid << " valid in replay, median "
                              << detail::formatNumber(row.medianTime, 3) << " s\n";
                std::cout.flush();
            }
            return interrupted() ? Exit::Failure : Exit::Success;
        }
    }  // namespace

    Command benchCommand()
    {
        return {"bench",
                {"SCENARIO..."},
                "Compare planners with OMPL's benchmark tool",
                R"(Writes DIR/NAME-seedN.log for each scenario. An OMPL.app file's own sections give the defaults.

Examples:
  ompl_tamp bench bugtrap.yaml --planners SMAP,SMAP:paper=1,control.RRT --runs 20 --out logs
  parallel ompl_tamp bench bugtrap.yaml --planners SMAP,control.SST --seed {} --out logs ::: 1 2 3 4
  ompl_benchmark_statistics logs/*.log -d results.db      one database, for Planner Arena
)",
                {{"planners", "P,Q", "each NAME or NAME:key=value:...; default: the scenario's"},
                 {"runs", "N", "for each planner, or 0 for as many as fit in the time; default: 10"},
                 {"time", "SECONDS", "the limit for each run; default: 10"},
                 {"seed", "N", "default: 1"},
                 {"optimize", "", "let each run improve its solution until the time is up"},
                 {"threads", "N", "default: every core"},
                 {"solver", "NAME", "the symbolic solver"},
                 {"out", "DIR", "the folder for the logs"}},
                &runBench};
    }
}  // namespace ompl_tamp::cli
