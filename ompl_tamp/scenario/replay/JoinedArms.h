#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** Several arms as one robot, with the variables of each in turn. */
namespace ompl_tamp::detail
{
    /** It has no gripper. Each link is tested against those of the other arms, and against its own arm's as before. */
    Arm joinedArm(const Scenario &fleet);

    /** With a state wherever some robot has one, and with all the actions in order. Each must be timed. */
    Trajectory joinedTrajectory(const Trajectory &fleet);

    /** The positions and then the velocities of each robot, from a joined state of `count` variables for each. */
    Table splitState(const std::vector<std::size_t> &counts, const std::vector<double> &state);
}  // namespace ompl_tamp::detail
