// The executor on robots whose sensors, motors and grippers are not perfect.
#include "OwnRobot.h"

#include <ompl_tamp/geometry/detail/Settling.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>
#include <tests/support/ArmScenarios.h>

namespace ompl_tamp::test
{
    namespace
    {
        /** The demos' arm with noisy encoders, and the true poses of its objects, which go where its hand takes them.
         */
        struct RealArm : OwnRobot
        {
            explicit RealArm(const Scenario &given, double jointError = 1e-4)
              : OwnRobot(given), scenario(given), plan(planOf(given))
            {
                errors.assign(given.robot.start.size(), jointError);
                errors.resize(now.state.size(), 30. * jointError);
                for (const NamedSolid &object : given.solids->objects)
                    poses[object.name] = object.placed.pose;
                afterAction = [this]
                {
                    const Trajectory::Action &action = log.actions.back();
                    const bool grasps = action.name == "lift" || action.name == "unstack" || action.name == "take";
                    if (log.actions.size() != failingAction)
                        poses[action.args[0]] = (grasps ? palm().inverse() : palm()) * poses[action.args[0]];
                };
                afterStep = [this]
                {
                    if (log.actions.size() == failingAction &&
                        log.controls.size() == log.actions.back().at + stepsUntilNoticed)
                        now.holding = failingAction % 2 == 1 ? "" : log.actions.back().args[0];
                };
            }

            Eigen::Isometry3d palm() const
            {
                const KinematicTree &tree = *scenario.spatial->arm.tree;
                const auto link = std::find_if(tree.links().begin(), tree.links().end(),
                                               [](const auto &one) { return one.name == "palm"; });
                return tree.linkPoses(now.state.data())[link - tree.links().begin()];
            }

            /** How far the blocks of the demo `stacking` are from one tower on the last of them. */
            double towerError() const
            {
                double worst = 0., height = 0.275;
                for (const auto &[name, pose] : poses)
                {
                    const Eigen::Vector3d wanted(poses.at("f")(0, 3), poses.at("f")(1, 3), height);
                    worst = std::max(worst, (pose.translation() - wanted).norm());
                    height -= 0.05;
                }
                return worst;
            }

            const Scenario scenario;
            const Result plan;
            std::map<std::string, Eigen::Isometry3d> poses;
            std::size_t failingAction{SIZE_MAX}, stepsUntilNoticed{1};  ///< actions count from 1
        };

        /** The same with an error of up to `shift` metres and `tilt` radians about each axis. */
        Eigen::Isometry3d misjudged(const Eigen::Isometry3d &pose, double shift, double tilt, Random &random)
        {
            Eigen::Isometry3d seen = pose;
            for (int axis = 0; axis < 3; ++axis)
            {
                seen.translate(random.uniform(-shift, shift) * Eigen::Vector3d::Unit(axis));
                seen.rotate(Eigen::AngleAxisd(random.uniform(-tilt, tilt), Eigen::Vector3d::Unit(axis)));
            }
            return seen;
        }

        /** Motors that give `share` of each control, one command late if `late`. */
        auto motors(double share, bool late)
        {
            return [share, late, pending = std::vector<double>()](std::vector<double> control) mutable
            {
                pending.resize(control.size());
                if (late)
                    control.swap(pending);
                for (double &value : control)
                    value *= share;
                return control;
            };
        }
    }  // namespace

    TEST(ARealRobot, WithNoisyEncodersBuildsItsTowerWithoutReplanning)
    {
        for (const double error : {1e-5, 2e-4, 1e-3})
        {
            RealArm arm(demoScenario("stacking"), error);
            PlanExecutorSettings settings;
            settings.jointTolerance = std::max(settings.jointTolerance, 4. * error);
            EXPECT_EQ(arm.run(arm.scenario, arm.plan, settings).kind, Command::Kind::Reached) << error;
            EXPECT_THAT(arm.causes, testing::IsEmpty()) << error;
            EXPECT_LT(arm.towerError(), 1e-3 + 10. * error) << error;
        }
    }

    TEST(ARealRobot, WithWeakOrLateMotorsBuildsItsTowerOnWhatItsSpeedScaleLeavesToFeedback)
    {
        for (const bool late : {false, true})
            for (const double scale : {1., PlanExecutorSettings{}.speedScale})
            {
                RealArm arm(demoScenario("stacking"));
                arm.actuate = motors(late ? 1. : 0.9, late);
                PlanExecutorSettings settings{0};
                settings.speedScale = scale;
                const bool reached = arm.run(arm.scenario, arm.plan, settings).kind == Command::Kind::Reached;
                EXPECT_EQ(reached, scale < 1.) << late;
                EXPECT_EQ(arm.towerError() < 0.003, scale < 1.) << late;
            }
    }

