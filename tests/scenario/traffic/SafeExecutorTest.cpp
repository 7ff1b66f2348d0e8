// The executor among things that move, come and go.
#include "Floors.h"

#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/reactive/detail/Sightings.h>
#include <ompl_tamp/robots/RobotType.h>
#include <ompl_tamp/scenario/execution/Job.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/traffic/Brakes.h>
#include <tests/support/Crowds.h>

#include <thread>

namespace ompl_tamp::test
{
    namespace
    {
        using Eigen::Vector3d;

        /** A limit on the step that no search here comes near, or one that none can meet. No test reads a clock. */
        PlanExecutorSettings withStepTime(double seconds)
        {
            PlanExecutorSettings settings;
            settings.stepTime = seconds;
            settings.patience = UNLIMITED;
            return settings;
        }

        Result planWith(const Scenario &scenario, const std::string &planner)
        {
            ProblemOptions options = onThreads(1);
            options.planner = planner;
            return planOf(scenario, options);
        }

        PlacedSolid ballAt(const Vector3d &center, double radius)
        {
            return {Solid::sphere(radius), Eigen::Isometry3d(Eigen::Translation3d(center))};
        }

        Scenario droneIn(const std::string &obstacles)
        {
            return scenarioOf(
                "environment: {min: [0, 0, 0], max: [12, 6, 4], obstacles: [" + obstacles +
                "]}\nrobots: [{type: quad3d_v0, start: [1, 3, 2], goal: [11, 3, 2, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0], "
                "goal_tolerance: [0.2, 0.3, 0.3]}]");
        }

        /** The demos' arm, which swings its base by 2 rad. */
        Scenario swingingArm()
        {
            Scenario scenario = Scenario::parse(
                "planner: SMAP\nenvironment: {}\nrobots: [{type: urdf, file: stacker.urdf, srdf: stacker.srdf, "
                "start: ready, goal: ready, max_accel: 2}]",
                sourcePath("demos/scenarios/stacking/test.yaml"));
            const auto withBase = [&](double angle)
            {
                std::string list = "[" + std::to_string(angle);
                for (std::size_t k = 1; k < scenario.robot.start.size(); ++k)
                    list += ", " + std::to_string(scenario.robot.start[k]);
                return list + "]";
            };
            return Scenario::parse("planner: SMAP\nenvironment: {}\nrobots: [{type: urdf, file: stacker.urdf, srdf: "
                                   "stacker.srdf, start: " +
                                       withBase(-1.) + ", goal: " + withBase(1.) + ", max_accel: 2}]",
                                   scenario.file);
        }

        Vector3d handAt(const Scenario &arm, double base)
        {
            std::vector<double> joints = arm.robot.start;
            joints[0] = base;
            return arm.spatial->arm.tree->partPoses(joints.data()).back().translation();
        }

        /** By FCL. */
        double gapOfArm(const Scenario &arm, const std::vector<double> &state, const PlacedSolid &other)
        {
            const KinematicTree &tree = *arm.spatial->arm.tree;
            const std::vector<Eigen::Isometry3d> poses = tree.partPoses(state.data());
            double least = UNLIMITED;
            for (std::size_t i = 0; i < poses.size(); ++i)
                least = std::min(least, tree.parts()[i].placed.solid.distance(poses[i], other.solid, other.pose));
            return least;
        }

        /** A robot whose `look` fills in what it sees after each step, and which goes on for as long as it is told to.
         */
        struct WatchfulRobot : OwnRobot
        {
            using OwnRobot::OwnRobot;

            Command drive(const Scenario &scenario, const Result &plan, const PlanExecutorSettings &settings)
            {
                PlanExecutor executor(scenario, plan, settings);
                for (double time = 0.; time < 3600.;)
                {
                    look(time);
                    const Command &command = executor.step(now);
                    causes.insert(causes.end(), command.replanned.begin(), command.replanned.end());
                    if (command.kind == Command::Kind::Action)
                        perform(command.action, command.args);
                    else if (command.kind != Command::Kind::Control)
                        return command;
                    else
                    {
                        lastReason = command.reason.empty() ? lastReason : command.reason;
                        hold(command.control, command.duration);
                        time += command.duration;
                        if (!command.reason.empty() && settings.stepTime < 1e-3)
                            std::this_thread::sleep_for(std::chrono::microseconds(200));  // the search needs a turn
                    }
                }
                return {};
            }

