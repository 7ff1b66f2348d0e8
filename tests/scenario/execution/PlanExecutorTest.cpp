#include "OwnRobot.h"

#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>
#include <fstream>

namespace ompl_tamp::test
{
    namespace
    {
        using testing::ElementsAre;
        using testing::HasSubstr;
        using Kind = Command::Kind;

        /** The parcel goes from (3, 2) to (9, 2), over an open floor. */
        Scenario delivery(const std::string &robot = "type: unicycle")
        {
            return scenarioOf(R"(
environment:
  min: [0, 0]
  max: [11, 6]
  objects: [{name: parcel, type: box, center: [3, 2], size: [0.25, 0.25]}]
  regions:
    - {name: shelf, type: box, center: [3, 2], size: [0.9, 0.9]}
    - {name: near, type: box, center: [9, 2], size: [0.9, 0.9]}
    - {name: far, type: box, center: [10, 5], size: [0.9, 0.9]}
task: {domain: ../sort/domain.pddl, problem: problem.pddl, actions: {pick: {grasp: o}, place: {release: o, in: p}}}
robots: [{start: [1, 2, 0], )" +
                              robot + "}]");
        }

        Scenario crossing(const std::string &robot,
                          const std::string &obstacle = "{type: circle, center: [4, 2], radius: 0.5, known: false}")
        {
            return scenarioOf("environment: {min: [0, 0], max: [8, 5], obstacles: [" + obstacle + "]}\nrobots: [{" +
                              robot + "}]");
        }

        /** A ball on two slides, which goes from (0, 0) to (1, 3). */
        Scenario gantry(const Scratch &scratch, const std::string &obstacle, const std::string &keys)
        {
            const auto slide = [](const std::string &name, const std::string &parent, const std::string &axis)
            {
                return "<joint name='" + name + "' type='prismatic'><parent link='" + parent + "'/><child link='" +
                       name + "'/><axis xyz='" + axis +
                       "'/><limit lower='-5' upper='5' velocity='2' effort='1'/></joint>";
            };
            std::ofstream(scratch.path() / "gantry.urdf")
                << "<robot name='gantry'><link name='base'/><link name='x'/><link "
                   "name='y'><collision><geometry><sphere "
                   "radius='0.05'/></geometry></collision></link>"
                << slide("x", "base", "1 0 0") << slide("y", "x", "0 1 0") << "</robot>";
            return Scenario::parse("planner: SMAP\nenvironment: {obstacles: [" + obstacle +
                                       "]}\nrobots: [{type: urdf, file: gantry.urdf, start: [0, 0], goal: [1, 3], " +
                                       keys + "}]",
                                   scratch.path() / "gantry.yaml");
        }

        std::string faultIn(const Scenario &scenario, const ompl_tamp::Run &run)
        {
            return findFault(scenario, run).value_or("(valid)");
        }
    }  // namespace

    TEST(PlanExecutor, DrivesARobotOfTheUsersThroughATask)
    {
        const Scenario scenario = demoScenario("doors");
        const Result plan = planOf(scenario);
        OwnRobot robot(scenario);

        PlanExecutor executor(scenario, plan);
        Command command = executor.step(robot.observe());
        for (; command.kind == Command::Kind::Control || command.kind == Command::Kind::Action;
             command = executor.step(robot.observe()))
            if (command.kind == Command::Kind::Control)
                robot.hold(command.control, command.duration);
            else
                robot.perform(command.action, command.args);

        EXPECT_EQ(command.kind, Kind::Reached);
        EXPECT_EQ(faultIn(scenario, robot.log), "(valid)");
        EXPECT_NEAR(robot.log.duration(), plan.duration(), 1e-6);
        EXPECT_EQ(executor.step(robot.observe()).kind, Kind::Reached);
    }