    TEST(ARealRobot, KeepsToThePlansPathAtAnySpeedScale)
    {
        const Scenario scenario = demoScenario("stacking");
        const Result plan = planOf(scenario);
        PlanExecutorSettings settings;
        settings.speedScale = 0.5;
        OwnRobot robot(scenario);
        EXPECT_EQ(robot.run(scenario, plan, settings).kind, Command::Kind::Reached);
        EXPECT_EQ(findFault(scenario, robot.log), std::nullopt);
        EXPECT_NEAR(robot.log.duration(), 2. * plan.duration(), 1e-6);
        for (const double scale : {0., 1.1, std::nan("")})
        {
            settings.speedScale = scale;
            EXPECT_THROW(PlanExecutor(scenario, plan, settings), std::invalid_argument);
        }
    }

    TEST(ARealRobot, RecoversFromAFailedGraspOrReleaseThatItNoticesLate)
    {
        for (const auto &[action, delay] : {std::pair{1, 1}, {1, 8}, {2, 1}, {2, 8}, {5, 6}, {8, 6}})
        {
            RealArm arm(demoScenario("stacking"));
            arm.failingAction = action;
            arm.stepsUntilNoticed = delay;
            const Command last = arm.run(arm.scenario, arm.plan);
            EXPECT_EQ(last.kind, Command::Kind::Reached) << action << ", " << delay << ": " << last.reason;
            EXPECT_THAT(arm.causes, testing::ElementsAre(testing::HasSubstr("hold")));
            EXPECT_LT(arm.towerError(), 0.01) << action << ", " << delay;
        }
    }

    TEST(ARealRobot, PutsBackABlockThatFellOffWhereverItWasStacked)
    {
        const std::vector<Trajectory::Action> actions = planOf(demoScenario("stacking")).actions;
        for (std::size_t number = 1; number < actions.size(); ++number)
        {
            if (actions[number - 1].name != "stack")
                continue;
            RealArm arm(demoScenario("stacking"));
            const std::string block = actions[number - 1].args[0];
            arm.afterAction = [&, handle = arm.afterAction]
            {
                handle();
                if (arm.log.actions.size() == number)
                    arm.now.objectsInSpace[block] = arm.poses[block] = Eigen::Translation3d(0.05, -0.36, 0.025);
            };
            const Command last = arm.run(arm.scenario, arm.plan);
            EXPECT_EQ(last.kind, Command::Kind::Reached) << block << ": " << last.reason;
            EXPECT_THAT(arm.causes, testing::ElementsAre(testing::HasSubstr("no longer rests on"))) << block;
            EXPECT_LT(arm.towerError(), 0.01) << block;
        }
    }

    TEST(ARealRobot, TakesACamerasErrorsForNoNewsAndAMoveForNews)
    {
        for (const double move : {0., 0.05})
        {
            RealArm arm(demoScenario("stacking"));
            arm.poses["f"].pretranslate(Eigen::Vector3d(-move, 0., 0.));
            Random random(2);
            arm.afterStep = [&]
            {
                if (arm.log.actions.empty())
                    for (const auto &[name, pose] : arm.poses)
                        arm.now.objectsInSpace[name] = misjudged(pose, 0.003, 0.03, random);
            };
            PlanExecutorSettings settings;
            settings.objectTolerance = 0.015;
            const Command last = arm.run(arm.scenario, arm.plan, settings);
            EXPECT_EQ(last.kind, Command::Kind::Reached) << last.reason;
            EXPECT_EQ(arm.causes.size(), move > 0. ? 1U : 0U);
            EXPECT_LT(arm.towerError(), 0.006);
        }
    }

    TEST(ARealRobot, WithItsHandFullStillClearsThePlaceThatItNeeds)
    {
        const Scratch scratch;
        const ArmScenarios scenarios(ArmScenarios::stacker(sourcePath("demos/scenarios/stacking")), 0.8, scratch.path(),
                                     1);
        const auto place = [](const char *name, double y) {
            return ArmScenarios::box(name, {0.38, y}, 0., {0.07, 0.07, 0.1});
        };
        const auto cube = [](const char *name, double y) {
            return ArmScenarios::box(name, {0.38, y}, 0., {0.05, 0.05, 0.05});
        };
        // Each cube is wanted in the other's place, and there is one to spare, so the first must wait there.
        const auto json =
            scenarios.moving({ArmScenarios::table()}, {place("p", -0.2), place("q", 0.), place("spare", 0.2)},
                             {cube("a", -0.2), cube("b", 0.)}, "(at a q) (at b p)");
        scratch.write("problem.pddl",
                      "(define (problem swap) (:domain carrying) (:objects a b - thing p q spare - place)"
                      "(:init (idle) (at a p) (at b q)) (:goal (and (at a q) (at b p))))");
        RealArm arm(scenarios.load(json));
        arm.failingAction = 2;
        const Command last = arm.run(arm.scenario, arm.plan);
        EXPECT_EQ(last.kind, Command::Kind::Reached) << last.reason;
        EXPECT_NEAR(arm.poses["a"](1, 3), 0., 0.011);
        EXPECT_NEAR(arm.poses["b"](1, 3), -0.2, 0.011);
    }

