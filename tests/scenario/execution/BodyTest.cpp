// Footprints, margins, the plain types of robot, and parking.
#include "OwnRobot.h"

#include <ompl_tamp/planners/smap/detail/Shunting.h>

#include <numeric>

namespace ompl_tamp::test
{
    namespace
    {
        const char *const LONG_NOSE = "footprint: [[0.6, 0.2], [-0.15, 0.2], [-0.15, -0.2], [0.6, -0.2]]";

        /** The door on the straight way has room for the body, and not for a margin of 0.25. */
        Scenario twoDoors(const std::string &robot, const std::string &ends = "start: [1.2, 2.8], goal: [10.5, 2.8]")
        {
            return scenarioOf(R"(
environment:
  min: [0, 0]
  max: [12, 9]
  obstacles:
    - {type: box, center: [6, 1.2], size: [0.5, 2.4]}
    - {type: box, center: [6, 4.35], size: [0.5, 2.3]}
    - {type: circle, center: [9, 5], radius: 0.5}
robots: [{goal_tolerance: [0.2, 0.3, 0.3], )" +
                              robot + ", " + ends + "}]");
        }

        Result planWith(const Scenario &scenario, const std::string &planner)
        {
            ProblemOptions options = onThreads(1);
            options.planner = planner;
            return planOf(scenario, options);
        }

        /** From the body to the obstacles and the bounds, every centimetre along `states` that are `apart` from both
            ends. */
        double leastGap(const Scenario &scenario, const Table &states, double apart = 0.)
        {
            const auto poseOf = [](const std::vector<double> &x) {
                return Pose2{{x[0], x[1]}, x.size() > 2 ? x[2] : 0.};
            };
            double least = UNLIMITED;
            for (std::size_t i = 1; i < states.size(); ++i)
            {
                const Pose2 a = poseOf(states[i - 1]), b = poseOf(states[i]);
                const int parts = 1 + static_cast<int>(100. * (b.position - a.position).norm());
                for (int k = 0; k < parts; ++k)
                {
                    const double share = 1. * k / parts;
                    const Pose2 pose{a.position + share * (b.position - a.position),
                                     a.heading + share * wrapAngle(b.heading - a.heading)};
                    if ((pose.position - poseOf(states.front()).position).norm() < apart ||
                        (pose.position - poseOf(states.back()).position).norm() < apart)
                        continue;
                    const Shape body = scenario.robot.body.placed(pose);
                    for (const Vec2 corner : body.vertices())
                        least = std::min(least, scenario.world.bounds.depth(corner));
                    for (const Obstacle &obstacle : scenario.world.obstacles)
                        least = std::min(least, obstacle.shape.distance(body));
                }
            }
            return least;
        }

        /** Where the robot goes. A policy's states are only its waypoints. */
        Table motionOf(const Scenario &scenario, const Result &plan)
        {
            if (plan.tables.count("policy") > 0)
                return simulate(scenario, plan, {1, 1, 1, {}}).runs.at(0).states;
            return plan.states;
        }

        const std::vector<std::pair<std::string, std::string>> ROBOTS_AND_PLANNERS{{"diff_drive", "SMAP"},
                                                                                   {"car", "SMAP"},
                                                                                   {"mecanum", "SMAP"},
                                                                                   {"unicycle1_v1", "SMAP"},
                                                                                   {"diff_drive", "GPRM"},
                                                                                   {"mecanum", "GRRT"},
                                                                                   {"minitaur", "C3"},
                                                                                   {"diff_drive", "UncertaintyRoadmap"},
                                                                                   {"disk", "geometric.RRTConnect"}};
    }  // namespace

    TEST(Body, EveryPlannerKeepsAnOffCentreFootprintItsMargin)
    {
        for (const auto &[type, planner] : ROBOTS_AND_PLANNERS)
        {
            const Scenario scenario = twoDoors("type: " + type + ", margin: 0.25, " + LONG_NOSE);
            const Result plan = planWith(scenario, planner);
            ASSERT_EQ(plan.status, Result::Status::Solved) << type << ' ' << planner << ' ' << plan.reason;
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << type << ' ' << planner;
            EXPECT_GT(leastGap(scenario, motionOf(scenario, plan)), 0.247) << type << ' ' << planner;
        }
    }

