#include <ompl_tamp/cli/Command.h>
#include <ompl_tamp/cli/Interrupt.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/Schedule.h>
#include <ompl_tamp/symbolic/Solver.h>

#include <chrono>
#include <iostream>

namespace ompl_tamp::cli
{
    namespace
    {
        symbolic::Effort parseEffort(const std::string &word)
        {
            const std::vector<std::string> names{"fast", "short", "optimal"};
            for (std::size_t i = 0; i < names.size(); ++i)
                if (detail::lowerCase(word) == names[i])
                    return static_cast<symbolic::Effort>(i);
            throw UsageError("unknown --effort " + detail::quote(word) + detail::suggest(word, names));
        }

        std::string describeSymbolicFailure(const symbolic::Answer &answer)
        {
            const char *verdict = answer.outcome == symbolic::Outcome::Unsolvable ? "unsolvable: "
                                  : answer.outcome == symbolic::Outcome::GaveUp   ? "gave up: "
                                  : interrupted()                                 ? "interrupted: "
                                                                                  : "out of time: ";
            return verdict + answer.reason;
        }

        std::string formatAnswer(const symbolic::Task &task, const symbolic::Plan &plan, bool asSchedule)
        {
            if (asSchedule)
                return symbolic::formatSchedule(task, task.initialState(), plan);
            if (task.isTemporal())
                return symbolic::formatTimedPlan(task, task.initialState(), plan);
            return symbolic::formatPlan(task, plan);
        }

        Exit runPddl(const Arguments &arguments)
        {
            const auto start = std::chrono::steady_clock::now();
            const auto elapsed = [&]
            { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };
            const double limit = arguments.seconds("time", 60.);
            symbolic::Query query;
            query.effort = parseEffort(arguments.text("effort", "short"));
            query.stop = [&] { return interrupted() || elapsed() > limit; };
            const symbolic::SolverPtr solver = symbolic::makeSolver(arguments.text("solver", "builtin"));
            const auto out = arguments.output("out");
            const auto reportFailure = [&](const symbolic::Answer &answer)
            {
                const std::string failure = "no plan, " + detail::printable(describeSymbolicFailure(answer)) + '\n';
                if (out)
                    detail::writeFile(*out, "; " + failure);
                std::cerr << failure;
            };

            symbolic::TaskPtr task;
            symbolic::Answer answer;
            try
            {
                {
                    const ExitOnInterrupt reading(
                        [&] {
                            reportFailure({symbolic::Outcome::OutOfTime, {}, "stopped while the task was being read"});
                        });
                    task = symbolic::Task::load(arguments.operands()[0], arguments.operands()[1], query.stop);
                }
                for (const std::string &warning : task->warnings())
                    std::cerr << "warning: " << detail::printable(warning) << '\n';
                query.state = task->initialState();
                answer = solver->solve(task, query);
            }
            catch (const Stopped &stopped)
            {
                answer = {symbolic::Outcome::OutOfTime, {}, stopped.what()};
            }

            if (answer.outcome != symbolic::Outcome::Solved)
            {
                reportFailure(answer);
                return Exit::Failure;
            }
            const std::string plan = formatAnswer(*task, answer.plan, arguments.has("schedule"));
            if (out)
                detail::writeFile(*out, plan);
            else
                std::cout << detail::printable(plan);
            std::cerr << "solved by " << detail::printable(solver->name()) << " in "
                      << detail::formatNumber(elapsed(), 2) << " s: length " << answer.plan.size() << ", cost "
                      << detail::formatNumber(symbolic::planCost(*task, answer.plan), 12) << " (the task has "
                      << task->factCount() << " facts and " << task->actionCount() << " ground actions)\n";
            return Exit::Success;
        }
    }  // namespace

    Command pddlCommand()
    {
        return {
            "pddl",
            {"DOMAIN", "PROBLEM"},
            "Solve a PDDL task alone, without geometry",
            "The plan has one (action arg ...) a line, with start times and durations if the actions are durative.\n"
            "Without a plan, the --out file holds a comment that says why.\n"
            "Another solver is named as fast-downward or pyperplan (found on PATH, or add =/path/to/program), or "
            "given\n"
            "as a command with {domain}, {problem} and {plan}. No shell is involved.\n\n"
            "Examples:\n"
            "  ompl_tamp pddl domain.pddl problem.pddl --effort optimal\n"
            "  ompl_tamp pddl domain.pddl problem.pddl --solver fast-downward --out plan.txt\n"
            "  ompl_tamp pddl domain.pddl problem.pddl --solver 'my-planner {domain} {problem} -o {plan}'\n",
            {{"solver", "NAME", "builtin (default), fast-downward, pyperplan, or a command"},
             {"effort", "LEVEL", "fast, short (default) or optimal"},
             {"schedule", "", "let actions that do not depend on each other overlap in time"},
             {"time", "SECONDS", "time limit (default 60)"},
             {"out", "PLAN", "write the plan to this file instead of the standard output"}},
            runPddl};
    }
}  // namespace ompl_tamp::cli
