#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/ExternalSolver.h>
#include <ompl_tamp/symbolic/detail/Process.h>

namespace ompl_tamp::symbolic
{
    namespace
    {
        std::vector<std::string> splitCommand(const std::string &line)
        {
            std::vector<std::string> words;
            bool inWord = false;
            char openQuote = 0;
            for (const char c : line)
            {
                if (openQuote == 0 && (c == ' ' || c == '\t' || c == '\n'))
                {
                    inWord = false;
                    continue;
                }
                if (!inWord)
                    words.emplace_back();
                inWord = true;
                if (openQuote == 0 ? c == '"' || c == '\'' : c == openQuote)
                    openQuote = openQuote == 0 ? c : '\0';
                else
                    words.back() += c;
            }
            if (openQuote != 0)
                throw SolverError("a quote is never closed in the solver command " + ompl_tamp::detail::quote(line));
            return words;
        }
    }  // namespace

    ExternalProgram ExternalProgram::fastDownward(const std::string &program)
    {
        const std::string driver = !program.empty()                       ? program
                                   : detail::findProgram("fast-downward") ? "fast-downward"
                                                                          : "fast-downward.py";
        const auto commandFor = [&](const char *alias) -> std::vector<std::string>
        {
            // Looking for invariants among thousands of ground predicates would take longer than the search.
            return {driver,
                    "--alias",
                    alias,
                    "--plan-file",
                    "{plan}",
                    "{domain}",
                    "{problem}",
                    "--translate-options",
                    "--invariant-generation-max-candidates",
                    "0"};
        };
        ExternalProgram result{"fast-downward", commandFor("lama-first"), commandFor("seq-opt-lmcut")};
        // As its manual lists them under "Exit codes". From 20 to 24 it has met a memory or time limit of its own.
        for (const int status : {1, 2, 3})
            result.statuses[status] = Outcome::Solved;
        for (const int status : {10, 11})
            result.statuses[status] = Outcome::Unsolvable;
        for (const int status : {12, 20, 21, 22, 23, 24})
            result.statuses[status] = Outcome::GaveUp;
        // lama-first ends with 12 even when it has seen every state.
        result.unsolvableMessage = "Completely explored state space";
        result.takesNumericFluents = result.optimalTakesAdl = false;
        return result;
    }

    ExternalProgram ExternalProgram::pyperplan(const std::string &program)
    {
        const std::string driver = program.empty() ? "pyperplan" : program;
        // Its greedy search is `gbf` up to version 2.1 and `gbfs` after that. Weighted A* has one name in all.
        ExternalProgram result{"pyperplan",
                               {driver, "-s", "wastar", "-H", "hff", "{domain}", "{problem}"},
                               {driver, "-s", "astar", "-H", "lmcut", "{domain}", "{problem}"},
                               "{problem}.soln"};
        result.unsolvableMessage = "No solution could be found";
        result.stripsOnly = true;
        return result;
    }

    ExternalProgram ExternalProgram::fromCommand(const std::string &line)
    {
        for (const char *placeholder : {"{domain}", "{problem}", "{plan}"})
            if (line.find(placeholder) == std::string::npos)
                throw SolverError("the solver command " + ompl_tamp::detail::quote(line) + " has no " + placeholder +
                                  "; it needs {domain}, {problem} and {plan}");
        const std::vector<std::string> words = splitCommand(line);
        return {std::filesystem::path(words[0]).filename().string(), words};
    }
}  // namespace ompl_tamp::symbolic
