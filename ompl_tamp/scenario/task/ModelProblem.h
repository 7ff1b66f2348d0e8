#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    /** The robot's goal in spaces whose real values are its state; null if it has none. */
    ompl::base::GoalPtr makeRobotGoal(const ompl::base::SpaceInformationPtr &si, const Scenario &scenario);

    /** The problem of a robot that is no Vehicle, from its model alone. */
    std::unique_ptr<Problem> makeModelProblem(const Scenario &scenario, const ProblemOptions &options,
                                              ControlPlanning planning);
}  // namespace ompl_tamp::detail
