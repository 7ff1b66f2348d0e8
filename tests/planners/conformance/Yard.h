// One small world for every planner, for the conformance tests and the benchmarks of long use.
#pragma once

#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp::test
{
    inline const std::vector<std::string> OUR_PLANNERS{"SMAP", "GPRM", "GRRT", "UncertaintyRoadmap", "C3"};

    /** A 12 by 8 yard with a wall across most of it, and the robot that suits `planner`, to go from (2, 2) to (10, 2).
     */
    inline Scenario yardFor(const std::string &planner)
    {
        Scenario scenario;
        scenario.name = "yard";
        scenario.planner = planner;
        scenario.world.bounds = {{0., 0.}, {12., 8.}};
        scenario.world.obstacles = {{Shape::box({6., 2.}, {1.5, 5.}), "wall"}};
        RobotSpec &robot = scenario.robot;
        robot.start = {2., 2., 0.};
        robot.goal = {10., 2.};
        robot.positionTolerance = 0.4;
        if (planner == "SMAP")
        {
            robot.type = "car";
            robot.start.resize(5, 0.);
            robot.body = Shape::box({}, {0.5, 0.25});
            robot.parameters = {
                {"wheelbase", 0.5}, {"max_speed", 3.}, {"max_steer", 0.8}, {"max_accel", 1.}, {"max_steer_rate", 1.7}};
        }
        else if (planner == "UncertaintyRoadmap")
        {
            robot.type = "disk";
            robot.start.resize(2);
            robot.parameters = {{"radius", 0.2}};
            scenario.sensor = {"pose", 0., 0.05};
        }
        else if (planner == "C3")
        {
            robot.type = "minitaur";
            robot.parameters = {{"radius", 0.2},     {"max_speed", 0.4},    {"max_turn_rate", 1.}, {"noise", 0.},
                                {"jump_height", 1.}, {"jump_distance", 1.}, {"sensor_range", 3.}};
        }
        else
        {
            robot.type = "unicycle";
            robot.parameters = {{"radius", 0.2}, {"max_speed", 1.}, {"max_turn_rate", 2.}, {"noise", 0.1}};
        }
        return scenario;
    }
}  // namespace ompl_tamp::test
