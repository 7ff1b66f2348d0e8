#pragma once

#include <ompl_tamp/python/Supervisor.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp::python
{
    /** `robot` as OMPL's control planners need it. They test only the end of a step, and poll for their time limit only
        between motions. Here a step ends in an invalid state if it is blocked on the way, or if the robot's code throws
        Stopped. */
    ompl::control::SpaceInformationPtr withCheckedSteps(const ompl::control::SpaceInformationPtr &robot,
                                                        Supervisor &supervisor);
}  // namespace ompl_tamp::python
