#include <ompl_tamp/symbolic/BuiltinSolver.h>

namespace ompl_tamp::symbolic
{
    SolverPtr makeSolver(const std::string &spec)
    {
        if (spec != "builtin")
            throw Error("unknown solver " + spec);
        return std::make_shared<BuiltinSolver>();
    }
}  // namespace ompl_tamp::symbolic
