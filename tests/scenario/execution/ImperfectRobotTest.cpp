// Delay, lag, measurement noise, regions without a fix, and wind.
#include "OwnRobot.h"

#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/robots/RobotType.h>
#include <ompl_tamp/scenario/execution/Compensator.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>
#include <ompl_tamp/scenario/task/Noise.h>

#include <deque>

namespace ompl_tamp::test
{
    namespace
    {
        Scenario slalom(const std::string &robot)
        {
            return scenarioOf(R"(
environment:
  min: [0, 0]
  max: [14, 6]
  obstacles: [{type: box, center: [4.5, 1.9], size: [1, 3.8]}, {type: box, center: [9.5, 4.1], size: [1, 3.8]}]
robots: [{start: [1.5, 1.5, 0], goal: [12.5, 4, 0], goal_tolerance: [0.25, 0.4, 0.2], )" +
                              robot + "}]");
        }

        /** The short way has no fix for 11 m, up to a narrow door. */
        Scenario hallWithoutAFix(const std::string &robot)
        {
            return scenarioOf(R"(
environment:
  min: [0, 0]
  max: [19, 11]
  obstacles:
    - {type: box, center: [14, 0.7], size: [0.4, 1.4]}
    - {type: box, center: [14, 5.2], size: [0.4, 5.2]}
  regions: [{name: hall, type: box, center: [9, 3], size: [12, 6], localized: false}]
min_success: 0.8
robots: [{start: [1.2, 2, 0], goal: [17.5, 2], goal_tolerance: 0.3, noise: 0.05, )" +
                              robot + "}]");
        }

        Scenario flight(const std::string &keys)
        {
            return scenarioOf(R"(
environment: {min: [0, 0, 0], max: [7, 5, 3], obstacles: [{type: box, center: [3.5, 1.5, 1.5], size: [0.4, 3, 3]}]}
robots:
  - {type: quad3d_v0, start: [1, 1, 1], goal: [6, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0], goal_tolerance: [0.2, 0.3, 0.3], )" +
                              keys + "}");
        }

        Result planBy(const Scenario &scenario, const std::string &planner, bool vectorize = true)
        {
            ProblemOptions options = onThreads(1);
            options.planner = planner;
            if (!vectorize)
                options.parameters = {{"vectorize", "0"}};
            return planOf(scenario, options);
        }

        /** A late robot of the user's, with a noisy pose. Its delay is a whole number of its commands. Returns whether
            it arrives without contact. */
        bool arrivesOnOwnRobot(const Scenario &scenario, const Result &plan, const Imperfections &real, Random random)
        {
            const RobotModelPtr model = scenario.robot.model();
            const std::map<std::string, double> &keys = scenario.robot.parameters;
            PlanExecutor executor(scenario, plan, {0});
            std::vector<double> state = scenario.robot.start, acting(2);
            std::deque<std::vector<double>> queue;
            for (int steps = 0; steps < 5000; ++steps)
            {
                Observation seen{state};
                for (std::size_t i = 0; i < 3; ++i)
                    seen.state[i] += (i < 2 ? real.positionError : real.headingError) * random.gaussian();
                const Command &command = executor.step(seen);
                if (command.kind != Command::Kind::Control)
                    return command.kind == Command::Kind::Reached && scenario.robot.atGoal(state);
                if (steps == 0)
                    queue.assign(std::lround(real.delay / command.duration), acting);
                queue.push_back(command.control);
                for (std::size_t j = 0; j < 2; ++j)
                    acting[j] +=
                        (1. - std::exp(-command.duration / (real.lag + 1e-9))) * (queue.front()[j] - acting[j]);
                queue.pop_front();
                model->propagate(state.data(), acting.data(), command.duration);
                for (std::size_t i = 0; i < 3; ++i)
                    state[i] += keys.at("noise") * keys.at(i < 2 ? "max_speed" : "max_turn_rate") *
                                std::sqrt(command.duration) * random.gaussian();
                const Shape body = scenario.robot.body.placed({{state[0], state[1]}, state[2]});
                for (const Obstacle &obstacle : scenario.world.obstacles)
                    if (obstacle.shape.distance(body) == 0.)
                        return false;
            }
            return false;
        }

        double highestY(const Table &states)
        {
            double highest = 0.;
            for (const std::vector<double> &state : states)
                highest = std::max(highest, state[1]);
            return highest;
        }
    }  // namespace

    TEST(ImperfectRobot, ActuatorsGiveTheStepResponseOfADelayAndALag)
    {
        for (const double delay : {0., 0.04, 0.2, 0.25})
        {
            const detail::LoopModel model(makeRobotModel("unicycle"), {delay, 0.3}, {}, {});
            detail::Actuators actuators(model);
            const auto lagged = [](double steps) { return steps <= 0. ? 0. : 1. - std::exp(-0.1 * steps / 0.3); };
            const double whole = std::floor(delay / 0.1 + 1e-9), part = delay / 0.1 - whole;
            for (int k = 1; k < 12; ++k)
                EXPECT_NEAR(actuators.respond(std::array{1., 0.}.data(), 0.1)[0],
                            (1. - part) * lagged(k - whole) + part * lagged(k - whole - 1.), 1e-9);
        }
    }

    TEST(ImperfectRobot, TheEstimatorShowsALinearRobotAsIfItWereNeitherLateNorSlow)
    {
        for (const double delay : {0., 0.3})
        {
            const detail::LoopModel model(makeRobotModel("diff_drive"), {delay, 0.4}, {}, {});
            std::vector<double> ideal(5), real(5);
            detail::StateEstimator estimator(model, real.data());
            detail::Actuators actuators(model);
            Random random(1);
            for (int k = 0; k < 30; ++k)
            {
                const std::vector<double> &shown = estimator.update(real.data());
                for (std::size_t i = 0; i < 5; ++i)
                    EXPECT_NEAR(shown[i], ideal[i], 1e-9);
                std::array control{random.uniform(-1., 1.), 0.};
                model.robot->propagate(ideal.data(), control.data(), 0.1);
                estimator.compensate(control.data(), 0.1);
                model.robot->propagate(real.data(), actuators.respond(control.data(), 0.1).data(), 0.1);
            }
        }
    }

    TEST(ImperfectRobot, TheFiltersErrorIsAsStatedAndBelowTheSensors)
    {
        const detail::LoopModel model(makeRobotModel("unicycle"), {0., 0., 0.05, 0.03}, {0.03, 0.04}, {});
        std::vector<double> state(3);
        Random random(2);
        detail::ImperfectBody body(model);
        body.begin(state.data(), random);
        detail::StateEstimator estimator(model, state.data());
        std::array<double, 3> squares{};
        constexpr int STEPS = 20000;
        for (int k = 0; k < STEPS; ++k)
        {
            const std::vector<double> &shown = estimator.update(body.measure(state.data(), random).data());
            for (std::size_t i = 0; i < 3; ++i)
                squares[i] += std::pow(wrapAngle(shown[i] - state[i]), 2) / STEPS;
            std::array control{0.3, 0.5};
            estimator.compensate(control.data(), 0.1);
            body.move(state.data(), body.respond(control.data(), 0.1).data(), 0.1, random);
        }
        EXPECT_NEAR(std::sqrt(squares[0]), model.position.deviation, 0.002);
        EXPECT_NEAR(std::sqrt(squares[2]), model.heading.deviation, 0.002);
        EXPECT_LT(model.position.deviation, 0.025);
    }

    TEST(ImperfectRobot, DeadReckoningDriftsAsItsClosedFormSays)
    {
        const detail::LoopModel model(makeRobotModel("unicycle"), {}, {0.02, 0.02}, {Shape::box({}, {100., 100.})});
        Random random(3);
        double square = 0.;
        constexpr int RUNS = 1000;
        for (int run = 0; run < RUNS; ++run)
        {
            std::vector<double> state(3);
            detail::ImperfectBody body(model);
            body.begin(state.data(), random);
            for (int k = 0; k < 100; ++k)
                body.move(state.data(), body.respond(std::array{0.8, 0.}.data(), 0.1).data(), 0.1, random);
            ASSERT_NEAR(body.measure(state.data(), random)[0], 8., 1e-9);
            square += state[1] * state[1] / RUNS;
        }
        EXPECT_NEAR(std::sqrt(square), model.driftOver(8., 0.8).position, 0.025);
    }

    TEST(ImperfectRobot, ASteadyPushIsLearntAndItsTiltIsHidden)
    {
        const detail::LoopModel model(makeRobotModel("quad3d_v0"), {0., 0., 0., 0., 1.}, {}, {});
        EXPECT_THAT(model.rest, testing::Each(testing::DoubleNear(1., 1e-9)));
        // It hovers, tilted about y against a push along x.
        const double push = 0.6, tilt = -std::atan(push / 9.81);
        const std::vector<double> hovering{0., 0., 0., 0., std::sin(tilt / 2.), 0., std::cos(tilt / 2.), 0., 0.,
                                           0., 0., 0., 0.};
        detail::StateEstimator estimator(model, hovering.data());
        for (int k = 0; k < 200; ++k)
        {
            estimator.update(hovering.data());
            std::vector<double> control(4, 1. / std::cos(tilt));
            estimator.compensate(control.data(), 0.01);
        }
        EXPECT_NEAR(estimator.push().x(), push, 1e-3);
        EXPECT_NEAR(estimator.update(hovering.data())[4], 0., 1e-4);
    }

    TEST(ImperfectRobot, ClaimsHoldOnTheUsersOwnLateRobot)
    {
        const std::string late = "noise: 0.015, delay: 0.3, lag: 0.2, measurement_noise: [0.03, 0.02], ";
        for (const auto &[robot, planner] : std::vector<std::pair<std::string, std::string>>{
                 {"type: diff_drive", "SMAP"}, {"type: diff_drive", "GPRM"}, {"type: unicycle", "GRRT"}})
        {
            const Scenario scenario = slalom(late + robot);
            const Result plan = planBy(scenario, planner);
            ASSERT_EQ(plan.status, Result::Status::Solved) << planner << ' ' << plan.reason;
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << planner;
            Scenario untold = scenario;
            untold.robot.imperfections = {};
            int arrivals = 0, arrivalsUntold = 0;
            for (int run = 0; run < 60; ++run)
            {
                arrivals += arrivesOnOwnRobot(scenario, plan, scenario.robot.imperfections, Random(run)) ? 1 : 0;
                arrivalsUntold += arrivesOnOwnRobot(untold, plan, scenario.robot.imperfections, Random(run)) ? 1 : 0;
            }
            EXPECT_GE(arrivals, 60 * *plan.successProbability - 4.) << planner;
            EXPECT_LT(arrivalsUntold, arrivals - 10) << planner;
        }
    }

    TEST(ImperfectRobot, BlocksAgreeWithTheExecutor)
    {
        std::vector<Scenario> scenarios{slalom("type: diff_drive, noise: 0.02, delay: 0.25, lag: 0.2"),
                                        slalom("type: unicycle, lag: 0.3, measurement_noise: [0.02, 0.02]"),
                                        slalom("type: car, max_speed: 1, noise: 0.005, delay: 0.1"),
                                        demoScenario("noisy_sort")};
        scenarios[3].robot.imperfections = {0.1, 0.05};
        scenarios[3].robot.parameters["noise"] = 0.01;
        const std::array errors{0.25, 0.3, 0.3, 0.06};
        for (std::size_t i = 0; i < scenarios.size(); ++i)
        {
            // Each is planned for, and then made a gamble.
            Scenario &scenario = scenarios[i];
            const Result plan = planBy(scenario, "SMAP");
            ASSERT_EQ(plan.status, Result::Status::Solved) << i;
            scenario.robot.imperfections.positionError = errors[i];
            scenario.robot.imperfections.headingError = errors[i] / 10.;
            scenario.world.regions.push_back({Shape::circle({4.5, 4.5}, 0.6), "round", false});
            scenario.world.regions.push_back({Shape::box({9.5, 1.5}, {1., 1.5}, 0.3), "square", false});
            const detail::SuccessTest::Sampler blocks = detail::rolloutsOfTask(scenario, plan, {});
            EXPECT_EQ(blocks.blockSize > 1, detail::canAdvanceLanes());
            const double scalar = meanOf(detail::scalarRolloutsOfTask(scenario, plan, {}), 1200);
            EXPECT_GT(scalar, 0.1) << i;
            EXPECT_LT(scalar, 0.93) << i;
            EXPECT_NEAR(meanOf(blocks, 3000), scalar, 0.055) << i;
        }
    }

    TEST(ImperfectRobot, APolicysRolloutsAgreeWithTheExecutor)
    {
        for (const bool vectorize : {true, false})
        {
            Scenario scenario =
                slalom("type: diff_drive, noise: 0.05, delay: 0.25, lag: 0.1, measurement_noise: [0.6, 0.1]");
            scenario.minSuccess = 0.3;
            const Result plan = planBy(scenario, "GRRT", vectorize);
            ASSERT_EQ(plan.status, Result::Status::Solved);
            const double truth = simulate(scenario, plan, {1000, 7, 1, {}, {}, 0}).success();
            EXPECT_LT(truth, 0.97);
            EXPECT_NEAR(*plan.successProbability, truth - 0.03, 0.05);
        }
    }

    TEST(ImperfectRobot, EachPlannerGoesTheLongWayWhereTheShortOneLosesTheRobot)
    {
        for (const auto &[robot, planner] :
             std::vector<std::pair<std::string, std::string>>{{"type: diff_drive", "SMAP"},
                                                              {"type: diff_drive", "GPRM"},
                                                              {"type: diff_drive", "GRRT"},
                                                              {"type: minitaur, max_speed: 0.8", "C3"}})
        {
            Scenario scenario = hallWithoutAFix(robot);
            const Result plan = planBy(scenario, planner);
            ASSERT_EQ(plan.status, Result::Status::Solved) << planner << ' ' << plan.reason;
            const Simulation runs = simulate(scenario, plan, {20, 5, 1, {}});
            EXPECT_GE(runs.success(), 0.8) << planner;
            EXPECT_GT(highestY(runs.runs[0].states), 7.8) << planner;

            scenario.world.regions[0].localized = true;
            const Result direct = planBy(scenario, planner);
            EXPECT_LT(highestY(direct.states), 4.) << planner;
            scenario.world.regions[0].localized = false;
            EXPECT_THAT(findFault(scenario, direct).value_or(""), testing::HasSubstr("fresh runs give")) << planner;
        }
    }

    TEST(ImperfectRobot, ADronesPlanLeavesThrustAndArrivesInTheWind)
    {
        const Scenario scenario = flight("disturbance: 0.8, lag: 0.03, delay: 0.02, measurement_noise: [0.02, 0.02]");
        const Result plan = planOf(scenario);
        ASSERT_EQ(plan.status, Result::Status::Solved) << plan.reason;
        for (const std::vector<double> &control : plan.controls)
            EXPECT_THAT(control, testing::Each(testing::DoubleNear(1., 0.1801)));
        const Simulation simulation = simulate(scenario, plan, {20, 3, 1, {}});
        EXPECT_GE(simulation.success(), 0.9);
        EXPECT_EQ(findFault(scenario, simulation.runs[0]), std::nullopt);
        EXPECT_NE(findFault(flight("lag: 0.03"), simulation.runs[0]), std::nullopt);  // still air does not explain it
    }

    TEST(ImperfectRobot, ALateLeggedRobotStillPushesAndJumps)
    {
        Scenario scenario = demoScenario("cart");
        scenario.robot.imperfections = {0.1, 0.05, 0.005, 0.005};
        scenario.minSuccess = 0.8;
        const Result plan = planOf(scenario);
        ASSERT_EQ(plan.status, Result::Status::Solved) << plan.reason;
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
    }

    TEST(ImperfectRobot, AnActionWaitsUntilTheRobotHasCaughtUp)
    {
        Scenario scenario = demoScenario("noisy_gates");
        scenario.robot.parameters["noise"] = 0.;
        scenario.robot.imperfections.delay = 0.4;
        const Result plan = planOf(scenario);
        EXPECT_EQ(plan.successProbability, 1.);
        OwnRobot robot(scenario);
        std::deque<std::vector<double>> queue(4, {0., 0.});
        robot.actuate = [&](std::vector<double> control)
        {
            queue.push_back(control);
            control = queue.front();
            queue.pop_front();
            return control;
        };
        EXPECT_EQ(robot.run(scenario, plan).kind, Command::Kind::Reached);
        EXPECT_EQ(findFault(scenario, robot.log), std::nullopt);
    }

    TEST(ImperfectRobot, KnownWallsAreNotTakenForNewOnesByARobotThatIsUnsureOfItsPose)
    {
        const Scenario scenario = slalom("type: diff_drive, measurement_noise: [0.1, 0.05]");
        OwnRobot robot(scenario);
        robot.errors = {0.1, 0.1, 0.05};
        robot.afterStep = [&]
        {
            const std::vector<double> &x = robot.now.state;
            robot.now.scan = detail::reactive::emptyScan(180, 3.);
            for (const Obstacle &wall : scenario.world.obstacles)
                detail::reactive::castAt(wall.shape, Frame2::of({{x[0], x[1]}, x[2]}), robot.now.scan);
        };
        EXPECT_EQ(robot.run(scenario, planBy(scenario, "SMAP")).kind, Command::Kind::Reached);
        EXPECT_THAT(robot.causes, testing::IsEmpty());
    }

    TEST(ImperfectRobot, AScanIsMovedToThePredictedPose)
    {
        const auto scanOfAWall = [](const Pose2 &pose)
        {
            RangeScan scan{-1., 0.02, 10.};
            for (int ray = 0; ray <= 100; ++ray)
                scan.ranges.push_back((3. - pose.position.x) / std::cos(pose.heading - 1. + 0.02 * ray));
            return scan;
        };
        const Pose2 from{{0., 0.}, 0.1}, to{{0.3, 0.1}, 0.};
        const RangeScan moved = detail::movedScan(scanOfAWall(from), from, to), truth = scanOfAWall(to);
        for (int ray = 10; ray <= 100; ++ray)
            EXPECT_NEAR(moved.ranges[ray], truth.ranges[ray], 1e-9);
        EXPECT_TRUE(std::isnan(moved.ranges[0]));  // the scanner has not looked there
    }

    TEST(ImperfectRobot, WhatARobotCannotHaveIsRefusedAtItsLine)
    {
        for (const auto &[keys, cause] :
             std::vector<std::pair<std::string, std::string>>{{"disturbance: 1", "is for a flying robot"},
                                                              {"delay: 200", "in seconds"},
                                                              {"lag: -1", "lag"},
                                                              {"measurement_noise: 0.1", "measurement_noise"}})
        {
            const std::string robot = "type: car, " + keys;
            EXPECT_THAT(errorOf([&] { slalom(robot); }),
                        testing::AllOf(testing::HasSubstr("test.yaml:6:"), testing::HasSubstr(cause)));
        }
    }
}  // namespace ompl_tamp::test
