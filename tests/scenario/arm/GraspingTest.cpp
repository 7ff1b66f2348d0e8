#include <tests/scenario/execution/OwnRobot.h>
#include <tests/support/GraspScenarios.h>
#include <tests/support/Support.h>

#include <ompl_tamp/geometry/detail/Seat.h>
#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <octomap/OcTree.h>

#include <numeric>

namespace ompl_tamp::test
{
    class Grasping : public testing::Test
    {
    protected:
        using Json = GraspScenarios::Json;
        using Hand = GraspScenarios::Hand;
        using Vector3d = Eigen::Vector3d;

        GraspScenarios with(Hand hand, std::uint64_t seed = 1) const
        {
            return {sourcePath("demos/scenarios/stacking"), hand, scratch.path(), seed};
        }

        Scenario load(const Json &json) const
        {
            return Scenario::parse(json.dump(1), scratch.path() / "scenario.yaml");
        }

        /** A plan that has passed `check`. */
        static Result solve(const Scenario &scenario, std::uint32_t seed = 1)
        {
            Result plan = planArm(scenario, seed, 6.);
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << plan.reason;
            return plan;
        }

        /** Why a few attempts give no plan, or the scenario is refused. */
        std::string causeOf(const Json &json) const
        {
            ProblemOptions options;
            options.planner = "ArmPlanner";
            options.parameters = {{"max_attempts", "6"}};
            return errorOf(
                [&] {
                    throw Error(Problem::create(load(json), options)
                                    ->solve(ompl::base::plannerNonTerminatingCondition())
                                    .reason);
                });
        }

        static Eigen::Isometry3d toolAt(const Scenario &scenario, const std::vector<double> &state)
        {
            return detail::ArmTrace(scenario).toolAt(state.data());
        }

        static std::vector<NamedSolid> objectsAfter(const Scenario &scenario, const Trajectory &plan)
        {
            detail::ArmTrace trace(scenario);
            for (const Trajectory::Action &action : plan.actions)
                trace.handOver(trace.apply(action), plan.states[action.at].data());
            return trace.objectsAt(plan.states.at(plan.states.size() - 1).data());
        }

        static Json cube(const std::string &name, Vec2 at, double side = 0.04)
        {
            return ArmScenarios::box(name, at, 0., {side, side, side});
        }

        static Mesh bowl()
        {
            return lathed({{0., 0.}, {0.05, 0.}, {0.07, 0.06}, {0.066, 0.06}, {0.047, 0.004}, {0., 0.004}}, 32);
        }

        Scratch scratch;
    };

    TEST_F(Grasping, MeshesGoIntoAToteAndStandThere)
    {
        for (std::uint32_t seed = 1; seed <= 4; ++seed)
        {
            const Scenario scenario = load(with(seed % 2 == 0 ? Hand::Sliding : Hand::Linkage, seed).household(3));
            const Result plan = solve(scenario, seed);
            for (const auto &[name, placed] : objectsAfter(scenario, plan))
            {
                EXPECT_NEAR(placed.bounds().min().z(), 0.005, 1e-3) << name;
                EXPECT_GT(detail::stabilityMargin(placed.solid, placed.pose), 0.003) << name;
            }
        }
    }

    TEST_F(Grasping, ABracketIsHeldByItsMaterialWhateverTheAxesOfItsFile)
    {
        for (std::uint32_t seed = 1; seed <= 6; ++seed)
        {
            GraspScenarios scenes = with(Hand::Sliding, seed);
            const double yaw = scenes.random.uniform(-M_PI, M_PI);
            const Eigen::Matrix3d inFile(Eigen::AngleAxisd(seed, Vector3d(1., 2., 3.).normalized()));
            const Vector3d at(0.4, -0.2, 0.);
            const Scenario scenario =
                load(scenes.clearing({scenes.mesh("part", householdShapes().at("bracket"), at, yaw, inFile)}));
            const Result plan = solve(scenario, seed);
            ASSERT_EQ(plan.actions.size(), 2U);
            // The pads reach 15 mm beyond the tool point, and the material is within 20 mm of the L's two outer faces.
            const Vector3d point = Eigen::AngleAxisd(-yaw, Vector3d::UnitZ()) *
                                   (toolAt(scenario, plan.states[plan.actions[0].at]).translation() - at);
            EXPECT_TRUE(point.z() < 0.03 + 0.015 || point.x() < -0.045 + 0.015) << point.transpose();
        }
    }