            std::function<void(double time)> look;
            std::string lastReason;
        };
    }  // namespace

    TEST(Job, KeepsNoOneWaitingForWorkThatIsLateOrCancelled)
    {
        std::promise<void> release;
        const std::shared_future<void> released = release.get_future().share();
        detail::Job<int> job;
        job.start(true, [released](const StopCondition &) { return released.wait(), 1; });
        EXPECT_EQ(job.await(std::chrono::steady_clock::now()), std::nullopt);
        job.start(true, [](const StopCondition &cancelled) { return cancelled() ? -1 : 2; });
        EXPECT_EQ(job.await(std::chrono::steady_clock::now() + std::chrono::minutes(1)), 2);
        release.set_value();
    }

    TEST(Brakes, BringEachModelFromSpeedToRestNearWhereItWas)
    {
        const std::map<std::string, std::vector<double>> fast{
            {"quad3d_v0", {0, 0, 0, 0, 0, 0.6, 0.8, 3, -1, 0.5, 0, 0, 0}},
            {"quad3d_omplapp", {0, 0, 0, 0, 0, 0, 1, 2, 1, 0, 0, 0, 0}},
            {"quadrotor", {0, 0, 0, 0, 0, 0, 1, 0.8, 0.5, 0, 0, 0, 0}},
            {"blimp", {0, 0, 0, 0, 0.8, 0, 0.3, 0}},
            {"quad2d_v0", {0, 0, 0.2, 3, -0.5, 0}}};
        for (const auto &[type, start] : fast)
        {
            const RobotModelPtr model = makeRobotModel(type);
            const detail::Brakes brakes(model);
            std::vector<double> state = start, anchor;
            for (int step = 0; step * model->description().step < 12.; ++step)
                model->propagate(state.data(), brakes.control(state, anchor).data(), model->description().step);
            EXPECT_LT(brakes.fastestRate(state.data()), 0.02) << type;
            EXPECT_LT(std::hypot(state[0], state[1]), 2.5) << type;
            EXPECT_LT(std::abs(state[model->positionSize() - 1]), 0.4) << type;
        }
    }

    TEST(AmongPeople, EachVehicleCrossesACrowdWithoutFault)
    {
        for (const std::string &robot : {UNICYCLE, CAR, DRIVE})
            for (unsigned seed = 1; seed <= 6; ++seed)
            {
                const Scenario scenario =
                    floorWith("obstacles: [{type: box, center: [6, 5.5], size: [1, 2]}]", robot, 5.);
                Random random(seed);
                const Result plan = planOf(scenario);
                PlanExecutor executor(scenario, plan);
                const CrowdRun run = runAmong(scenario, strollers(12, scenario.world.bounds, 60., random), 0., 60., 7.,
                                              random, [&](const Observation &now) { return executor.step(now); });
                EXPECT_TRUE(run.arrived) << robot << ", " << seed << ": " << run.atFault << run.last.reason;
                EXPECT_LT(run.duration, 2.5 * plan.duration()) << robot << ", " << seed;
            }
    }

    TEST(AmongPeople, ARobotWaitsForSomeoneInACorridorAndGoesOnWhenTheyLeave)
    {
        const std::vector<Track> person{{{{0., {6., 0.55}}, {20., {6., 0.55}}, {22., {6., 2.5}}}}};
        for (const auto &[robot, planner] :
             {std::pair{DRIVE, "SMAP"}, {UNICYCLE, "SMAP"}, {CAR, "SMAP"}, {TRAILER, "SMAP"}, {UNICYCLE, "GRRT"}})
        {
            const Scenario scenario = floorWith("", robot, 0.55);
            const Result plan = planWith(scenario, planner);
            PlanExecutor executor(scenario, plan);
            std::string reason;
            const CrowdRun run = runAmong(scenario, person, 0., 60., 7., Random(1),
                                          [&](const Observation &now)
                                          {
                                              Command command = executor.step(now);
                                              reason = command.reason.empty() ? reason : command.reason;
                                              return command;
                                          });
            EXPECT_TRUE(run.arrived && !run.touched) << robot << planner << run.last.reason;
            EXPECT_GT(run.duration, 24.) << robot << planner;
            EXPECT_LT(run.duration, robot == TRAILER ? 36. : 30.) << robot << planner;
            EXPECT_THAT(reason, testing::HasSubstr("in the way"));
        }
    }

