// Goals are regions, "unsolvable" is proved, and clearance is as stated, against the two-link arm's closed forms.
#include <tests/scenario/arm/TwoLinkArm.h>

namespace
{
    using namespace ompl_tamp;
    using testing::HasSubstr;

    struct GoalRegions : test::TwoLinkArm
    {
        static constexpr std::array<const char *, 2> PLANNERS{"SMAP", "UncertaintyRoadmap"};

        Scenario requested(const std::string &goals, const std::string &environment = "") const
        {
            folder.write(
                "request.yaml",
                "start_state: {joint_state: {name: [j1, j2], position: [0, 0]}}\ngoal_constraints: [" + goals + "]");
            return load("request: request.yaml", environment);
        }

        static std::string position(const std::string &primitive, Vec2 at, const std::string &link = "tip")
        {
            return "position_constraints: [{link_name: " + link + ", constraint_region: {primitives: [" + primitive +
                   "], primitive_poses: [{position: [" + text(at.x) + ", " + text(at.y) + ", 0]}]}}]";
        }

        static std::string orientation(double yaw, double tolerance, int parameterization = 0)
        {
            return "orientation_constraints: [{link_name: tip, orientation: [0, 0, " + text(std::sin(yaw / 2.)) + ", " +
                   text(std::cos(yaw / 2.)) +
                   "], absolute_x_axis_tolerance: 0.01, absolute_y_axis_tolerance: 0.01, absolute_z_axis_tolerance: " +
                   text(tolerance) + ", parameterization: " + std::to_string(parameterization) + "}]";
        }

        static std::string post(Vec2 at, double radius)
        {
            return "obstacles: [{name: post, type: cylinder, center: [" + text(at.x) + ", " + text(at.y) +
                   ", 0], radius: " + text(radius) + ", height: 1}]";
        }

        /** From a point to the forearm's bar. */
        static double gapToForearm(const std::vector<double> &state, Vec2 point)
        {
            const Vec2 along = Vec2::unit(state[0] + state[1]),
                       offset = point - 0.5 * Vec2::unit(state[0]) - 0.25 * along;
            return std::hypot(std::max(0., std::abs(along.dot(offset)) - 0.2),
                              std::max(0., std::abs(along.cross(offset)) - 0.02));
        }
    };

    TEST_F(GoalRegions, ARegionThatHoldsAReachablePoseIsReachedThoughItsMiddleIsNot)
    {
        Random random(3);
        for (int i = 0; i < 12; ++i)
        {
            const std::vector<double> known{random.uniform(-2., 2.), random.uniform(-2., 2.)};
            const Vec2 middle = tipAt(known) + Vec2{random.uniform(-0.28, 0.28), 0.};
            const double yaw = known[0] + known[1] + random.uniform(-0.45, 0.45);
            const Scenario scenario = requested("{" + position("{type: box, dimensions: [0.6, 0.004, 0.004]}", middle) +
                                                ", " + orientation(yaw, 0.5, i % 2) + "}");
            for (const char *planner : PLANNERS)
            {
                const std::vector<double> last = solve(scenario, planner).states.back();
                EXPECT_LE(std::abs(tipAt(last).x - middle.x), 0.3);
                EXPECT_LE(std::abs(tipAt(last).y - middle.y), 0.002);
                EXPECT_LE(std::abs(wrapAngle(last[0] + last[1] - yaw)), 0.5);
            }
        }
    }

    TEST_F(GoalRegions, APositionOrAnOrientationMayStandAlone)
    {
        for (const char *planner : PLANNERS)
        {
            const auto end = [&](const Scenario &scenario)
            {
                const Table states = solve(scenario, planner).states;
                return states.empty() ? std::vector{0., 0.} : states.back();
            };
            const Vec2 goal{-0.2, 0.6};
            EXPECT_LE((tipAt(end(requested("{" + position("{type: sphere, dimensions: [0.001]}", goal) + "}"))) - goal)
                          .norm(),
                      0.001);
            EXPECT_LE(
                (tipAt(end(load("start: [0, 0], tool_goal: {link: tip, position: [-0.2, 0.6, 0]}"))) - goal).norm(),
                0.001);
            EXPECT_LE((tipAt(end(load("start: [0, 0], tool_goal: {link: fore, offset: [0.5, 0, 0], position: [-0.2, "
                                      "0.6, 0], angle_tolerance: [0.01, 0.01, 4]}"))) -
                       goal)
                          .norm(),
                      0.001);
            EXPECT_NEAR(tipAt(end(load("start: [0, 0], tool_goal: {link: tip, position: [3, 0.6, 0], "
                                       "position_tolerance: [2.5, 0.001, 0.001]}")))
                            .y,
                        0.6, 0.001);
            const std::vector<double> turned = end(requested("{" + orientation(2., 0.01) + "}"));
            EXPECT_NEAR(wrapAngle(turned[0] + turned[1]), 2., 0.01);
        }
    }