    TEST(PlanExecutor, FeedbackTakesOutADisturbanceOfAnyRobot)
    {
        const std::vector<Scenario> scenarios{
            delivery("type: car"),
            crossing("type: car1_v0, start: [1, 4, 0, 0], goal: [4, 4, 0, 0], goal_tolerance: 0.2"),
            scenarioOf("environment: {min: [0, 0, 0], max: [4, 3, 3]}\nrobots: [{type: quad3d_v0, start: [1, 1, 1], "
                       "goal: [3, 1, 1], goal_tolerance: 0.2}]"),
            demoScenario("stacking")};
        for (const Scenario &scenario : scenarios)
        {
            const Result plan = planOf(scenario);
            OwnRobot robot(scenario);
            robot.now.state[1] += 0.04;
            EXPECT_EQ(robot.run(scenario, plan).kind, Kind::Reached) << scenario.robot.type;
            EXPECT_THAT(robot.causes, ElementsAre()) << scenario.robot.type;
            EXPECT_EQ(robot.log.actions.size(), plan.actions.size());
            EXPECT_NEAR(robot.now.state[1], plan.states.back()[1], 0.02) << scenario.robot.type;
        }
    }

    TEST(PlanExecutor, AMeasuredValueJustPastItsLimitDoesNotStopAReplanning)
    {
        for (const auto &[type, index, value] : std::vector<std::tuple<std::string, std::size_t, double>>{
                 {"car, max_steer: 0.5", 4, 0.5 + 1e-10}, {"car, max_speed: 1", 3, 1.001}, {"unicycle2_v0", 4, -0.501}})
        {
            const Scenario scenario =
                crossing("type: " + type + ", start: [1, 1, 0], goal: [7, 1], goal_tolerance: 0.2");
            PlanExecutor executor(scenario, planOf(scenario));
            Observation seen;
            seen.state = {1., 3., 0., 0., 0.};
            seen.state[index] = value;
            const Command command = executor.step(seen);
            EXPECT_EQ(command.kind, Kind::Control) << type << ": " << command.reason;
            EXPECT_THAT(command.replanned, ElementsAre(HasSubstr("off its course"))) << type;
        }
    }

    TEST(PlanExecutor, ABlockedWayIsDrivenRoundWithAnyPlannersPlan)
    {
        for (const auto &[planner, robot] : std::vector<std::pair<std::string, std::string>>{
                 {"SMAP", "type: unicycle, start: [1, 2, 0], goal: [7, 2]"},
                 {"SMAP", "type: car, sensor_range: 2, start: [1, 2, 0], goal: [7, 2]"},
                 {"GPRM", "type: unicycle, noise: 0.02, start: [1, 2, 0], goal: [7, 2], goal_tolerance: 0.3"},
                 {"GRRT", "type: unicycle, noise: 0.02, start: [1, 2, 0], goal: [7, 2], goal_tolerance: 0.3"},
                 {"UncertaintyRoadmap", "type: disk, sensor_range: 1, start: [1, 2], goal: [7, 2]"}})
        {
            Scenario scenario = crossing(robot);
            scenario.planner = planner;
            const ompl_tamp::Run run = simulate(scenario, planOf(scenario)).runs.at(0);
            EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached) << planner << robot;
            EXPECT_EQ(run.replans, 1U) << planner << robot;
            EXPECT_EQ(faultIn(scenario, run), "(valid)") << planner << robot;
        }
    }