    TEST(AmongPeople, AnyPlannersRobotFindsAnotherWayRoundSomeoneWhoStays)
    {
        for (const auto &[robot, planner] :
             {std::pair{DRIVE, "SMAP"}, {UNICYCLE, "GPRM"}, {UNICYCLE, "UncertaintyRoadmap"}})
        {
            // The near door is 1 m wide, and the other is at the far side.
            const Scenario scenario = floorWith("obstacles: [{type: box, center: [6, 2.25], size: [0.3, 4.5]}, "
                                                "{type: box, center: [6, 7], size: [0.3, 3]}]",
                                                robot, 5.);
            WatchfulRobot walker(scenario);
            double least = UNLIMITED;
            walker.look = [&](double)
            {
                walker.now.movers = {{1, {6., 5., 0.}, Vector3d::Zero(), 0.25}};
                least = std::min(least, std::hypot(walker.now.state[0] - 6., walker.now.state[1] - 5.));
            };
            const Command last = walker.drive(scenario, planWith(scenario, planner), {});
            EXPECT_EQ(last.kind, Command::Kind::Reached) << planner << last.reason;
            EXPECT_GT(least, 0.5) << planner;
        }
    }

    TEST(AmongPeople, AVelocityThatIsNotGivenIsTakenFromTheTrack)
    {
        const Scenario scenario = floorWith("", DRIVE);
        PlanExecutor executor(scenario, planOf(scenario));
        const CrowdRun run = runAmong(scenario, {{{{0., {11., 3.}}, {12., {-1., 3.}}}}}, 0., 20., 7., Random(1),
                                      [&](Observation now)
                                      {
                                          for (Mover &mover : now.movers)
                                              mover.velocity.reset();
                                          return executor.step(now);
                                      });
        EXPECT_TRUE(run.arrived && !run.touched);
    }

    TEST(AmongPeople, AnArmStopsOnItsPathForAHandAndGoesOnWithoutANewPlan)
    {
        const Scenario scenario = swingingArm();
        const PlacedSolid hand = ballAt(handAt(scenario, 0.4), 0.05);
        WatchfulRobot arm(scenario);
        double least = UNLIMITED;
        arm.look = [&](double time)
        {
            if (time > 3.5)
                return;
            arm.now.movers = {{1, hand.pose.translation(), Vector3d::Zero(), 0.05}};
            least = std::min(least, gapOfArm(scenario, arm.now.state, hand));
        };
        EXPECT_EQ(arm.drive(scenario, planOf(scenario), {}).kind, Command::Kind::Reached);
        EXPECT_THAT(arm.causes, testing::IsEmpty());
        EXPECT_EQ(findFault(scenario, arm.log), std::nullopt);
        EXPECT_GT(least, 0.075);
        EXPECT_LT(least, 0.2);
    }

    TEST(AmongPeople, AnArmAndADroneGoRoundOneWhoStays)
    {
        for (const bool flies : {false, true})
        {
            const Scenario scenario = flies ? droneIn("") : swingingArm();
            const PlacedSolid ball = flies ? ballAt({7., 3., 2.}, 0.5) : ballAt(handAt(scenario, 0.), 0.03);
            WatchfulRobot robot(scenario);
            double least = UNLIMITED;
            robot.look = [&](double)
            {
                robot.now.movers = {{1, ball.pose.translation(), Vector3d::Zero(), ball.solid.radius()}};
                least =
                    std::min(least, flies ? (Vector3d(robot.now.state.data()) - ball.pose.translation()).norm() - 0.75
                                          : gapOfArm(scenario, robot.now.state, ball));
            };
            PlanExecutorSettings settings;
            settings.moverMargin = 0.03;
            const Command last = robot.drive(scenario, planOf(scenario), settings);
            EXPECT_EQ(last.kind, Command::Kind::Reached) << flies << last.reason;
            EXPECT_EQ(findFault(scenario, robot.log), std::nullopt) << flies;
            EXPECT_GT(least, 0.02) << flies;
        }
    }