    TEST_F(Grasping, ABowlIsHeldByItsRimAndABallAcrossItsCentre)
    {
        const GraspScenarios scenes = with(Hand::Sliding);
        const Scenario rim = load(scenes.clearing({scenes.mesh("bowl", {bowl()}, {0.4, -0.2, 0.})}));
        Result plan = solve(rim);
        EXPECT_NEAR(
            (toolAt(rim, plan.states[plan.actions.at(0).at]).translation().head<2>() - Eigen::Vector2d(0.4, -0.2))
                .norm(),
            0.06, 0.012);

        const Scenario ball = load(scenes.clearing(
            {{{"name", "ball"}, {"type", "sphere"}, {"radius", 0.025}, {"center", {0.4, -0.2, 0.025}}}}));
        plan = solve(ball);
        const Vector3d center = toolAt(ball, plan.states[plan.actions.at(0).at]).inverse() * Vector3d(0.4, -0.2, 0.025);
        EXPECT_LT(std::max(std::abs(center.x()), std::abs(center.y())), 0.008);
    }

    TEST_F(Grasping, ACornerIsALastResortThatNeedsTheFriction)
    {
        // This block is too wide for the jaws every way, and its sharper corners are of 72 degrees.
        Mesh block;
        block.append(Solid::prism({{-0.09, 0.}, {0., -0.065}, {0.09, 0.}, {0., 0.065}}, 0.09).surface(),
                     Eigen::Isometry3d(Eigen::Translation3d(0., 0., 0.045)));
        const GraspScenarios scenes = with(Hand::Sliding);
        Json json = scenes.clearing({scenes.mesh("block", {block}, {0.4, -0.2, 0.})});
        const Result plan = solve(load(json));
        json["robots"][0]["gripper"]["friction"] = 0.5;
        EXPECT_THAT(findFault(load(json), plan).value_or(""), testing::HasSubstr("friction cone"));
        EXPECT_THAT(causeOf(json), testing::HasSubstr("object 'block'"));
        EXPECT_THAT(
            causeOf(scenes.clearing({scenes.mesh("crate", {boxAt({0., 0., 0.05}, {0.1, 0.1, 0.1})}, {0.4, -0.2, 0.})})),
            testing::HasSubstr("too wide"));
    }

    TEST_F(Grasping, FingersThatSwingStayAboveTheTableAsTheyClose)
    {
        for (const double side : {0.02, 0.03, 0.05})
        {
            Json json = with(Hand::Linkage).clearing({cube("cube", {0.4, -0.2}, side)});
            const Scenario scenario = load(json);
            const Result plan = solve(scenario);
            // Each crank is 35 mm out and 45 mm along when open, and its pad's face is 8 mm farther out than its end.
            const double advance = std::sqrt(0.035 * 0.035 + 0.045 * 0.045 - std::pow(side / 2. - 0.008, 2)) - 0.045;
            const Eigen::Isometry3d tool = toolAt(scenario, plan.states[plan.actions.at(0).at]);
            EXPECT_GT((tool * Vector3d(0., 0., 0.015 + advance)).z(), 0.) << side;

            // A plan for jaws that sweep straight in goes lower.
            json["robots"][0]["gripper"].erase("closed");
            if (side < 0.04)
            {
                EXPECT_THAT(findFault(scenario, planArm(load(json))).value_or(""),
                            testing::HasSubstr("a finger touches obstacle 'table'"));
            }
        }
    }

    TEST_F(Grasping, TheJawsDoNotCloseOverANeighbour)
    {
        const GraspScenarios scenes = with(Hand::Sliding);
        const Json book = ArmScenarios::box("book", {0.4, -0.2}, 0., {0.12, 0.016, 0.07}),
                   other = ArmScenarios::box("other", {0.4, -0.178}, 0., {0.12, 0.016, 0.07});
        const Result alone = solve(load(scenes.clearing({book})));
        EXPECT_THAT(findFault(load(scenes.clearing({book}, {other})), alone).value_or(""),
                    testing::HasSubstr("a finger touches obstacle 'other'"));
        EXPECT_THAT(causeOf(scenes.clearing({book}, {other})), testing::HasSubstr("as it closes"));
    }

    TEST_F(Grasping, APartLiesInACupAndNothingOnATip)
    {
        const GraspScenarios scenes = with(Hand::Sliding);
        const auto onto = [&](const Mesh &shape)
        {
            Json json = scenes.clearing({cube("cube", {0.4, -0.2}, 0.03)});
            json["environment"]["objects"].push_back(scenes.mesh("base", {shape}, {0.35, 0.3, 0.}));
            json["task"]["actions"]["put"]["onto"] = "base";
            return json;
        };
        const Scenario cup =
            load(onto(lathed({{0., 0.}, {0.075, 0.}, {0.08, 0.03}, {0.076, 0.03}, {0.071, 0.004}, {0., 0.004}}, 32)));
        EXPECT_NEAR(objectsAfter(cup, solve(cup)).at(0).placed.bounds().min().z(), 0.004, 1e-3);
        EXPECT_THAT(causeOf(onto(lathed({{0., 0.}, {0.03, 0.}, {0., 0.06}}, 24))),
                    testing::HasSubstr("object 'base' has no level top"));
    }