    TEST(Simulate, ArmsAndDronesGoRoundHiddenObstaclesThatTheySeeInTime)
    {
        const Scratch scratch;
        const std::string post = "{type: sphere, center: [0.5, 1.5, 0], radius: 0.2, known: false}";
        Scenario path = gantry(scratch, post, "sensor_range: 0.5");
        path.planner = "UncertaintyRoadmap";
        for (const Scenario &scenario :
             {gantry(scratch, post, "sensor_range: 1.2"), path,
              scenarioOf("environment: {min: [-1, -1, -1], max: [2, 4, 1], obstacles: [" + post +
                         "]}\nrobots: [{type: quad3d_v0, sensor_range: 1.3, start: [0, 0, 0], goal: [1, 3, 0], "
                         "goal_tolerance: 0.2}]")})
        {
            const Result plan = planOf(scenario);
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << scenario.robot.type;
            const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
            EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached) << scenario.robot.type;
            EXPECT_EQ(run.replans, 1U) << scenario.robot.type;
            EXPECT_EQ(faultIn(scenario, run), "(valid)") << scenario.robot.type;
        }
        const Scenario blind = gantry(scratch, post, "sensor_range: 0.06");
        EXPECT_EQ(simulate(blind, planOf(blind)).runs.at(0).outcome, ompl_tamp::Run::Outcome::Collided);
    }

    TEST(Simulate, ANoisyTrailerReplansWithRoom)
    {
        const Scenario scenario = crossing(
            "type: car1_v0, noise: 0.03, start: [1, 2, 0, 0], goal: [7, 2], goal_tolerance: 0.3, sensor_range: 1.5");
        EXPECT_GE(simulate(scenario, planOf(scenario), {6, 1, 0, {}}).success(), 0.8);
    }

    TEST(PlanExecutor, ARepairKeepsWhatFollowsTheNextAction)
    {
        const Scenario scenario = delivery();
        const Result plan = planOf(scenario);
        Scenario truth = scenario;
        truth.world.obstacles.push_back({Shape::circle({1.9, 2.}, 0.2)});
        OwnRobot robot(scenario);
        robot.now.obstacles = {truth.world.obstacles[0].shape};
        EXPECT_EQ(robot.run(scenario, plan).kind, Kind::Reached);
        EXPECT_EQ(robot.causes.size(), 1U);
        EXPECT_EQ(faultIn(truth, robot.log), "(valid)");
        ASSERT_EQ(robot.log.actions.size(), 2U);
        EXPECT_EQ(robot.log.actions[1].at - robot.log.actions[0].at, plan.actions[1].at - plan.actions[0].at);
        EXPECT_NEAR(robot.log.states[robot.log.actions[0].at][2], plan.states[plan.actions[0].at][2], 0.02);
    }

    TEST(PlanExecutor, ATaskIsReplannedWithTheObjectInHand)
    {
        const Scenario scenario = demoScenario("surprise");
        const Result plan = planOf(scenario);
        EXPECT_THAT(plan.actions.back().args, ElementsAre("parcel", "near"));
        const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
        EXPECT_GE(run.replans, 1U);
        ASSERT_EQ(run.actions.size(), 2U);
        EXPECT_THAT(run.actions.back().args, ElementsAre("parcel", "far"));
        EXPECT_EQ(faultIn(scenario, run), "(valid)");
    }

    TEST(PlanExecutor, AScanShowsWhatIsInTheWay)
    {
        const Scenario scenario = crossing("type: unicycle, start: [1, 2, 0], goal: [7, 2]");
        OwnRobot robot(scenario);
        robot.afterStep = [&]
        {
            const std::vector<double> &state = robot.now.state;
            robot.now.scan = detail::reactive::emptyScan(180, 2.);
            detail::reactive::castAt(scenario.world.obstacles[0].shape, Frame2::of({{state[0], state[1]}, state[2]}),
                                     robot.now.scan);
        };
        EXPECT_EQ(robot.run(scenario, planOf(scenario)).kind, Kind::Reached);
        EXPECT_EQ(faultIn(scenario, robot.log), "(valid)");
    }

    TEST(PlanExecutor, AFailedGraspIsTriedAgain)
    {
        Scenario pushing = scenarioOf(R"(
environment: {min: [0, 0], max: [6, 4], objects: [{name: box, type: box, center: [2, 2], size: [0.4, 0.4], goal: [4, 2]}]}
robots: [{type: minitaur, start: [1, 2, 0]}])");
        for (const Scenario &scenario : {delivery(), pushing, demoScenario("stacking")})
        {
            OwnRobot robot(scenario);
            robot.afterAction = [&]
            {
                if (robot.log.actions.size() == 1)
                    robot.now.holding = "";
            };
            EXPECT_EQ(robot.run(scenario, planOf(scenario)).kind, Kind::Reached) << scenario.robot.type;
            EXPECT_THAT(robot.causes, ElementsAre(HasSubstr("does not hold")));
            // Without the grasp that failed, the run is sound.
            robot.log.actions.erase(robot.log.actions.begin());
            EXPECT_EQ(faultIn(scenario, robot.log), "(valid)") << scenario.robot.type;
        }
    }

    TEST(PlanExecutor, AMovedObjectIsFetchedFromWhereItIs)
    {
        const Scenario scenario = delivery();
        Scenario truth = scenario;
        truth.world.objects[0].shape = Shape::box({4., 4.}, {0.25, 0.25}, 0.5);
        OwnRobot robot(scenario);
        robot.afterStep = [&]
        {
            if (robot.log.controls.size() == 5)
                robot.now.objects["Parcel"] = {{4., 4.}, 0.5};
        };
        EXPECT_EQ(robot.run(scenario, planOf(scenario)).kind, Kind::Reached);
        EXPECT_EQ(robot.causes.size(), 1U);
        EXPECT_EQ(faultIn(truth, robot.log), "(valid)");
    }

    TEST(PlanExecutor, AnObjectThatLeavesItsRegionIsPutBack)
    {
        const Scenario scenario = delivery();
        OwnRobot robot(scenario);
        robot.afterAction = [&]
        {
            if (robot.log.actions.size() == 2)
                robot.now.objects["parcel"] = {{7., 4.}, 0.};
        };
        EXPECT_EQ(robot.run(scenario, planOf(scenario)).kind, Kind::Reached);
        EXPECT_THAT(robot.actionNames(), ElementsAre("pick", "place", "pick", "place"));
        const std::vector<double> &there = robot.log.states[robot.log.actions.at(2).at];
        EXPECT_LT(std::hypot(there[0] - 7., there[1] - 4.), 0.5);
    }

    TEST(PlanExecutor, AnArmBrakesAndReplansForAMovedBlock)
    {
        const Scenario scenario = demoScenario("stacking");
        detail::SolidWorld moved = *scenario.solids;
        Eigen::Isometry3d &pose = moved.objects.back().placed.pose;
        pose.pretranslate(Eigen::Vector3d(-0.06, 0.02, 0.));
        Scenario truth = scenario;
        truth.solids = std::make_shared<detail::SolidWorld>(moved);
        // The tower is built on that block, so the plan no longer holds.
        OwnRobot robot(scenario);
        robot.afterStep = [&]
        {
            if (robot.log.controls.size() == 8)
                robot.now.objectsInSpace["f"] = pose;
        };
        EXPECT_EQ(robot.run(scenario, planOf(scenario)).kind, Kind::Reached);
        EXPECT_EQ(robot.causes.size(), 1U);
        EXPECT_EQ(faultIn(truth, robot.log), "(valid)");
    }

    TEST(PlanExecutor, AnArmKeepsToItsPathWhereAStraightStopWouldTouchSomething)
    {
        const Scratch scratch;
        const Scenario scenario =
            gantry(scratch, "{type: box, center: [1.2, 0, 0], size: [0.2, 4, 1]}", "max_accel: [1, 0.5]");
        // As x brakes for the wall, y gathers speed. A straight stop then takes as long as y needs, and x runs on.
        Result plan;
        plan.status = Result::Status::Solved;
        plan.planner = "SMAP";
        OwnRobot planner(scenario);
        for (const auto &[control, duration] : std::vector<std::pair<std::vector<double>, double>>{
                 {{1., 0.5}, 1.}, {{-1., 0.5}, 1.}, {{0., 0.}, 1.}, {{0., -0.5}, 2.}})
            planner.hold(control, duration);
        static_cast<Trajectory &>(plan) = planner.log;
        ASSERT_EQ(findFault(scenario, plan), std::nullopt);

        const PlacedSolid post{Solid::sphere(0.1), Eigen::Isometry3d(Eigen::Translation3d(1., 2.6, 0.))};
        OwnRobot robot(scenario);
        robot.afterStep = [&]
        {
            if (robot.log.controls.size() == 75)
                robot.now.obstaclesInSpace = {post};
        };
        PlanExecutorSettings asPlanned;
        asPlanned.speedScale = 1.;
        EXPECT_EQ(robot.run(scenario, plan, asPlanned).kind, Kind::Reached);
        EXPECT_EQ(robot.causes.size(), 1U);
        EXPECT_EQ(faultIn(scenario, robot.log), "(valid)");
    }

    TEST(PlanExecutor, ALeggedRobotRunsAsInSimulation)
    {
        const Scenario scenario =
            crossing("type: minitaur, start: [1, 2, 0], goal: [7, 2]", "{type: circle, center: [4, 2.1], radius: 0.5}");
        const Result plan = planOf(scenario);
        OwnRobot robot(scenario);
        EXPECT_EQ(robot.run(scenario, plan).kind, Kind::Reached);
        EXPECT_NEAR(robot.log.duration(), simulate(scenario, plan).runs.at(0).duration(), 0.11);

        // An executor may be dropped in the middle of a run.
        EXPECT_EQ(PlanExecutor(scenario, plan).step({scenario.robot.start}).kind, Kind::Control);
    }

    TEST(PlanExecutor, SaysWhyItGivesUp)
    {
        const Scenario scenario = crossing("type: unicycle, start: [1, 2, 0], goal: [7, 2]");
        const Result plan = planOf(scenario);
        Observation walled{scenario.robot.start};
        walled.obstacles = {Shape::box({4., 2.5}, {0.5, 5.})};
        EXPECT_THAT(PlanExecutor(scenario, plan).step(walled).reason, HasSubstr("no new plan was found"));
        EXPECT_THAT(PlanExecutor(scenario, plan, {0}).step({{1., 4., 0.}}).reason, HasSubstr("far off its course"));
        EXPECT_THROW(PlanExecutor(scenario, plan, {1, 10., 1, [] { return true; }}).step(walled), Stopped);
    }

    TEST(PlanExecutor, RefusesBadInputAndGoesOn)
    {
        const Scenario scenario = delivery();
        Result plan = planOf(scenario);
        PlanExecutor executor(scenario, plan);
        EXPECT_THAT(errorOf([&] { executor.step({{1., 2.}}); }), HasSubstr("has 2 values"));
        EXPECT_THAT(errorOf([&] { executor.step({{1., 2., NAN}}); }), HasSubstr("finite"));
        EXPECT_THAT(errorOf([&] { executor.step({{1., 2., 0.}, "parcell"}); }), HasSubstr("did you mean 'parcel'"));
        EXPECT_EQ(executor.step({{1., 2., 0.}}).kind, Kind::Control);

        EXPECT_THAT(errorOf([&] { PlanExecutor(delivery("type: car"), plan); }), HasSubstr("does not fit"));
        std::swap(plan.actions[0].name, plan.actions[1].name);
        EXPECT_THAT(errorOf([&] { PlanExecutor(scenario, plan); }), HasSubstr("does not fit"));
        EXPECT_THAT(errorOf([&] { PlanExecutor(scenario, Result()); }), HasSubstr("not 'solved'"));
    }

    TEST(Simulate, HandsOnItsRunsInOrderAndKeepsOnlyWhatIsAskedFor)
    {
        const Scenario scenario = delivery("type: unicycle, noise: 0.03");
        const Result plan = planOf(scenario);
        const Simulation whole = simulate(scenario, plan, {40, 7, 1, {}});
        std::size_t seen = 0;
        const Simulation streamed = simulate(
            scenario, plan,
            {40, 7, 3, {}, [&](const ompl_tamp::Run &run) { EXPECT_EQ(run.states, whole.runs.at(seen++).states); }, 2});
        EXPECT_EQ(seen, 40U);
        EXPECT_EQ(streamed.success(), whole.success());
        EXPECT_FALSE(streamed.runs.at(1).states.empty());
        EXPECT_TRUE(streamed.runs.at(2).states.empty());
    }

    TEST(Simulate, EndsAtItsTimeLimitWithAWholeFile)
    {
        const Scratch scratch;
        const std::string scenario = sourcePath("demos/scenarios/noisy_gates/scenario.yaml"),
                          plan = scratch.path() / "plan.json", runs = scratch.path() / "runs.json";
        planOf(Scenario::load(scenario)).save(plan);
        const Finished finished =
            runProgram({"simulate", scenario, plan, "--runs", "100000", "--time", "0.05", "--out", runs});
        EXPECT_THAT(finished.out, HasSubstr("out of time after " + std::to_string(Simulation::load(runs).runs.size()) +
                                            " of 100000"));
    }
}  // namespace ompl_tamp::test