    TEST(AShutWay, IsLeftByAnArmOnTheMoveIfAQuickSearchFindsAnother)
    {
        const Scenario scenario = swingingArm();
        const PlacedSolid ball = ballAt(handAt(scenario, 0.6), 0.03);
        WatchfulRobot arm(scenario);
        std::size_t seenAt = 0, replannedAt = 0;
        arm.look = [&](double time)
        {
            if (time > 0.4 && seenAt == 0)
            {
                arm.now.obstaclesInSpace = {ball};
                seenAt = arm.log.controls.size();
            }
            replannedAt = arm.causes.empty() ? arm.log.controls.size() : replannedAt;
        };
        EXPECT_EQ(arm.drive(scenario, planOf(scenario), {}).kind, Command::Kind::Reached);
        EXPECT_EQ(replannedAt, seenAt);
        EXPECT_GT(arm.log.states[seenAt][scenario.robot.start.size()], 0.3);
        EXPECT_EQ(findFault(scenario, arm.log), std::nullopt);
        for (const std::vector<double> &state : arm.log.states)
            ASSERT_GT(gapOfArm(scenario, state, ball), 0.);
    }

    TEST(AShutWay, IsWaitedAtUntilItsSightingExpiresByAnyRobotAtAnyStepTime)
    {
        for (const double stepTime : {UNLIMITED, 10., 1e-5})
            for (const std::string &kind : {DRIVE, CAR, TRAILER, std::string("arm"), std::string("drone")})
            {
                const Scenario scenario = kind == "arm" ? swingingArm()
                                          : kind == "drone"
                                              ? droneIn("{type: box, center: [5, 2, 2], size: [0.4, 4, 4]}")
                                              : floorWith("", kind);
                Observation blocker;
                if (kind == "arm" || kind == "drone")
                    blocker.obstaclesInSpace = {kind == "arm" ? ballAt(handAt(scenario, 1.), 0.05)
                                                              : ballAt({11., 3., 2.}, 0.8)};
                else
                    blocker.obstacles = {Shape::box({8., 3.}, {0.2, 6.})};
                WatchfulRobot robot(scenario);
                std::vector<double> whenItOpens;
                robot.look = [&](double time)
                {
                    if (time < 0.8 || time > 8.)
                        return;
                    blocker.state = whenItOpens = robot.now.state;
                    robot.now = blocker;
                };
                PlanExecutorSettings settings = withStepTime(stepTime);
                settings.sightingLifetime = 0.5;
                // The drone finds its goal taken at once, and so can have the time that a slow machine needs later.
                settings.replanTime = stepTime < 1. || kind == "drone" ? 10. : 0.3;
                const Command last = robot.drive(scenario, planOf(scenario), settings);
                SCOPED_TRACE(kind + ", " + std::to_string(stepTime));
                EXPECT_EQ(last.kind, Command::Kind::Reached) << last.reason;
                EXPECT_EQ(findFault(scenario, robot.log), std::nullopt);
                EXPECT_GT(robot.log.duration(), 8.5);
                // While another thread plans, an arm goes on towards the ball for as long as that thread takes.
                if (kind == "arm" && stepTime < 1.)
                    EXPECT_GT(gapOfArm(scenario, whenItOpens, ballAt(handAt(scenario, 1.), 0.05)), 0.);
                else
                    EXPECT_LT(whenItOpens[0], kind == "arm" ? 0.5 : 7.);
                EXPECT_THAT(robot.lastReason, testing::HasSubstr("ahead"));
            }
    }

