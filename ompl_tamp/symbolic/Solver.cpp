#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/ExternalSolver.h>

namespace ompl_tamp::symbolic
{
    SolverPtr makeSolver(const std::string &spec)
    {
        namespace text = ompl_tamp::detail;
        const std::size_t equals = spec.find('=');
        const std::string name = text::lowerCase(text::trim(spec.substr(0, equals)));
        const std::string program(equals == std::string::npos ? ""
                                                              : text::trim(std::string_view(spec).substr(equals + 1)));
        if (name == "builtin" && program.empty())
            return std::make_shared<BuiltinSolver>();
        if (name == "fast-downward")
            return std::make_shared<ExternalSolver>(ExternalProgram::fastDownward(program));
        if (name == "pyperplan")
            return std::make_shared<ExternalSolver>(ExternalProgram::pyperplan(program));
        if (spec.find('{') != std::string::npos)
            return std::make_shared<ExternalSolver>(ExternalProgram::fromCommand(spec));
        const std::filesystem::path file = std::filesystem::path(spec).stem();
        if (file == "fast-downward" || file == "pyperplan")
            return makeSolver(file.string() + "=" + spec);
        throw SolverError("unknown solver " + text::quote(spec) +
                          text::suggest(name, {"builtin", "fast-downward", "pyperplan"}) +
                          " (or give a command with {domain}, {problem} and {plan})");
    }
}  // namespace ompl_tamp::symbolic
