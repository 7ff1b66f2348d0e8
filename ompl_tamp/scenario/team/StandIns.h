#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

/** Arms beside vehicles, which are the robots that drive or fly. To all that is written for several arms, a vehicle is
   a stand-in: an arm without a gripper whose links are the vehicle's bodies. Its variables are x, y and z for a robot
   that flies, and otherwise x, y and the heading of each body. */
namespace ompl_tamp::detail
{
    /** The vehicles alone, as a fleet in an airspace that has no objects. Of the bindings it has `robot` and `at`. */
    Scenario vehiclesOf(const Scenario &team);

    /** With a stand-in for each vehicle. */
    Scenario withStandIns(Scenario team);

    /** The same of a plan or a run. A stand-in goes straight from rest to rest between its vehicle's states at each
        multiple of `period`, and at each action. By default, that is every 20 ms or less, and at each of the vehicle's
        steps. Throws Error if the trajectory of a vehicle does not fit it. */
    Trajectory withStandIns(const Scenario &team, Trajectory plan, std::optional<double> period = {});

    std::vector<double> standInConfiguration(const RobotModel &model, const std::vector<double> &state);
}  // namespace ompl_tamp::detail