    TEST(ARealRobot, OfAnyKindArrivesThoughItsSensorsOrItsMotorsAreOff)
    {
        for (const char *name : {"noisy_gates", "two_routes", "misplaced", "cart", "tight_door"})
        {
            const Scenario scenario = demoScenario(name);
            const Result plan = planOf(scenario);
            const auto drive = [&](OwnRobot &robot, double error)
            {
                robot.errors.assign(robot.now.state.size(), error);
                return robot.run(scenario, plan);
            };
            OwnRobot exact(scenario), real(scenario);
            ASSERT_EQ(drive(exact, 0.).kind, Command::Kind::Reached) << name;
            EXPECT_EQ(drive(real, 0.005).kind, Command::Kind::Reached) << name;
            EXPECT_EQ(real.actionNames(), exact.actionNames()) << name;
            EXPECT_LT(real.log.duration(), 1.2 * exact.log.duration()) << name;
            OwnRobot late(scenario);
            late.actuate = motors(0.9, true);
            EXPECT_EQ(drive(late, 0.).kind, Command::Kind::Reached) << name;
        }
    }

    TEST(ARealRobot, ThatDoesNotObeyEndsItsRun)
    {
        for (const char *name : {"stacking", "doors", "two_routes", "misplaced"})
        {
            const Scenario scenario = demoScenario(name);
            OwnRobot robot(scenario);
            if (scenario.spatial)
                robot.now.state.back() = 0.1;
            robot.afterStep = [&robot, frozen = robot.now] { robot.now = frozen; };
            EXPECT_EQ(robot.run(scenario, planOf(scenario), {1}).kind, Command::Kind::Failed) << name;
        }
    }

    TEST(Settling, LevelsAnObjectOnTheHighestTopBelowItAndKeepsItsPlace)
    {
        const auto at = [](double x, double z) { return Eigen::Isometry3d(Eigen::Translation3d(x, 0., z)); };
        const std::vector<PlacedSolid> others{{Solid::box({2., 2., 0.2}), at(0., -0.1)},
                                              {Solid::cylinder(0.1, 0.3), at(0.5, 0.15)},
                                              {Solid::box({2., 2., 0.02}), at(0., 1.)},
                                              {Solid::sphere(0.1), at(-0.5, 0.1)}};
        const Solid box = Solid::box({0.04, 0.06, 0.1});
        Random random(1);
        for (int i = 0; i < 200; ++i)
        {
            const double x = random.chance(0.5) ? 0. : 0.5, top = x > 0. ? 0.3 : 0.;
            const bool lies = random.chance(0.5);
            const Eigen::Isometry3d rest = at(x, top + (lies ? 0.03 : 0.05)) *
                                           Eigen::AngleAxisd(random.uniform(-3., 3.), Eigen::Vector3d::UnitZ()) *
                                           Eigen::AngleAxisd(lies ? -M_PI_2 : 0., Eigen::Vector3d::UnitX());
            const Eigen::Isometry3d seen = misjudged(rest, 0.005, 0.05, random), high = at(0., 0.4) * seen;
            for (const Eigen::Isometry3d &pose : {detail::settled({box, seen}, others, {0.02, 0.1}),
                                                  detail::settled({box, high}, others, {UNLIMITED, UNLIMITED})})
            {
                const Eigen::AlignedBox3d bounds = PlacedSolid{box, pose}.bounds();
                EXPECT_NEAR(bounds.min().z(), top, 1e-9);
                EXPECT_NEAR(bounds.sizes().z(), lies ? 0.06 : 0.1, 1e-9);
                EXPECT_NEAR((pose.translation() - seen.translation()).head<2>().norm(), 0., 1e-12);
            }
            EXPECT_TRUE(detail::settled({box, high}, others, {0.02, 0.1}).isApprox(high));
        }
        for (const Eigen::Isometry3d &pose : {at(-0.5, 0.25), at(3., 0.5)})
            EXPECT_TRUE(detail::settled({box, pose}, others, {UNLIMITED, UNLIMITED}).isApprox(pose));
    }
}  // namespace ompl_tamp::test
