#include <ompl_tamp/cli/scenario/Commands.h>

#include <ompl_tamp/cli/scenario/Console.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>
#include <ompl_tamp/scenario/detail/TimedPlanning.h>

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
                line += result.durations.empty() && result.robots.empty()
                            ? std::to_string(result.states.size()) + " waypoints"
                            : formatNumber(result.duration(), 4) + " s of motion";
                std::size_t actions = result.actions.size();
                for (const Trajectory &own : result.robots)
                    actions += own.actions.size();
                if (actions > 0)
                    line += ", " + std::to_string(actions) + " actions";
                if (result.successProbability)
                    line +=
                        ", probability of success " + formatNumber(std::floor(1e3 * *result.successProbability) / 1e3);
            }
            constexpr double noticeable = 0.05;  // s
            if (result.preparationTime >= noticeable)
                line += " (preparing took " + formatNumber(result.preparationTime, 3) + " s more)";
            printLine(line);
        }

        /** `reading` is ended once the problem is set up. */
        Result solveScenario(const Scenario &scenario, const ProblemOptions &options, const detail::Stopwatch &watch,
                             bool illustrate, std::optional<ExitOnInterrupt> &reading)
        {
            const auto work = [&](const auto &beginSearch)
            {
                const auto problem = Problem::create(scenario, options);
                reading.reset();
                printWarnings(problem->warnings());
                const ProgressLine progress(*problem->planner());
                beginSearch();
                Result result = problem->solve(options.stop);
                if (illustrate)
                    problem->illustrate(result);
                return result;
            };
            Result result = detail::timedPlanning(scenario, options, watch, false, work);
            reading.reset();
            return result;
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
            const double limit = arguments.seconds("time", 30.);
            const detail::Stopwatch watch;
            const auto out = arguments.output("out"), report = arguments.output("report"),
                       matrix = arguments.output("path"), ros = arguments.output("ros");
            std::optional<ExitOnInterrupt> reading(
                std::in_place,
                [&]
                {
                    if (out)
                        detail::notBegun(options, "stopped while the scenario was being read", watch.seconds())
                            .save(*out);
                });
            options.stop = [&] { return interrupted() || watch.seconds() >= limit; };
            Scenario scenario;
            try
            {
                const detail::MeshDeadline deadline([&] { return watch.seconds() >= limit; });
                scenario = loadScenario(arguments.operands()[0]);
            }
            catch (const Stopped &stopped)
            {
                reading.reset();
                const Result result = detail::notBegun(options, stopped.what(), watch.seconds());
                if (out)
                    result.save(*out);
                printLine(arguments.operands()[0] + ": no plan after " +
                          detail::formatNumber(result.preparationTime, 3) + " s (out of time): " + result.reason);
                return Exit::Failure;
            }
            if (ros)
                requireRosRobot(scenario);

            const Result result = solveScenario(scenario, options, watch, report.has_value(), reading);
            if (out)
                result.save(*out);
            if (matrix && result.status == Result::Status::Solved)
                detail::saveMatrixWithNotes(result, scenario.kind->plainPaths ? result.planner : scenario.planner,
                                            *matrix);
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
                 {"time", "SECONDS", "the time limit, with reading and preparing; default: 30"},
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