    TEST_F(Grasping, ACupSealsOnItsWholeRimOrIsRefused)
    {
        const GraspScenarios scenes = with(Hand::Suction);
        Json json = scenes.clearing({ArmScenarios::box("carton", {0.4, -0.2}, 0., {0.14, 0.12, 0.06})});
        const Scenario scenario = load(json);
        const Result plan = solve(scenario);
        EXPECT_LT(
            (toolAt(scenario, plan.states[plan.actions.at(0).at]).translation() - Vector3d(0.4, -0.2, 0.06)).norm(),
            1e-3);

        json["robots"][0]["gripper"]["radius"] = 0.065;
        EXPECT_THAT(findFault(load(json), plan).value_or(""), testing::HasSubstr("does not seal"));
        EXPECT_THAT(causeOf(json), testing::HasSubstr("too small for the rim"));
        json["robots"][0]["gripper"]["opening"] = 0.1;
        EXPECT_THAT(causeOf(json), testing::HasSubstr("'opening'"));
    }

    TEST_F(Grasping, ListedGraspsAreTheOnlyOnes)
    {
        Json json = with(Hand::Sliding).clearing({ArmScenarios::box("bar", {0.4, -0.2}, 0., {0.16, 0.03, 0.04})});
        const Result usual = solve(load(json));
        Json &grasps = json["environment"]["objects"][0]["grasps"];
        grasps = Json::array({{{"position", {0.05, 0., 0.005}}, {"rpy", {M_PI, 0., 0.}}}});
        const Scenario scenario = load(json);
        const Result plan = solve(scenario);
        EXPECT_LT(
            (toolAt(scenario, plan.states[plan.actions.at(0).at]).translation() - Vector3d(0.45, -0.2, 0.025)).norm(),
            1e-3);
        EXPECT_THAT(findFault(scenario, usual).value_or(""), testing::HasSubstr("none of the grasps"));
        grasps[0]["position"][2] = 0.1;
        EXPECT_THAT(causeOf(json), testing::HasSubstr("at none of its listed grasps"));
    }

    TEST_F(Grasping, WrongFingersAreRefusedByName)
    {
        const Json sound = with(Hand::Sliding).clearing({cube("cube", {0.4, -0.2})});
        for (const auto &[closed, cause] :
             std::vector<std::pair<Json, std::string>>{{{{"jaws", 0.04}}, "did you mean 'jaw'"},
                                                       {{{"twist", 1}}, "is not planned for"},
                                                       {{{"jaw", 0}}, "at 0 already"},
                                                       {{{"jaw", 3}}, "outside its limits"}})
        {
            Json json = sound;
            json["robots"][0]["gripper"]["closed"] = closed;
            EXPECT_THAT(causeOf(json),
                        testing::AllOf(testing::HasSubstr(cause), testing::ContainsRegex("scenario.yaml:[0-9]+")));
        }
    }

    TEST_F(Grasping, TheRobotComesSlowlyAndWaitsForItsGripper)
    {
        const Scenario scenario = load(with(Hand::Sliding).clearing({cube("Cube", {0.4, -0.2})}));
        solve(scenario).save(scratch.path() / "plan.json");
        const Result plan = Result::load(scratch.path() / "plan.json");
        ASSERT_EQ(plan.events.size(), 2U);
        for (std::size_t i = 0; i < 2; ++i)
        {
            const Trajectory::Event &event = plan.events[i];
            EXPECT_EQ(std::pair(event.closes, event.object), std::pair(i == 0, std::string("Cube")));
            EXPECT_NEAR(std::accumulate(&plan.durations[event.at], &plan.durations[plan.actions[i].at], 0.), 0.4, 1e-9);
            // In the last 0.1 s it moves by little more than a centimetre.
            std::size_t step = event.at;
            double before = 0.1;
            while (before > 0.)
                before -= plan.durations[--step];
            const std::vector<double> earlier = detail::positionsAfter(plan.states[step], plan.controls[step], -before);
            EXPECT_LT((toolAt(scenario, earlier).translation() - toolAt(scenario, plan.states[event.at]).translation())
                          .norm(),
                      0.013);
        }
        const auto faultIf = [&](const std::function<void(Result &)> &change)
        {
            Result changed = plan;
            change(changed);
            return findFault(scenario, changed).value_or("");
        };
        EXPECT_THAT(faultIf([](Result &r) { r.durations[r.events[0].at] = 0.1; }), testing::HasSubstr("does not wait"));
        EXPECT_THAT(faultIf([](Result &r) { r.events[1].closes = true; }), testing::HasSubstr("has no event"));
        EXPECT_THAT(faultIf([](Result &r) { r.events.pop_back(); }), testing::HasSubstr("has no event"));
        EXPECT_THAT(faultIf([](Result &r) { r.events.push_back(r.events[1]); }), testing::HasSubstr("belongs to no"));

        // The executor gives the action first, and then holds the robot still.
        OwnRobot robot(scenario);
        ASSERT_EQ(robot.run(scenario, plan).kind, Command::Kind::Reached);
        std::size_t state = robot.log.actions.at(0).at;
        for (double time = 0.; time < 0.39; time += robot.log.durations[state++])
            EXPECT_TRUE(detail::isAtRest(robot.log.states[state + 1]));
    }

