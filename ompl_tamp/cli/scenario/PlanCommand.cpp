#include <ompl_tamp/cli/scenario/Commands.h>

#include <ompl_tamp/cli/scenario/Console.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>

#include <chrono>

namespace ompl_tamp::cli
{
    namespace
    {
        void printPlan(const Scenario &scenario, const Result &result)
        {
            using detail::formatNumber;
            std::string line = scenario.name + ": ";
            if (result.status != Result::Status::Solved)
                line += "no plan from " + result.planner + " after " + formatNumber(result.time, 3) + " s (" +
                        (result.status == Result::Status::Unsolvable ? "unsolvable"
                         : interrupted()                             ? "interrupted"
                                                                     : "out of time") +
                        "): " + result.reason;
            else
            {
                line += "solved by " + result.planner + " in " + formatNumber(result.time, 3) + " s: ";
                line += result.durations.empty() ? std::to_string(result.states.size()) + " waypoints"
                                                 : formatNumber(result.duration(), 4) + " s of motion";
                if (!result.actions.empty())
                    line += ", " + std::to_string(result.actions.size()) + " actions";
                if (result.successProbability)
                    line +=
                        ", probability of success " + formatNumber(std::floor(1e3 * *result.successProbability) / 1e3);
            }
            printLine(line);
        }

        /** The result when no search could begin. */
        Result notBegun(const ProblemOptions &options, const std::string &reason)
        {
            Result result;
            result.planner = options.planner;
            result.seed = options.seed;
            result.reason = reason;
            return result;
        }

        /** `reading` is ended once the problem is set up. */
        Result solveScenario(const Scenario &scenario, const ProblemOptions &options, bool illustrate,
                             std::optional<ExitOnInterrupt> &reading)
        {
            try
            {
                const auto problem = Problem::create(scenario, options);
                reading.reset();
                printWarnings(problem->warnings());
                const ProgressLine progress(*problem->planner());
                Result result = problem->solve(options.stop);
                if (illustrate)
                    problem->illustrate(result);
                return result;
            }
            catch (const Stopped &stopped)
            {
                reading.reset();
                Result result = notBegun(options, stopped.what());
                if (result.planner.empty())
                    result.planner = scenario.planner;
                return result;
            }
        }

        Exit runPlan(const Arguments &arguments)
        {
            ProblemOptions options;
            options.seed = startOmpl(arguments);
            options.planner = arguments.text("planner");
            options.threads = arguments.whole("threads", 0, 0, 1024);
            options.optimize = arguments.has("optimize");
            for (const std::string &setting : arguments.all("set"))
                options.parameters.push_back(splitSetting("--set", setting));
            options.solver = arguments.text("solver");
            options.truth = arguments.text("truth");
            const std::chrono::duration<double> limit(arguments.seconds("time", 30.));
            const auto out = arguments.output("out"), report = arguments.output("report"),
                       matrix = arguments.output("path"), ros = arguments.output("ros");
            std::optional<ExitOnInterrupt> reading(
                std::in_place,
                [&]
                {
                    if (out)
                        notBegun(options, "stopped while the scenario was being read").save(*out);
                });
            const Scenario scenario = loadScenario(arguments.operands()[0]);
            if (ros)
                requireRosRobot(scenario);

            options.stop = [deadline = std::chrono::steady_clock::now() + limit]
            { return interrupted() || std::chrono::steady_clock::now() >= deadline; };
            const Result result = solveScenario(scenario, options, report.has_value(), reading);
            if (out)
                result.save(*out);
            if (matrix && result.status == Result::Status::Solved)
                detail::saveMatrixWithNotes(result, scenario.app ? result.planner : scenario.planner, *matrix);
            if (ros && result.status == Result::Status::Solved)
                printWarnings(saveRosMessages(*ros, scenario, result));
            printPlan(scenario, result);
            if (report)
            {
                writeReport(*report, scenario, result);
                printLine("report: " + std::filesystem::absolute(*report).string());
            }
            return result.status == Result::Status::Solved ? Exit::Success : Exit::Failure;
        }
    }  // namespace

    Command planCommand()
    {
        return {"plan",
                {"SCENARIO"},
                "Plan for a scenario, a Dynobench problem or an OMPL.app .cfg file",
                R"(Planners, in any letter case:
  SMAP                a task, or just a goal, for a robot with dynamics or an arm
  GPRM, GRRT          a feedback plan with a stated probability of success under noise
  UncertaintyRoadmap  a safe path from a map that is wrong
  C3                  rearrangement for a legged robot
  control.RRT, control.SST, geometric.PRM, ...   OMPL's own

Examples:
  ompl_tamp plan puzzle.yaml --out plan.json --report plan.html
  ompl_tamp plan puzzle.yaml --optimize --time 5      keep shortening the plan for 5 s
  ompl_tamp plan puzzle.yaml --set paper=1            the algorithm as published

The same seed gives the same plan, unless the time limit ends the search. Ctrl-C ends it with what it has.
)",
                {{"planner", "NAME", "default: the scenario's, or the one that suits its contents"},
                 {"seed", "N", "default: 1"},
                 {"time", "SECONDS", "the time limit; default: 30"},
                 {"optimize", "", "improve the first solution until the time is up"},
                 {"set", "NAME=VALUE...", "set a planner parameter; can be repeated"},
                 {"threads", "N", "default: every core"},
                 {"solver", "NAME", "the symbolic solver; see 'ompl_tamp pddl --help'"},
                 {"truth", "SCENARIO", "the true world, for UncertaintyRoadmap's simulated sensor"},
                 {"out", "FILE.json", "write the result, also when there is no plan"},
                 {"report", "FILE.html", "write a page that shows and animates it"},
                 {"path", "FILE", "write the solution in OMPL's matrix format"},
                 {"ros", "FILE.yaml", "write it as JointTrajectory and Path messages, split at the actions"},
                 {"verbose", "", "show OMPL's log"}},
                &runPlan};
    }
}  // namespace ompl_tamp::cli
