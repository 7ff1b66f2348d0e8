// What a scene holds beside one arm with one load: attachments to any link, and joints that turn without end.
#include "TwoLinkArm.h"

#include <tests/scenario/execution/OwnRobot.h>

namespace ompl_tamp::test
{
    struct AnArmsScene : TwoLinkArm
    {
        /** A cube stands above each link, where the arm itself is too flat to touch anything. */
        Scenario loaded(const std::string &holding, const std::string &post) const
        {
            return load("start: [0, 0], goal: [1.5, 0], holding: " + holding,
                        "objects: [{name: a, type: box, center: [0.3, 0, 0.1], size: [0.06, 0.06, 0.06]},"
                        "{name: b, type: box, center: [0.9, 0, 0.2], size: [0.06, 0.06, 0.06]}],"
                        "obstacles: [{type: box, size: [0.05, 0.05, 0.02], center: " +
                            post + "}]");
        }
    };

    TEST_F(AnArmsScene, CarriesTwoObjectsOnTwoLinksAtOnce)
    {
        const std::string both = "{a: upper, b: fore}";
        const Result direct = solve(loaded(both, "[2, 2, 2]"));
        ASSERT_EQ(direct.status, Result::Status::Solved);

        // The direct motion takes each cube along a circle, and only that cube meets a post at its height there.
        const Scenario overUpper = loaded(both, "[0.2121, 0.2121, 0.1]"),
                       overFore = loaded(both, "[0.6364, 0.6364, 0.2]");
        EXPECT_THAT(findFault(overUpper, direct).value_or(""), testing::HasSubstr("'a'"));
        EXPECT_THAT(findFault(overFore, direct).value_or(""), testing::HasSubstr("'b'"));
        EXPECT_EQ(findFault(loaded("{a: upper}", "[0.6364, 0.6364, 0.2]"), direct), std::nullopt);

        const Result bent = solve(overFore);
        ASSERT_EQ(bent.status, Result::Status::Solved);
        double farthest = 0.;
        for (const std::vector<double> &state : bent.states)
            farthest = std::max(farthest, std::abs(state[1]));
        EXPECT_GT(farthest, 0.3);
    }

    TEST_F(AnArmsScene, RefusesALoadThatItCannotPlace)
    {
        for (const auto &[holding, cause] : {std::pair{"{c: upper}", "no object 'c'"},
                                             {"{a: elbow}", "'elbow'"},
                                             {"{a: upper, A: fore}", "held twice"},
                                             {"a", "needs a 'gripper'"}})
            EXPECT_THAT(errorOf([&, holding = holding] { loaded(holding, "[2, 2, 2]"); }), testing::HasSubstr(cause));
    }

    TEST_F(AnArmsScene, IsFollowedThoughTheDriverWrapsAJointThatHasNoLimits)
    {
        std::string endless = urdf();
        endless.replace(endless.find("revolute"), std::string("revolute").size(), "continuous");
        folder.write("arm.urdf", endless);
        for (const double side : {1., -1.})
        {
            const Scenario scenario =
                load("start: [" + text(2.8 * side) + ", 0], goal: [" + text(-2.8 * side) + ", 0]");
            const Result plan = solve(scenario);
            PlanExecutor executor(scenario, plan, PlanExecutorSettings{0});
            OwnRobot robot(scenario);
            Command command;
            do
            {
                Observation wrapped = robot.observe();
                wrapped.state[0] = wrapAngle(wrapped.state[0]);
                if (command = executor.step(wrapped); command.kind == Command::Kind::Control)
                    robot.hold(command.control, command.duration);
            } while (command.kind == Command::Kind::Control);
            EXPECT_EQ(command.kind, Command::Kind::Reached) << command.reason;
            EXPECT_NEAR(robot.now.state[0], side * (2. * M_PI - 2.8), 0.01);
        }
    }
}  // namespace ompl_tamp::test