    TEST_F(Grasping, MeasuredPosesSettleOnTheirSupportsAndClearOfEachOther)
    {
        for (std::uint32_t seed = 1; seed <= 30; ++seed)
        {
            GraspScenarios scenes = with(Hand::Sliding, seed);
            const Json truth = scenes.clearing(
                {cube("low", {0.4, -0.2}), ArmScenarios::box("high", {0.4, -0.2}, 0.04, {0.04, 0.04, 0.04}),
                 cube("beside", {0.44, -0.2}),
                 scenes.mesh("bracket", householdShapes().at("bracket"), {0.3, -0.35, 0.})});
            const Scenario scenario = load(scenes.measured(truth, 0.003));
            EXPECT_EQ(errorOf([&] { Problem::create(scenario); }), "(no error)");
            for (const auto &[name, placed] : scenario.solids->objects)
            {
                EXPECT_NEAR(placed.bounds().min().z(), name == "high" ? 0.04 : 0., 1e-6) << name;
                EXPECT_NEAR(placed.pose(2, 2), 1., 1e-9) << name;
            }
        }
    }

    TEST_F(Grasping, TheStatedProbabilityIsNotAboveTheClosedForm)
    {
        // An open jaw comes down on a block of 66 mm if that is over 7 mm off: 2 * 0.0228 of the time at this sigma.
        Json json = with(Hand::Sliding).clearing({ArmScenarios::box("block", {0.4, -0.2}, 0., {0.1, 0.066, 0.05})});
        json["environment"]["objects"][0]["sigma"] = 0.0035;
        json["min_success"] = 0.8;
        const Scenario scenario = load(json);
        Result plan = solve(scenario);
        EXPECT_THAT(plan.successProbability.value_or(0.), testing::AllOf(testing::Ge(0.8), testing::Le(0.9545)));
        SimulationOptions options;
        options.runs = 300;
        EXPECT_NEAR(simulate(scenario, plan, options).success(), 0.9545, 0.045);

        json["environment"]["objects"][0]["sigma"] = 0.01;
        EXPECT_THAT(findFault(load(json), plan).value_or(""), testing::HasSubstr("claims a success"));
        json["environment"]["objects"][0]["sigma"] = 0.0035;
        json["min_success"] = 0.99;
        EXPECT_THAT(causeOf(json), testing::HasSubstr("does not show the min_success"));
    }

    TEST_F(Grasping, WithSigmaTheNarrowWayRoundIsTaken)
    {
        Json json = with(Hand::Sliding).clearing({ArmScenarios::box("block", {0.4, -0.2}, 0., {0.04, 0.07, 0.05})});
        json["environment"]["objects"][0]["sigma"] = 0.003;
        const Scenario scenario = load(json);
        const Result plan = solve(scenario);
        EXPECT_GT(std::abs(toolAt(scenario, plan.states[plan.actions.at(0).at])(0, 1)), 0.99);
        EXPECT_GT(plan.successProbability.value_or(0.), 0.95);
    }

