#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/task/PickPlaceWorld.h>

#include <ompl/control/SimpleSetup.h>

namespace ompl_tamp
{
    /** \brief The scenario of a robot of your own in the plane, which needs no file and no registered type.

        \e start and \e goal are the leading values of a state; the rest of the start is zero, and the rest of the goal
        is free. Give the robot its noise in `robot.parameters["noise"]`. Throws std::invalid_argument for what a
        scenario cannot hold, and names it. */
    Scenario scenarioOf(const RobotModelPtr &robot, const PlanarWorld &world, const std::vector<double> &start,
                        const std::vector<double> &goal, const symbolic::TaskPtr &task = nullptr,
                        const PickPlaceRules &rules = {});

    /** \brief The scenario of \e setup, for findFault(), simulate(), PlanExecutor, writeReport() and Problem.

        Its spaces must be those of a PickPlaceWorld, for a robot from makeVehicle(), makeUnicycle() or makeCar(). It
        has one start from makeState(), and a SymbolicGoal or a PoseGoal. The scenario names the setup's planner; give
        that planner's parameters to Problem::create(). Throws std::invalid_argument for what a scenario cannot hold,
        such as a validity checker of your own, and names it. */
    Scenario scenarioOf(const ompl::control::SimpleSetup &setup);

    /** \brief The solution of \e setup, with its actions. It states no probability of success. Throws
        std::invalid_argument as scenarioOf() does for the setup's goal. */
    Result resultOf(const ompl::control::SimpleSetup &setup);
}  // namespace ompl_tamp
