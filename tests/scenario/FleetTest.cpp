#include <tests/scenario/Fleets.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/scenario/Report.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    TEST_F(Fleets, RobotsOfEveryKindCrossARoom)
    {
        for (std::uint32_t seed = 1; seed <= 3; ++seed)
        {
            Random random(seed);
            Json robots = Json::array();
            for (const std::string type :
                 {"unicycle", "diff_drive", "car", "unicycle_second_order_0", "car1_v0", "double_integrator_0"})
            {
                const double angle = static_cast<double>(robots.size()) * M_PI / 3. + random.uniform(-0.1, 0.1),
                             heading = wrapAngle(angle + M_PI);
                const Vec2 out = 2. * Vec2::unit(angle);
                std::vector<double> start{3. + out.x, 3. + out.y}, goal{3. - out.x, 3. - out.y};
                start.resize(type == "car1_v0" ? 4 : type == "double_integrator_0" ? 2 : 3, heading);
                goal.insert(goal.end(), start.begin() + 2, start.end());
                robots.push_back(robot(type, start, goal));
            }
            const Scenario scenario = load(inRoom(robots));
            const Result result = plan(scenario, seed);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        }
    }

    TEST_F(Fleets, OneWaitsInAnAlcoveForTheOtherToPass)
    {
        Json json = headOn("unicycle");
        for (const double x : {1.25, 4.75})
            json["environment"]["obstacles"].push_back({{"type", "box"}, {"center", {x, 1.35}}, {"size", {2.5, 2.7}}});
        json["environment"]["obstacles"].push_back({{"type", "box"}, {"center", {3., 4.65}}, {"size", {6., 2.7}}});
        for (std::uint32_t seed = 1; seed <= 3; ++seed)
        {
            const Result result = plan(load(json), seed);
            ASSERT_EQ(findFault(load(json), result), std::nullopt) << result.reason;
            // By brute force: the two disks never overlap.
            const Table &first = result.robots[0].states, &second = result.robots[1].states;
            for (std::size_t i = 0; i < std::max(first.size(), second.size()); ++i)
            {
                const std::vector<double> &a = first[std::min(i, first.size() - 1)],
                                          &b = second[std::min(i, second.size() - 1)];
                ASSERT_GE(std::hypot(a[0] - b[0], a[1] - b[1]), 0.4);
            }
        }
    }

    TEST_F(Fleets, TheReplayFindsRobotsThatWerePlannedOneByOne)
    {
        const Json json = headOn("unicycle1_v0");
        Result careless;
        careless.status = Result::Status::Solved;
        for (const Json &own : json["robots"])
            careless.robots.push_back(plan(load(inRoom(Json::array({own})))));
        EXPECT_THAT(findFault(load(json), careless).value_or(""), HasSubstr("robot 1 touches robot 2"));
        careless.robots[1].states.back()[1] += 1.;
        EXPECT_THAT(findFault(load(json), careless).value_or(""), HasSubstr("robot 2: "));
    }

    TEST_F(Fleets, OrdersAreSharedAndDoneAtOnce)
    {
        const Scenario scenario = Scenario::load(sourcePath("demos/scenarios/orders/scenario.yaml"));
        const auto problem = Problem::create(scenario);
        Result result = problem->solve(ompl::base::timedPlannerTerminationCondition(120.));
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
        EXPECT_TRUE(problem->controlSetup()->getSolutionPath().check());
        double sum = 0.;
        for (const Trajectory &own : result.robots)
        {
            EXPECT_FALSE(own.actions.empty());
            sum += own.duration();
        }
        EXPECT_LT(result.duration(), 0.5 * sum);

        const Scratch folder;
        result.save(folder.path() / "plan.json");
        EXPECT_EQ(findFault(scenario, Result::load(folder.path() / "plan.json")), std::nullopt);
        writeReport(folder.path() / "plan.html", scenario, result);
        EXPECT_THAT(detail::readText(folder.path() / "plan.html"), HasSubstr("cricket"));

        result.robots[0].actions[0].at = 0;
        EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("the robot is not in"));
    }

    TEST_F(Fleets, RobotsThatFlySwapPlacesInOneAirspace)
    {
        for (const std::string type : {"quad3d_v0", "blimp"})
        {
            Json json = inRoom({robot(type, {1., 3., 1.}, {5., 3., 1.}), robot(type, {5., 3., 1.}, {1., 3., 1.}),
                                robot(type, {1., 3., 3.}, {5., 3., 3.})});
            json["environment"] = {{"min", {0, 0, 0}}, {"max", {6, 6, 4}}};
            const Scenario scenario = load(json);
            Result result = plan(scenario);
            ASSERT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
            // By brute force: the two balls never overlap.
            const Table &first = result.robots[0].states, &second = result.robots[1].states;
            for (std::size_t i = 0; i < std::max(first.size(), second.size()); ++i)
                ASSERT_GE((Eigen::Vector3d(first[std::min(i, first.size() - 1)].data()) -
                           Eigen::Vector3d(second[std::min(i, second.size() - 1)].data()))
                              .norm(),
                          2. * scenario.robot.model()->description().bodies[0].radius() - 1e-3);
            EXPECT_EQ(simulateStalls(scenario, result, 5., {2, 1, 1, {}}).success(), 1.);

            for (std::size_t i = 0; i < 2; ++i)
            {
                Json alone = json;
                alone["robots"] = Json::array({json["robots"][i]});
                result.robots[i] = plan(load(alone));
            }
            EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("robot 1 touches robot 2"));
        }
    }

    TEST_F(Fleets, ARobotThatStartsInMotionBrakesFirst)
    {
        Json json = headOn("unicycle2_v0");
        json["robots"][0]["start"] = {1., 3., 0., 0.4, 0.1};
        const Result result = plan(load(json));
        ASSERT_EQ(findFault(load(json), result), std::nullopt) << result.reason;
        EXPECT_EQ(simulateStalls(load(json), result, 5., {2, 1, 1, {}}).success(), 1.);

        json["robots"][1]["start"] = {1.7, 3., 0.};
        EXPECT_THAT(causeOf(json), HasSubstr("cannot brake clear of the others"));
    }

    TEST_F(Fleets, WhatCannotBeDoneGetsItsCauseAtOnce)
    {
        const Json sound = headOn("unicycle");
        EXPECT_THAT(causeOf(sound, "GPRM"), HasSubstr("GPRM plans for one robot"));
        const auto causeWith = [&](const std::string &key, const Json &value)
        {
            Json json = sound;
            json["robots"][1][key] = value;
            return causeOf(json);
        };
        EXPECT_THAT(causeWith("goal", {5., 3.}), HasSubstr("robot 1 and robot 2 would overlap at their goals"));
        EXPECT_THAT(causeWith("start", {1., 3.2}), HasSubstr("robot 1 and robot 2 overlap at their starts"));
        EXPECT_THAT(causeWith("noise", 0.1), HasSubstr("'noise'"));
        EXPECT_THAT(causeWith("type", "acrobot_v0"), HasSubstr("neither drives nor flies"));
        EXPECT_THAT(causeWith("height", 0.5), HasSubstr("'height'"));
    }
}  // namespace ompl_tamp::test