    TEST_F(Grasping, ACloudOrAnOctomapOfEverythingLeavesOnlyWhatIsNotListed)
    {
        Json json = with(Hand::Sliding).clearing({cube("cube", {0.4, -0.2})});
        const Scenario open = load(json);
        const Result direct = solve(open);

        // The table, the cube, the robot's hand, and a screen that is not listed.
        std::vector<Vector3d> points{toolAt(open, open.robot.start) * Vector3d(0., 0.045, 0.)};
        for (int i = 0; i < 30; ++i)
            for (int k = 0; k < 30; ++k)
                points.insert(points.end(), {{0.25 + 0.01 * i, -0.35 + 0.02 * k, 0.},
                                             {0.38 + 0.001 * i, -0.22 + 0.001 * k, 0.04},
                                             {0.25 + 0.012 * i, 0.09, 0.006 * k}});
        std::ostringstream text;
        octomap::OcTree tree(0.01);
        text << "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS " << points.size() << "\nDATA ascii\n";
        for (const Vector3d &point : points)
        {
            text << point.x() << ' ' << point.y() << ' ' << point.z() << '\n';
            tree.updateNode(point.x(), point.y(), point.z(), true);
        }
        scratch.write("scene.pcd", text.str());
        std::ostringstream bytes;
        tree.writeBinary(bytes);
        scratch.write("scene.bt", bytes.str());

        for (const Json &key :
             {Json{{"cloud", {{"file", "scene.pcd"}, {"radius", 0.008}}}}, Json{{"octomap", "scene.bt"}}})
        {
            Json seen = json;
            seen["environment"].update(key);
            EXPECT_THAT(findFault(load(seen), direct).value_or(""),
                        testing::ContainsRegex("touches the (point cloud|OctoMap)"));
            EXPECT_EQ(solve(load(seen)).actions.size(), 2U);
        }
    }

    TEST_F(Grasping, TheExecutorTriesAnotherGraspAfterOneThatFailed)
    {
        const Scenario scenario = load(with(Hand::Sliding).clearing({cube("cube", {0.4, -0.2})}));
        OwnRobot robot(scenario);
        robot.afterAction = [&]
        {
            if (robot.log.actions.size() <= 2)
                robot.now.holding = "";
        };
        ASSERT_EQ(robot.run(scenario, solve(scenario)).kind, Command::Kind::Reached);
        ASSERT_EQ(robot.log.actions.size(), 4U);
        for (std::size_t later = 1; later < 3; ++later)
            for (std::size_t earlier = 0; earlier < later; ++earlier)
            {
                const Eigen::Isometry3d change =
                    toolAt(scenario, robot.log.states[robot.log.actions[earlier].at]).inverse() *
                    toolAt(scenario, robot.log.states[robot.log.actions[later].at]);
                EXPECT_TRUE(change.translation().norm() > 0.014 ||
                            std::min(std::abs(change(1, 1)), change(2, 2)) < 0.95);
            }
    }

    TEST_F(Grasping, TheExecutorBacksAwayFromAnObjectThatTouchesAFinger)
    {
        const Scenario scenario = load(with(Hand::Sliding).clearing({cube("cube", {0.4, -0.2})}));
        const Result plan = solve(scenario);
        const Eigen::Isometry3d grasp = toolAt(scenario, plan.states[plan.actions.at(0).at]);
        OwnRobot robot(scenario);
        bool seen = false;
        robot.afterStep = [&]
        {
            if (!seen &&
                (seen = (toolAt(scenario, robot.now.state).translation() - grasp.translation()).norm() < 0.005))
                robot.now.objectsInSpace["cube"] =
                    Eigen::Translation3d(Vector3d(0.4, -0.2, 0.02) + 0.022 * grasp.linear().col(1));
        };
        const Command last = robot.run(scenario, plan);
        ASSERT_EQ(last.kind, Command::Kind::Reached) << last.reason;
        EXPECT_EQ(robot.causes.size(), 1U);
        EXPECT_NEAR((toolAt(scenario, robot.log.states[robot.log.actions.at(0).at]).translation() - grasp.translation())
                        .head<2>()
                        .norm(),
                    0.022, 0.016);
    }

    TEST_F(Grasping, TheExecutorTellsACamerasNoiseFromAMove)
    {
        Json json = with(Hand::Sliding).clearing({cube("cube", {0.4, -0.2})});
        json["environment"]["objects"][0]["sigma"] = 0.003;
        const Scenario scenario = load(json);
        const Result plan = planArm(scenario);
        for (const double move : {0., 0.02})
        {
            OwnRobot robot(scenario);
            Random random(2);
            robot.afterStep = [&]
            {
                if (robot.log.actions.empty())
                    robot.now.objectsInSpace["cube"] =
                        Eigen::Translation3d(Vector3d(0.402 + move, -0.203, 0.02) +
                                             0.003 * Vector3d{random.gaussian(), random.gaussian(), random.gaussian()});
            };
            EXPECT_EQ(robot.run(scenario, plan).kind, Command::Kind::Reached);
            EXPECT_EQ(robot.causes.size(), move > 0. ? 1U : 0U);
        }
    }
}  // namespace ompl_tamp::test
