#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/task/arm/ArmRules.h>

namespace ompl_tamp
{
    /** \brief A scenario with your own models of its task's actions, in place of any that it had. Planning,
        findFault(), simulate() and PlanExecutor all go by them. Throws Error if it has no task. */
    Scenario withActions(Scenario scenario, ActionModels models);

    /** \brief The same for an arm, also with your own grasps, placements or inverse kinematics. A binding in \e rules
        replaces the file's for that action. Throws Error unless the robot is a URDF file with a gripper. */
    Scenario withRules(Scenario scenario, ArmRules rules);
}  // namespace ompl_tamp
