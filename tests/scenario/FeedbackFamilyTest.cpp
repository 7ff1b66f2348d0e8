#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>

#include <tests/support/Support.h>

namespace ompl_tamp
{
    namespace
    {
        Scenario feedbackDemo(const std::string &name)
        {
            ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
            return Scenario::load(test::sourcePath("demos/scenarios/" + name + "/scenario.yaml"));
        }

        Result planFeedback(const Scenario &scenario, const std::string &planner)
        {
            ProblemOptions options;
            options.planner = planner;
            return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(300.));
        }

        Simulation runFeedback(const Scenario &scenario, const Result &plan, unsigned runs, unsigned threads = 0)
        {
            return simulate(scenario, plan, {runs, 1, threads, {}});
        }
    }  // namespace

    TEST(FeedbackFamily, ClaimsHoldOnEveryDemo)
    {
        for (const char *name : {"two_routes", "risky_doors", "fog", "noisy_clutter", "noisy_car"})
            for (const char *planner : {"GPRM", "GRRT"})
            {
                SCOPED_TRACE(std::string(name) + " " + planner);
                const Scenario scenario = feedbackDemo(name);
                const Result plan = planFeedback(scenario, planner);
                ASSERT_EQ(findFault(scenario, plan), std::nullopt);
                const Simulation simulation = runFeedback(scenario, plan, 600);
                EXPECT_NEAR(simulation.success(), plan.successProbability.value_or(0.) + 0.02, 0.05);
                for (std::size_t i = 0; i < 20; ++i)
                    EXPECT_EQ(!findFault(scenario, simulation.runs[i]),
                              simulation.runs[i].outcome == ompl_tamp::Run::Outcome::Reached);
            }
    }

    TEST(FeedbackFamily, FindsAFalseClaimAndABrokenRun)
    {
        const Scenario scenario = feedbackDemo("two_routes");
        Result plan = planFeedback(scenario, "GPRM");
        const Simulation simulation = runFeedback(scenario, plan, 10, 1);
        EXPECT_EQ(simulation.runs[9].states, runFeedback(scenario, plan, 10, 3).runs[9].states);
        ompl_tamp::Run run = simulation.runs.front();
        run.states[5][0] += 2.;
        EXPECT_THAT(findFault(scenario, run).value_or(""), testing::HasSubstr("state 4: the control leads"));

        plan.states = {plan.states.front(), plan.states.back()};
        EXPECT_THAT(findFault(scenario, plan).value_or(""), testing::HasSubstr("fresh runs give"));
        plan.states.front()[0] += 1.;
        EXPECT_THAT(findFault(scenario, plan).value_or(""), testing::HasSubstr("does not begin at"));
        plan.tables["policy"] = {{-1.}};
        EXPECT_THROW(runFeedback(scenario, plan, 1), Error);
    }

    TEST(FeedbackFamily, KeepsToDynobenchsGoal)
    {
        for (const std::string robot : {"unicycle1_v0, goal: [4, 2]", "unicycle2_v0, goal: [4, 2, 1, 0, 0]"})
        {
            const Scenario scenario = Scenario::parse(
                "environment: {min: [0, 0], max: [5, 4]}\nrobots: [{start: [1, 1, 0], type: " + robot + "}]", "a.yaml");
            EXPECT_EQ(findFault(scenario, planFeedback(scenario, "GPRM")), std::nullopt) << robot;
        }
    }

    TEST(FeedbackFamily, AWallRightAcrossIsAProof)
    {
        Scenario walled = feedbackDemo("two_routes"), mapped = walled;
        walled.world.obstacles.push_back({Shape::box({9., 5.}, {0.1, 10.})});
        mapped.world.map = std::make_shared<OccupancyGrid>(1, 100, 0.1, Pose2{{9., 0.}}, std::vector<float>(100, 1.F));
        for (const char *planner : {"GPRM", "GRRT"})
            for (const Scenario &scenario : {walled, mapped})
                EXPECT_EQ(planFeedback(scenario, planner).status, Result::Status::Unsolvable) << planner;
    }

    TEST(FeedbackFamily, HiddenObstaclesAreMetOnlyInSimulation)
    {
        Scenario scenario = feedbackDemo("two_routes");
        scenario.world.obstacles.push_back({Shape::box({9., 5.}, {0.1, 10.}), "curtain", UNLIMITED, 1., false});
        const Result plan = planFeedback(scenario, "GRRT");
        EXPECT_EQ(plan.status, Result::Status::Solved);
        EXPECT_EQ(runFeedback(scenario, plan, 20).success(), 0.);

        // A wall right across is a proof, so no time is spent on replanning. One with a gap is not.
        for (const double length : {10., 6.})
        {
            PlanExecutor executor(scenario, plan);
            const Command &command = executor.step({plan.states.front(), {}, {Shape::box({9., 5.}, {0.1, length})}});
            EXPECT_EQ(command.reason.find("walled off") != std::string::npos, length == 10.) << command.reason;
        }
    }
}  // namespace ompl_tamp
