#include <ompl_tamp/cli/scenario/Commands.h>

#include <ompl_tamp/cli/scenario/Console.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>

namespace ompl_tamp::cli
{
    namespace
    {
        std::optional<std::string> findFaultInFile(const Scenario &scenario, const std::string &file)
        {
            if (detail::lowerCase(std::filesystem::path(file).extension().string()) == ".path")
            {
                std::vector<double> start = scenario.robot.start;
                const Result plan = detail::loadMatrixWithNotes(file, start);
                if (!scenario.kind->appendsVelocities || plan.controls.empty())
                    return findFault(scenario, plan);
                start.resize(2 * start.size());
                return findFault(scenario, detail::loadMatrixWithNotes(file, start));
            }
            const auto stored = detail::loadPlanOrRuns(file);
            if (const auto *plan = std::get_if<Result>(&stored))
                return findFault(scenario, *plan);
            const auto &simulation = std::get<Simulation>(stored);
            for (std::size_t i = 0; i < simulation.runs.size(); ++i)
                if (const auto fault = findFault(scenario, simulation.runs[i]))
                    return "run " + std::to_string(i) + ": " + *fault;
            return simulation.runs.empty() ? std::optional<std::string>("it has no runs") : std::nullopt;
        }

        Exit runCheck(const Arguments &arguments)
        {
            startOmpl(arguments);
            const ExitOnInterrupt checking;
            const auto fault = findFaultInFile(loadScenario(arguments.operands()[0]), arguments.operands()[1]);
            printLine(fault ? "invalid: " + *fault : "valid");
            return fault ? Exit::Failure : Exit::Success;
        }
    }  // namespace

    Command checkCommand()
    {
        return {"check",
                {"SCENARIO", "RESULT"},
                "Replay a result and name its first fault",
                R"(RESULT is a file that 'plan' or 'simulate' wrote with --out, or a .path file in OMPL's matrix format.
The replay is apart from the planners' own checks. It tests the start, the dynamics and limits,
contact between steps, each action, and the goal.

Example:
  ompl_tamp check puzzle.yaml plan.json
)",
                {},
                &runCheck};
    }
}  // namespace ompl_tamp::cli
