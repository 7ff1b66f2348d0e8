#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/symbolic/Solver.h>
#include <ompl_tamp/task/arm/ArmWorld.h>

namespace ompl_tamp::detail
{
    /** For a scenario with a URDF robot. Throws FileError. */
    std::shared_ptr<ArmWorld> makeArmWorld(const Scenario &scenario, const StopCondition &stop = {});

    /** Gives `build` what that world is made of, and turns the faults that it finds in those into FileErrors. */
    void withArmScene(const Scenario &scenario,
                      const std::function<void(const Arm &, ArmScene, const ArmRules &)> &build);

    /** Null for the built-in one. */
    symbolic::SolverPtr chosenSolver(const Scenario &scenario, const ProblemOptions &options);
}  // namespace ompl_tamp::detail