    TEST_F(GoalRegions, TheReplayHoldsEachAxisToItsOwnTolerance)
    {
        const Result plan = solve(load("start: [0, 0], goal: [0.3, 0]"));
        const auto faultFor = [&](const std::string &goal) { return findFault(requested("{" + goal + "}"), plan); };
        EXPECT_EQ(faultFor(orientation(0., 0.31)), std::nullopt);
        EXPECT_NE(faultFor(orientation(0., 0.29)), std::nullopt);
        EXPECT_NE(faultFor(orientation(0., 0.29, 1)), std::nullopt);
        EXPECT_EQ(faultFor(position("{type: box, dimensions: [0.1, 0.6, 0.1]}", {1., 0.})), std::nullopt);
        EXPECT_NE(faultFor(position("{type: box, dimensions: [0.08, 0.6, 0.1]}", {1., 0.})), std::nullopt);
    }

    TEST_F(GoalRegions, AnyOfSeveralGoalsOrAJointsToleranceGetsRoundABlockedOne)
    {
        const auto joints = [](double first, double above)
        {
            return "{joint_constraints: [{joint_name: j1, position: " + text(first) +
                   ", tolerance_above: " + text(above) + "}, {joint_name: j2, position: 0}]}";
        };
        const std::string blocker = post(0.8 * Vec2::unit(-1.), 0.05);
        for (const char *planner : PLANNERS)
        {
            const Result blocked = attempt(requested(joints(-1., 0.), blocker), planner);
            EXPECT_EQ(blocked.status, Result::Status::Unsolvable);
            EXPECT_THAT(blocked.reason, HasSubstr("link 'fore' touches obstacle 'post'"));
            EXPECT_GT(solve(requested(joints(-1., 0.3), blocker), planner).states.back()[0], -0.95);
            EXPECT_NEAR(solve(requested(joints(-1., 0.) + ", " + joints(1., 0.), blocker), planner).states.back()[0],
                        1., 1e-9);
        }
    }

    TEST_F(GoalRegions, UnsolvableNeedsAProofAndEachFailureNamesTheBlocker)
    {
        for (const char *planner : PLANNERS)
        {
            const auto goalAt = [&](const std::string &rest, const std::string &environment)
            {
                return attempt(
                    load("start: [0, 0], tool_goal: {link: tip, position: [0, 1, 0], " + rest + "}", environment),
                    planner);
            };
            const Result inHand = goalAt("rpy: [0, 0, 1.5708]", post({0., 0.8}, 0.05));
            EXPECT_EQ(inHand.status, Result::Status::Unsolvable);
            EXPECT_THAT(inHand.reason, HasSubstr("link 'fore' touches obstacle 'post'"));
            const Result atShoulder = goalAt("rpy: [0, 0, 1.5708]", post({0., 0.3}, 0.05));
            EXPECT_EQ(atShoulder.status, Result::Status::Timeout);
            EXPECT_THAT(atShoulder.reason, HasSubstr("link 'upper' touches obstacle 'post'"));
            EXPECT_EQ(goalAt("rpy: [1, 0, 0]", "").status, Result::Status::Timeout);
            EXPECT_EQ(goalAt("position_tolerance: 0.5", post({0., 0.8}, 0.05)).status, Result::Status::Solved);
        }
    }

    TEST_F(GoalRegions, AnEndMayAllButTouch)
    {
        for (const double gap : {1e-3, 2e-4, 1e-4})
            for (const char *ends : {"start: [0, 0], goal: [-1, 0]", "start: [-1, 0], goal: [0, 0]"})
                solve(load(ends, post({0.8, 0.07 + gap}, 0.05)));
        EXPECT_THAT(attempt(load("start: [0, 0], goal: [-1, 0]", post({0.8, 0.07003}, 0.05))).reason,
                    HasSubstr("within 0.06 mm"));
    }

    TEST_F(GoalRegions, TheMarginIsKeptAndGivesWayOnlyNearAnEndThatLacksIt)
    {
        const Vec2 at = 0.9 * Vec2::unit(0.8);
        const auto nearStates = [&](const Result &plan)
        {
            std::vector<bool> near;
            for (std::size_t i = 0; i < plan.controls.size(); ++i)
                for (int k = 0; k < 20; ++k)
                {
                    const double t = plan.durations[i] * k / 20.;
                    const auto joint = [&](std::size_t j)
                    { return plan.states[i][j] + t * (plan.states[i][2 + j] + t * plan.controls[i][j] / 2.); };
                    near.push_back(gapToForearm({joint(0), joint(1)}, at) < 0.05 + 0.1 - 1e-6);
                }
            near.erase(std::unique(near.begin(), near.end()), near.end());
            return near;
        };
        for (std::uint32_t seed = 1; seed <= 4; ++seed)
        {
            EXPECT_THAT(nearStates(solve(load("start: [0, 0], goal: [1.6, 0], margin: 0.1", post(at, 0.05)), "", seed)),
                        testing::ElementsAre(false));
            EXPECT_THAT(
                nearStates(solve(load("start: [0.7, 0], goal: [1.6, 0], margin: 0.1", post(at, 0.05)), "", seed)),
                testing::ElementsAre(true, false));
        }
        const std::string grazed = post(1.05 * Vec2::unit(0.8), 0.05);
        EXPECT_THAT(findFault(load("start: [0, 0], goal: [1.6, 0], margin: 0.1", grazed),
                              solve(load("start: [0, 0], goal: [1.6, 0]", grazed)))
                        .value_or(""),
                    HasSubstr("link 'fore' comes nearer to obstacle 'post' than the 'margin'"));
    }
}  // namespace