    TEST(AShutWay, OpensWhenAScanSeesThroughIt)
    {
        const Scenario scenario = floorWith("", DRIVE, 0.55);
        WatchfulRobot robot(scenario);
        double farthest = 0.;
        robot.look = [&](double time)
        {
            robot.now.scan = detail::reactive::emptyScan(360, 5.);
            const std::vector<double> &state = robot.now.state;
            if (time > 12.)
                return;
            detail::reactive::castAt(Shape::circle({7., 0.55}, 0.3), Frame2::of({{state[0], state[1]}, state[2]}),
                                     robot.now.scan);
            farthest = std::max(farthest, state[0]);
        };
        PlanExecutorSettings settings;
        settings.replanTime = 0.3;
        EXPECT_EQ(robot.drive(scenario, planOf(scenario), settings).kind, Command::Kind::Reached);
        EXPECT_EQ(findFault(scenario, robot.log), std::nullopt);
        EXPECT_LT(farthest, 6.4);
        EXPECT_NEAR(robot.log.duration(), 12. + (11. - farthest) / 1.2 + 1.2, 1.);
    }

    TEST(AShutWay, EndsTheRunWhenPatienceIsOver)
    {
        const Scenario scenario = floorWith("", DRIVE, 0.55);
        for (const bool moves : {false, true})
        {
            WatchfulRobot robot(scenario);
            robot.look = [&](double)
            {
                if (moves)
                    robot.now.movers = {{1, {2., 0.55, 0.}, Vector3d::Zero(), 0.25}};
                else
                    robot.now.obstacles = {Shape::box({6., 0.55}, {0.2, 2.})};
            };
            PlanExecutorSettings settings = withStepTime(10.);
            settings.patience = 6.;
            const Command last = robot.drive(scenario, planOf(scenario), settings);
            EXPECT_EQ(last.kind, Command::Kind::Failed);
            EXPECT_THAT(last.reason, testing::HasSubstr("for 6 s"));
            EXPECT_NEAR(robot.log.duration(), 6.5, 1.);
        }
    }

    TEST(Sightings, AScanClearsOnlyWhatItsRaysPassOnBothSides)
    {
        const Shape floor = Shape::box({}, {100., 100.});
        const auto remains = [&](const RangeScan &scan, const Pose2 &pose = {})
        {
            detail::reactive::Sightings sightings;
            sightings.take({}, {0.05, 0.1, 10., {3.}}, floor, nullptr, 0.03);
            sightings.clearSeenThrough(pose, scan, 0.1);
            return !sightings.points().empty();
        };
        EXPECT_FALSE(remains({0., 0.1, 10., {5., UNLIMITED}}));
        EXPECT_FALSE(remains({0.1, -0.1, 10., {5., 5.}}));
        EXPECT_TRUE(remains({0., 0.1, 10., {5., 3.05}}));             // a surface is there
        EXPECT_TRUE(remains({0., 0.1, 10., {1., 1.}}));               // it is hidden
        EXPECT_TRUE(remains({0., 0.1, 2., {UNLIMITED, UNLIMITED}}));  // it is out of range
        EXPECT_TRUE(remains({0., 0.1, 10., {std::nan(""), 0.}}));     // the scanner has failed
        EXPECT_TRUE(remains({0., 0.1, 10., {5., 5.}}, {{}, 1.}));     // the robot looks elsewhere
    }

    TEST(SafeExecutor, RefusesWhatItCannotHonour)
    {
        const Scenario scenario = floorWith("", UNICYCLE),
                       aeroplane = floorWith("", "type: unicycle1_v1, goal_tolerance: 0.3");
        const Result plan = planOf(scenario);
        EXPECT_THAT(errorOf([&] { PlanExecutor(aeroplane, planOf(aeroplane), withStepTime(0.02)); }),
                    testing::HasSubstr("can neither stand still nor hover"));
        EXPECT_THROW(PlanExecutor(scenario, plan, withStepTime(0.)), std::invalid_argument);
        PlanExecutor executor(scenario, plan);
        for (const Mover &mover :
             {Mover{1, {1., std::nan(""), 0.}}, Mover{1, {1., 1., 1.}}, Mover{1, {1., 1., 0.}, std::nullopt, 0.}})
        {
            Observation seen{scenario.robot.start};
            seen.movers = {mover};
            EXPECT_THROW(executor.step(seen), std::invalid_argument);
        }
        EXPECT_EQ(executor.step({scenario.robot.start}).control, plan.controls[0]);
    }
}  // namespace ompl_tamp::test