    TEST(Body, AMarginGivesWayOnlyNearEndsThatLackIt)
    {
        for (const auto &[type, planner] : ROBOTS_AND_PLANNERS)
        {
            // C3's robot is the disk round its footprint.
            const Scenario scenario = twoDoors("type: " + type + ", margin: 0.25, " + LONG_NOSE,
                                               type == "minitaur" ? "start: [1.2, 0.75], goal: [10.5, 8.25]"
                                               : type == "disk"   ? "start: [1.2, 0.35], goal: [10.5, 8.65]"
                                                                  : "start: [1.2, 0.35, 0], goal: [10.5, 8.65, 0]");
            const Result plan = planWith(scenario, planner);
            ASSERT_EQ(plan.status, Result::Status::Solved) << type << ' ' << planner << ' ' << plan.reason;
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << type << ' ' << planner;
            EXPECT_GT(leastGap(scenario, motionOf(scenario, plan), 2.1), 0.247) << type << ' ' << planner;
        }
    }

    TEST(Body, CheckFindsAPlanThatLacksTheMargin)
    {
        for (const auto &[type, planner] : ROBOTS_AND_PLANNERS)
        {
            Scenario scenario = twoDoors("type: " + type + ", " + LONG_NOSE);
            const Result plan = planWith(scenario, planner);
            ASSERT_EQ(findFault(scenario, plan), std::nullopt) << type << ' ' << planner;
            scenario.robot.margin = leastGap(scenario, motionOf(scenario, plan), 3.5) + 0.02;
            if (scenario.robot.margin < 0.45)  // more would excuse too much of the way, as being near a tight end
            {
                EXPECT_NE(findFault(scenario, plan), std::nullopt) << type << ' ' << planner;
            }
        }
        Scenario scenario = twoDoors(std::string("type: diff_drive, ") + LONG_NOSE);
        const Result straight = planOf(scenario);
        scenario.robot.margin = 0.25;
        EXPECT_THAT(findFault(scenario, straight).value_or(""), testing::HasSubstr("its 'margin' is 0.25 m"));
    }

    TEST(Body, AFlyingRobotKeepsItsMargin)
    {
        Scenario scenario = scenarioOf(R"(
environment: {min: [0, 0, 0], max: [8, 5, 3], obstacles: [{type: box, center: [4, 1.5, 1.5], size: [0.4, 3, 3]}]}
robots: [{type: quad3d_v0, margin: 0.3, start: [1, 1, 0.4], goal: [7, 1, 1], goal_tolerance: [0.2, 0.3, 0.3]}])");
        const Result plan = planOf(scenario);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        double least = UNLIMITED;
        for (const std::vector<double> &state : plan.states)
            least = std::min(least, Shape::box({4., 1.5}, {0.4, 3.}).signedDistance({state[0], state[1]}) - 0.25);
        EXPECT_GE(least, 0.2999);
        scenario.robot.margin = least + 0.01;
        EXPECT_THAT(findFault(scenario, plan).value_or(""), testing::HasSubstr("'margin'"));
    }

    TEST(Body, AFootprintIsReadAsNav2WritesItOrRefusedAtItsLine)
    {
        const Shape body = twoDoors("type: car, footprint: '[[1, 0.5], [0, 0.5], [0, -0.5], [1, -0.5]]'").robot.body;
        EXPECT_NEAR(body.centroid().x, 0.5, 1e-12);
        for (const auto &[keys, cause] :
             std::vector<std::pair<std::string, std::string>>{{"footprint: [[0, 0], [1, 1], [1, 0], [0, 1]]", ""},
                                                              {"footprint: round", "a list of corners"},
                                                              {"footprint: [[0, 0], [1], [1, 0]]", ""},
                                                              {std::string("size: [1, 1], ") + LONG_NOSE, "not both"},
                                                              {"margin: -1", "margin"}})
        {
            const std::string robot = "type: car, " + keys;
            EXPECT_THAT(errorOf([&] { twoDoors(robot); }),
                        testing::AllOf(testing::HasSubstr("test.yaml:9:"), testing::HasSubstr(cause)));
        }
        EXPECT_THAT(errorOf([] { twoDoors(std::string("type: quad3d_v0, ") + LONG_NOSE); }),
                    testing::HasSubstr("moves in the plane"));
    }

