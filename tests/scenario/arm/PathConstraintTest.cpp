#include <tests/scenario/arm/Kitchen.h>

#include <ompl_tamp/scenario/OwnRules.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    struct PathConstraints : Kitchen
    {
        /** The tool begins at (0.4, -0.2, 0.2), pointing down, and goes to `goal`. */
        Json reaching(const Eigen::Vector3d &goal, const Json &constraints) const
        {
            Json json{{"environment", {{"obstacles", Json::array({ArmScenarios::table()})}}}, {"robots", {robot()}}};
            Json &arm = json["robots"][0];
            arm["tool_goal"] = {{"position", {0.4, -0.2, 0.2}}, {"rpy", {0., M_PI, 0.}}};
            std::vector<double> start = solve(json).states.back();
            start.resize(6);
            arm.update({{"start", start},
                        {"tool_goal", {{"position", {goal.x(), goal.y(), goal.z()}}}},
                        {"constraints", constraints}});
            return json;
        }

        static Json without(Json json, const char *key)
        {
            json["robots"][0].erase(key);
            return json;
        }

        /** The greatest `measure` of the tool's position. A plan that ignores the constraints must fail the replay. */
        double worstOf(const Json &json, const std::function<double(const Eigen::Vector3d &)> &measure) const
        {
            EXPECT_THAT(faultIn(json, solve(without(json, "constraints"))),
                        HasSubstr("breaks the robot's constraint 1"));
            double worst = 0.;
            for (const Eigen::Isometry3d &tool : toolTrack(json, solve(json)))
                worst = std::max(worst, measure(tool.translation()));
            return worst;
        }

        static double worstJerk(const Result &plan)
        {
            Table controls = plan.controls;
            controls.insert(controls.begin(), std::vector<double>(controls[0].size()));
            controls.push_back(controls[0]);
            double worst = 0.;
            for (std::size_t i = 1; i < controls.size(); ++i)
                for (std::size_t k = 0; k < controls[i].size(); ++k)
                    worst = std::max(worst, std::abs(controls[i][k] - controls[i - 1][k]) / 0.01);
            return worst;
        }
    };

    TEST_F(PathConstraints, ACupIsCarriedUprightAmongObstacles)
    {
        int caught = 0;
        for (std::uint32_t seed = 1; seed <= 5; ++seed)
        {
            const Json json = drawn(seed).upright();
            const std::vector<Eigen::Isometry3d> track = toolTrack(json, solve(json, seed));
            for (const Eigen::Isometry3d &tool : track)
                ASSERT_GE((tool.linear() * track.at(0).linear().transpose())(2, 2),
                          std::cos(ConstrainedScenarios::CUP_TILT));
            Json free = json;
            free["environment"]["objects"][0].erase("max_tilt");
            caught += faultIn(json, solve(free, seed)).find("past its 'max_tilt'") != std::string::npos ? 1 : 0;
        }
        EXPECT_GE(caught, 3);
    }

    TEST_F(PathConstraints, APenStaysOnItsPlaneThroughAMaze)
    {
        const Json json = drawn().maze(4);
        for (const Eigen::Isometry3d &tool : toolTrack(json, solve(json)))
        {
            ASSERT_NEAR(tool(2, 3), ConstrainedScenarios::PEN_HEIGHT, ConstrainedScenarios::PEN_TOLERANCE);
            ASSERT_LE(tool(2, 2), -std::cos(ConstrainedScenarios::PEN_TILT));
        }
    }

    TEST_F(PathConstraints, TheToolKeepsToALineAnArcOrARegion)
    {
        const auto offLine = [](const Eigen::Vector3d &at) { return std::hypot(at.x() - 0.4, at.z() - 0.2); };
        EXPECT_LE(worstOf(reaching({0.4, 0.3, 0.2},
                                   Json::parse(R"([{"line": {"from": [0.4, -0.2, 0.2], "to": [0.4, 0.3, 0.2]}}])")),
                          offLine),
                  1e-3);
        EXPECT_LE(
            worstOf(reaching({0.4, 0.3, 0.2}, Json::parse(R"([{"line": {"direction": "y"}, "tolerance": 2e-4}])")),
                    offLine),
            2.1e-4);

        // Three quarters of a turn, clockwise from above. The short way round is not on the arc.
        const Json arc = reaching(
            {0.5, -0.1, 0.2},
            Json::parse(
                R"([{"arc": {"center": [0.4, -0.1, 0], "axis": "z", "from": [0.4, -0.2, 0.2], "angle": -4.7124}}])"));
        EXPECT_LE(worstOf(arc, [](const Eigen::Vector3d &at)
                          { return std::hypot(std::hypot(at.x() - 0.4, at.y() + 0.1) - 0.1, at.z() - 0.2); }),
                  1e-3);
        EXPECT_NEAR(worstOf(arc, [](const Eigen::Vector3d &at) { return 0.4 - at.x(); }), 0.1, 1e-3);

        Json boxed = reaching({0.4, 0.3, 0.2}, Json::parse(R"([{"inside": "lane"}])"));
        boxed["environment"]["regions"] = Json::array({ArmScenarios::box("lane", {0.4, 0.}, 0.1, {0.04, 1., 0.2})});
        EXPECT_LE(worstOf(boxed, [](const Eigen::Vector3d &at) { return std::abs(at.x() - 0.4); }), 0.02);
    }

    TEST_F(PathConstraints, TheToolGoesAboutAsFastAsItMayAndNoFaster)
    {
        const Json json = reaching({0.4, 0.3, 0.2}, Json::parse(R"([{"line": {"direction": "y"}, "max_speed": 0.1}])"));
        const Result plan = solve(json);
        const std::vector<Eigen::Isometry3d> track = toolTrack(json, plan);
        for (std::size_t i = 1; i < track.size(); ++i)
            ASSERT_LE((track[i].translation() - track[i - 1].translation()).norm() / TICK, 0.1);
        EXPECT_LT(plan.duration(), 1.15 * 0.5 / 0.1);
    }

    TEST_F(PathConstraints, AnActionStatesItsOwnInAFileOrInCode)
    {
        struct Straight final : ActionModel
        {
            bool canHappen(const GroundAction & /*action*/, const Snapshot & /*scene*/) const override
            {
                return true;
            }

            std::vector<PathConstraint> constraints(const GroundAction & /*action*/,
                                                    const Snapshot &scene) const override
            {
                return {PathConstraint::line(scene.tool().translation(), {0.4, 0.3, 0.2})};
            }
        };
        folder.write("d.pddl", "(define (domain d) (:predicates (aimed) (done)) (:action aim :parameters () :effect "
                               "(aimed)) (:action wipe :parameters () :precondition (aimed) :effect (done)))");
        folder.write("p.pddl", "(define (problem p) (:domain d) (:init) (:goal (done)))");
        const Json regions{ArmScenarios::box("first", {0.4, -0.2}, 0.199, {0.002, 0.002, 0.002}),
                           ArmScenarios::box("last", {0.4, 0.3}, 0.199, {0.002, 0.002, 0.002})};
        const Json free{{"environment", {{"regions", regions}}},
                        {"robots", {robot()}},
                        {"task",
                         {{"domain", "d.pddl"},
                          {"problem", "p.pddl"},
                          {"actions", {{"aim", {{"tool_at", "first"}}}, {"wipe", {{"tool_at", "last"}}}}}}}};
        Json stated = free;
        stated["task"]["actions"]["wipe"]["constraints"] = Json::parse(R"([{"line": {"direction": "y"}}])");
        for (const Scenario &scenario :
             {load(stated), withActions(load(free), {{"wipe", std::make_shared<Straight>()}})})
        {
            const Result plan = planArm(scenario);
            EXPECT_EQ(findFault(scenario, plan), std::nullopt);
            EXPECT_EQ(simulate(scenario, plan).runs.at(0).outcome, ompl_tamp::Run::Outcome::Reached);
            EXPECT_THAT(findFault(scenario, solve(free)).value_or(""), HasSubstr("breaks a constraint of (wipe)"));
        }
    }

    TEST_F(PathConstraints, WhatMakesNoSenseOrCannotHoldIsNamed)
    {
        Json json = reaching({0.4, 0.3, 0.2}, {});
        const std::vector<std::pair<const char *, const char *>> faults{
            {R"({"link": "palm"})", "constrains nothing"},
            {R"({"link": "plam", "max_speed": 1})", "no link 'plam'"},
            {R"({"line": {"from": [0, 0, 0], "to": [0, 0, 0]}})", "two finite points that differ"},
            {R"({"line": {"direction": "y"}, "plane": {"normal": "z"}})", "one of 'line'"},
            {R"({"plane": {"normal": [0, 0, 0]}})", "must not be zero"},
            {R"({"arc": {"center": [0, 0, 0], "axis": "z", "from": [0, 0, 1]}})", "on the arc's axis"},
            {R"({"arc": {"center": [0, 0, 0], "axis": "z", "from": [1, 0, 0], "angle": 90}})", "in radians"},
            {R"({"max_speed": 1, "tolerance": 1})", "'tolerance' is for"},
            {R"({"direction": "z"})", "where an 'axis'"},
            {R"({"inside": "nowhere"})", "no region 'nowhere'"},
            {R"({"joints": {"elbo": [0, 1]}})", "'elbow'"},
            {R"({"joints": {"elbow": [1, 0]}})", "lower end first"}};
        for (const auto &[text, cause] : faults)
        {
            json["robots"][0]["constraints"] = Json::array({Json::parse(text)});
            EXPECT_THAT(causeOf(json),
                        testing::AllOf(testing::ContainsRegex("scenario.yaml:[0-9]+: "), HasSubstr(cause)));
        }
        json["robots"][0]["constraints"] = Json::parse(R"([{"plane": {"point": [0, 0, 0.3], "normal": "z"}}])");
        EXPECT_THAT(causeOf(json), HasSubstr("at the start, the position of the tool breaks the robot's constraint 1"));
    }

    TEST_F(PathConstraints, JerkIsLimitedOnAnyBaseAndCostsLittleTime)
    {
        for (const double jerk : {2., 50., 5000.})
            for (std::uint32_t seed = 1; seed <= 3; ++seed)
            {
                Json json = drawn(seed).upright();
                const Result rough = solve(json, seed);
                json["robots"][0]["max_jerk"] = jerk;
                const Result smooth = solve(json, seed);
                EXPECT_LE(worstJerk(smooth), jerk + 1e-6);
                EXPECT_TRUE(jerk < 50. || smooth.duration() < 1.3 * rough.duration());
                EXPECT_EQ(faultIn(json, rough).find("limit on jerk") != std::string::npos, worstJerk(rough) > jerk);
            }
        Json serving = ArmScenarios(robot(), 0.8, folder.path(), 1).serve("differential", 1, 0.3);
        serving["robots"][0].update({{"position", {0., 0., 0.3}}, {"max_jerk", 20}});
        EXPECT_LE(worstJerk(solve(serving)), 20. + 1e-6);
    }

    TEST_F(PathConstraints, ASmoothPlanIsExportedWithAccelerations)
    {
        Json json = without(reaching({0.4, 0.3, 0.3}, {}), "constraints");
        saveRosMessages(folder.path() / "rough.yaml", load(json), solve(json));
        EXPECT_THAT(folder.read("rough.yaml"), testing::Not(HasSubstr("accelerations")));

        json["robots"][0]["max_jerk"] = 50;
        saveRosMessages(folder.path() / "smooth.yaml", load(json), solve(json));
        const std::vector<detail::Yaml> points = detail::Yaml::load(folder.path() / "smooth.yaml")
                                                     .at("segments")
                                                     .items()[0]
                                                     .at("joint_trajectory")
                                                     .at("points")
                                                     .items();
        const auto timeOf = [](const detail::Yaml &point)
        {
            return point.at("time_from_start").at("sec").number() +
                   1e-9 * std::stod(point.at("time_from_start").at("nanosec").text());
        };
        const auto firstOf = [](const detail::Yaml &point, const char *key) { return point.at(key).numbers(6, 6)[0]; };
        EXPECT_EQ(firstOf(points.front(), "accelerations"), 0.);
        EXPECT_EQ(firstOf(points.back(), "accelerations"), 0.);
        for (std::size_t i = 1; i < points.size(); ++i)
            EXPECT_NEAR((firstOf(points[i], "velocities") - firstOf(points[i - 1], "velocities")) /
                            (timeOf(points[i]) - timeOf(points[i - 1])),
                        firstOf(points[i], "accelerations"), 50. * 0.01);
    }

    TEST_F(PathConstraints, EffortsAreKeptWithTheLoadsMassOrFoundImpossible)
    {
        Json json = drawn().upright();
        const Result quick = solve(json);
        json["robots"][0]["max_effort"] = {0.5, 50., 50., 50., 50., 50.};
        const Result empty = solve(json);
        EXPECT_THAT(faultIn(json, quick), HasSubstr("'swing' needs an effort"));
        json["environment"]["objects"][0]["mass"] = 3.;
        EXPECT_THAT(faultIn(json, empty), HasSubstr("needs an effort"));
        EXPECT_GT(solve(json).duration(), 1.1 * empty.duration());
        json["environment"]["objects"][0]["mass"] = 30.;
        EXPECT_THAT(causeOf(json), HasSubstr("at the start, gravity takes all the effort"));
    }

    TEST_F(PathConstraints, AMovingStartJoinsItsPathWithoutAStop)
    {
        Random random(1);
        for (std::uint32_t seed = 1; seed <= 8; ++seed)
        {
            Json json = without(reaching({0.3, 0.4, 0.3}, {}), "constraints");
            if (seed % 2 == 0)
                json["robots"][0]["max_jerk"] = 50;
            Scenario scenario = load(json);
            scenario.startVelocity = {
                random.uniform(0.3, 1.5), random.uniform(-0.5, 0.), random.uniform(-0.5, 0.), 0., 0.,
                random.uniform(-1., 1.)};
            const Result plan = planArm(scenario, seed);
            ASSERT_EQ(findFault(scenario, plan), std::nullopt);
            const auto rest = std::find_if(plan.states.begin(), plan.states.end(), &detail::isAtRest);
            EXPECT_LE(plan.states.end() - rest, 2) << seed;
            EXPECT_LT(plan.duration(), solve(json).duration() + 0.3);
        }
    }

    TEST_F(PathConstraints, JointsMoveOnlyForAReason)
    {
        for (std::uint32_t seed = 1; seed <= 10; ++seed)
        {
            // Lifting the arm over the wall takes neither the forearm's roll nor the hand's twist.
            Json json{
                {"environment",
                 {{"obstacles", {ArmScenarios::table(), ArmScenarios::box("wall", {0.5, 0.}, 0., {0.3, 0.02, 0.35})}}}},
                {"robots", {robot()}}};
            json["robots"][0].update(
                {{"start", {-0.8, 0.5, 1.4, 0., 1.2, 0.}}, {"goal", {0.8, 0.5, 1.4, 0., 1.2, 0.}}});
            for (const std::vector<double> &state : solve(json, seed).states)
                ASSERT_LT(std::abs(state[3]) + std::abs(state[5]), 1e-9) << seed;

            // From above, no cube needs the elbow or the wrist to be flipped.
            for (const std::vector<double> &state :
                 solve(ArmScenarios(robot(), 0.8, folder.path(), seed).tray(3), seed).states)
                ASSERT_TRUE(state[2] > 0. && state[4] > 0.) << seed;
        }
    }
}  // namespace ompl_tamp::test
