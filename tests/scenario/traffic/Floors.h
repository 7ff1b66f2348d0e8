#pragma once

#include <tests/scenario/execution/OwnRobot.h>

namespace ompl_tamp::test
{
    /** A robot of each kind that drives, as the beginning of its entry in a scenario. */
    inline const std::string UNICYCLE = "type: unicycle", CAR = "type: car, max_speed: 1.5",
                             DRIVE = "type: unicycle2_v0, size: [0.6, 0.45], max_speed: 1.2, max_turn_rate: 1.5, "
                                     "max_accel: 1, max_turn_accel: 2, goal_tolerance: [0.1, 0.2, 0.2]",
                             TRAILER = "type: car1_v0, goal_tolerance: 0.2";

    /** From (1, y) to (11, y), on a floor that is 12 m long and twice as wide as y. */
    inline Scenario floorWith(const std::string &environment, const std::string &robot, double y = 3.,
                              const std::string &more = "")
    {
        const std::string middle = std::to_string(y);
        return scenarioOf("environment: {min: [0, 0], max: [12, " + std::to_string(2. * y) + "], " + environment +
                          "}\nrobots: [{" + robot + ", start: [1, " + middle + ", 0], goal: [11, " + middle + "]}]\n" +
                          more);
    }

    /** Calls `visit(time, pose, velocity)` five times in each step, from the model's own equations. */
    template <typename Visit>
    void forEachMoment(const Scenario &scenario, const Trajectory &run, const Visit &visit)
    {
        const RobotModelPtr model = scenario.robot.model();
        double time = 0.;
        for (std::size_t k = 0; k < run.controls.size(); time += run.durations[k++])
            for (const double share : {0.001, 0.25, 0.5, 0.75, 1.})
            {
                std::vector<double> state = run.states[k], rate = state;
                model->propagate(state.data(), run.controls[k].data(), share * run.durations[k]);
                model->rate(state.data(), run.controls[k].data(), rate.data());
                visit(time + share * run.durations[k], model->bodyPose(state.data(), 0), Vec2{rate[0], rate[1]});
            }
    }
}  // namespace ompl_tamp::test
