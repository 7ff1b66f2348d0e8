// SMAP with a symbolic solver in another process. Give it `fast-downward`, `pyperplan` or a command template;
// by default it uses `ompl_tamp pddl` from the PATH.

#include <demos/Warehouse.h>
#include <ompl_tamp/planners/smap/SMAP.h>

#include <iostream>

int main(int argc, char **argv)
try
{
    const auto setup = makeWarehouse();
    const auto planner = std::make_shared<ompl_tamp::SMAP>(setup->getSpaceInformation());
    planner->setSolver(
        ompl_tamp::symbolic::makeSolver(argc > 1 ? argv[1] : "ompl_tamp pddl {domain} {problem} --out {plan}"));
    setup->setPlanner(planner);

    if (setup->solve(60.) != ompl::base::PlannerStatus::EXACT_SOLUTION)
    {
        std::cerr << planner->getFailureReason() << '\n';
        return 1;
    }
    // The PDDL never says that the crate is in the way. SMAP finds that out, and asks the solver again.
    for (const auto &action : static_cast<const ompl_tamp::TaskPath &>(setup->getSolutionPath()).getActions())
        std::cout << action.time << " s: " << action.atom.toString() << '\n';
    std::cout << planner->getSymbolicCallCount() << " calls to the solver\n";
    return 0;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