    TEST(Body, OnlyAChangedRobotIsWarnedOfDynobenchsRules)
    {
        const auto warningsOf = [](const std::string &keys)
        {
            return scenarioOf("environment: {min: [0, 0], max: [4, 4]}\nrobots: [{type: unicycle2_v0, start: [1, 1], "
                              "goal: [3, 3]" +
                              keys + "}]")
                .warnings;
        };
        EXPECT_THAT(warningsOf(", max_speed: 1.2"), testing::ElementsAre(testing::HasSubstr("Dynobench's rules")));
        EXPECT_THAT(warningsOf(""), testing::IsEmpty());
        EXPECT_THAT(warningsOf(", max_speed: 1.2, goal_tolerance: 0.1"), testing::IsEmpty());
    }

    TEST(Body, AMecanumBaseMovesSidewaysDownAnAisleThatItCannotTurnIn)
    {
        const Scenario scenario = scenarioOf(R"(
environment: {min: [0, 0], max: [1.3, 6]}
robots: [{type: mecanum, size: [1.1, 0.9], max_side_speed: 0.5, start: [0.65, 1, 0], goal: [0.65, 5, 0]}])");
        const Result plan = planOf(scenario);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        EXPECT_GT(plan.duration(), 3.9 / std::hypot(0.5, 0.3));
    }

    TEST(Body, AForkliftTakesEachPalletByAnOpenSide)
    {
        Scenario scenario = demoScenario("forklift");
        const Result plan = planOf(scenario);
        ASSERT_EQ(findFault(scenario, plan), std::nullopt);
        for (const Trajectory::Action &action : plan.actions)
            if (const std::vector<double> &x = plan.states[action.at]; action.name == "pick")
            {
                const bool first = action.args[0] == "a";
                EXPECT_NEAR(first ? std::cos(x[2]) : std::abs(std::sin(x[2])), first ? -1. : 1., 0.01);
                EXPECT_NEAR(first ? x[1] : x[0], first ? 11. : 4., 0.15);
            }
        EXPECT_EQ(simulate(scenario, plan, {1, 1, 1, {}}).success(), 1.);

        // The same plan runs its forks into a side that is shut.
        std::vector<std::size_t> &sides = scenario.world.objects[0].openSides;
        sides = {(sides[0] + 2) % 4};
        EXPECT_THAT(findFault(scenario, plan).value_or(""), testing::HasSubstr("hits object 'a'"));
        EXPECT_EQ(simulate(scenario, plan, {1, 1, 1, {}}).success(), 0.);
        EXPECT_EQ(findFault(scenario, planOf(scenario)), std::nullopt);
        sides.clear();
        EXPECT_THAT(planOf(scenario).reason, testing::HasSubstr("no 'open_side'"));
    }

    TEST(Body, ACarShuntsIntoAndOutOfAGapThatIsHalfAMetreLongerThanItself)
    {
        Scenario scenario = demoScenario("parking");
        scenario.world.obstacles[0].shape = scenario.world.obstacles[0].shape.placed({{0.15, 0.}});
        scenario.world.obstacles[1].shape = scenario.world.obstacles[1].shape.placed({{-0.15, 0.}});
        for (int way = 0; way < 2; ++way)
        {
            const Result plan = planOf(scenario, onThreads(1), 20000);
            ASSERT_EQ(findFault(scenario, plan), std::nullopt) << plan.reason;
            EXPECT_GT(leastGap(scenario, plan.states), 0.);
            std::swap(scenario.robot.start, scenario.robot.goal);
            scenario.robot.start.resize(5);
        }
    }

    TEST(Body, AStrokeHasItsLengthAndKeepsToTheLimits)
    {
        for (const double length : {0.003, -0.4, 1., 17.})
        {
            const std::vector<double> speeds = detail::smap::strokeSpeeds(length, 2., 0.8, 0.1);
            EXPECT_NEAR(0.1 * std::accumulate(speeds.begin(), speeds.end(), 0.), length, 1e-12);
            double before = 0.;
            for (const double speed : speeds)
            {
                EXPECT_LE(std::abs(speed), 2.);
                EXPECT_LE(std::abs(speed - std::exchange(before, speed)), 0.08 + 1e-12);
            }
            EXPECT_EQ(before, 0.);
        }
    }
}  // namespace ompl_tamp::test
