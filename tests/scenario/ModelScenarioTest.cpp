// Scenarios for the robots that are no Vehicle, and Dynobench's rules.

#include <ompl_tamp/scenario/Problem.h>
#include <tests/support/BlackBox.h>
#include <tests/support/Support.h>

#include <gmock/gmock.h>

namespace ompl_tamp::test
{
    namespace
    {
        using testing::HasSubstr;

        Result planModel(const Scenario &scenario, unsigned threads = 1, unsigned seed = 1)
        {
            ProblemOptions options;
            options.threads = threads;
            options.seed = seed;
            return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(300.));
        }

        const std::string FLAT_WORLD =
            "environment: {min: [0, 0], max: [6, 5], obstacles: [{type: box, center: [3, 2], size: [0.3, 1.5]}]}\n";
        const std::string DEEP_WORLD = "environment: {min: [0, 0, 0], max: [5, 4, 3], obstacles: [{type: sphere, "
                                       "center: [2.5, 2, 1.5], size: [0.7]}]}\n";
        const std::string LEVEL_ENDS = "start: [1, 2, 1.5], goal: [4, 2, 1.5, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]";
    }  // namespace

    TEST(ModelScenarios, EveryRobotIsSolvedFromItsModelAndAsABlackBox)
    {
        const Scratch scratch;
        const std::vector<std::string> texts{
            FLAT_WORLD + "robots: [{type: unicycle1_v1, start: [1, 2, 0], goal: [5, 2, 0]}]",
            FLAT_WORLD + "robots: [{type: unicycle1_v2, start: [1, 2, 0], goal: [5, 2, 0]}]",
            FLAT_WORLD + "robots: [{type: unicycle2_v0, start: [0.05, 2, 0], goal: [5, 2, 1, 0, 0]}]",
            FLAT_WORLD + "robots: [{type: car1_v0, hitch_length: 0.6, start: [1, 2], goal: [5, 2, 0, 0]}]",
            FLAT_WORLD + "robots: [{type: quad2d_v0, mass: 0.05, start: [1, 2], goal: [5, 2, 0, 0, 0, 0]}]",
            FLAT_WORLD + "robots: [{type: quad2dpole_v0, start: [1, 2], goal: [5, 2, 0, 3.14, 0, 0, 0, 0]}]",
            FLAT_WORLD + "robots: [{type: acrobot_v0, start: [0], goal: [3.1416, 0, 0, 0]}]",
            DEEP_WORLD + "robots: [{type: quad3d_v0, " + LEVEL_ENDS + "}]",
            DEEP_WORLD + "robots: [{type: quad3d_omplapp, " + LEVEL_ENDS + "}]",
            DEEP_WORLD + "robots: [{type: quadrotor, " + LEVEL_ENDS + "}]",
            DEEP_WORLD + "robots: [{type: blimp, start: [0.8, 2, 1.5], goal: [4.2, 2, 1.5, 0, 0, 0, 0, 0]}]"};
        for (const std::string &text : texts)
        {
            const Scenario scenario = Scenario::load(scratch.write("s.yaml", text));
            const Result result = planModel(scenario);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << text;
            EXPECT_EQ(planModel(scenario, 2).controls, result.controls) << text;

            const BlackBox box(scenario, 0.02);
            box.planner->setSeed(1);
            ASSERT_EQ(box.setup->solve(300.), ompl::base::PlannerStatus::EXACT_SOLUTION) << text;
            EXPECT_TRUE(box.setup->getSolutionPath().check());
            EXPECT_EQ(findFault(scenario, box.result()), std::nullopt) << text;
        }
    }

    TEST(ModelScenarios, DynobenchsRulesApplyUnlessTheFileHasATolerance)
    {
        const Scratch scratch;
        const std::string robot = FLAT_WORLD + "robots: [{type: unicycle1_v0, start: [0.1, 1, 0], goal: [0.2, 1, 0]";
        const Scenario scenario = Scenario::load(scratch.write("s.yaml", robot + "}]"));
        const auto faultAfter = [&](const Scenario &judged, double speed, double duration)
        {
            Result result;
            result.status = Result::Status::Solved;
            result.states = {{0.1, 1., 0.}, {0.1 + speed * duration, 1., 0.}};
            result.controls = {{speed, 0.}};
            result.durations = {duration};
            return findFault(judged, result).value_or("");
        };
        EXPECT_EQ(faultAfter(scenario, 0.36, 0.2), "");
        EXPECT_THAT(faultAfter(scenario, 0.34, 0.2), HasSubstr("does not end at the goal"));
        EXPECT_THAT(faultAfter(scenario, 0.4, 0.25), HasSubstr("whole number of steps"));
        EXPECT_THAT(faultAfter(scenario, -0.4, 0.3), HasSubstr("the edge of the world"));
        EXPECT_THAT(faultAfter(Scenario::load(scratch.write("s.yaml", robot + ", goal_tolerance: 0.1}]")), 0.36, 0.2),
                    HasSubstr("the edge of the world"));
    }

    TEST(ModelScenarios, AFirstPlanAcrossALargeRoomDoesNotDawdle)
    {
        // The straight way takes 20 s at full speed.
        const Scenario scenario = Scenario::parse(
            "environment: {min: [0, 0], max: [14, 12], obstacles: [{type: box, center: [7, 2.25], size: [0.2, 4.5]}, "
            "{type: box, center: [7, 9.75], size: [0.2, 4.5]}]}\n"
            "robots: [{type: car1_v0, start: [2, 2.1, 0, 0], goal: [12, 2.8], goal_tolerance: 0.25}]",
            "room.yaml");
        for (unsigned seed = 1; seed <= 12; ++seed)
        {
            const Result plan = planModel(scenario, 1, seed);
            ASSERT_EQ(plan.status, Result::Status::Solved);
            EXPECT_LT(plan.duration(), 60.) << seed;
        }
    }

    TEST(ModelScenarios, AQuadrotorDoesItsInspectionRound)
    {
        const Scenario scenario = Scenario::load(sourcePath("demos/scenarios/inspection/scenario.yaml"));
        Result result = planModel(scenario);
        EXPECT_EQ(findFault(scenario, result), std::nullopt);
        ASSERT_EQ(result.actions.size(), 6U);
        result.actions[0].at = 0;
        EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("happens outside 'target'"));
    }

    TEST(ModelScenarios, AWallRightAcrossIsAProofAndOneWithAGapIsNot)
    {
        for (const char *type : {"car1_v0", "unicycle2_v0", "quad2d_v0"})
            for (const double length : {5., 2.})
            {
                Scenario scenario = Scenario::parse(
                    FLAT_WORLD + "robots: [{type: " + type + ", start: [1, 2], goal: [5, 2], goal_tolerance: 0.2}]",
                    "s.yaml");
                scenario.world.obstacles.push_back({Shape::box({3., 2.5}, {0.02, length})});
                const Result result = planModel(scenario);
                EXPECT_EQ(result.status, length == 5. ? Result::Status::Unsolvable : Result::Status::Solved) << type;
                EXPECT_EQ(result.reason, length == 5. ? "fixed obstacles cut the robot off from the robot's goal" : "");
            }
    }

    TEST(ModelScenarios, ATaskIsPlannedRoundAPlaceThatIsWalledOff)
    {
        const Scratch scratch;
        scratch.write("d.pddl", "(define (domain d) (:predicates (charged) (at ?p))"
                                " (:action charge :parameters (?p) :effect (and (charged) (at ?p))))");
        const auto planFor = [&](const std::string &goal)
        {
            scratch.write("p.pddl",
                          "(define (problem p) (:domain d) (:objects near far) (:init) (:goal " + goal + "))");
            const Scenario scenario = Scenario::load(scratch.write("s.yaml", R"(
environment:
  min: [0, 0]
  max: [6, 8]
  obstacles: [{type: box, center: [3, 4], size: [0.02, 8]}]
  regions: [{name: near, type: box, center: [3.3, 1.5], size: [0.5, 3]}, {name: far, type: box, center: [2, 7], size: [1, 1]}]
robots: [{type: car1_v0, start: [2, 1.5]}]
task: {domain: d.pddl, problem: p.pddl, actions: {charge: {at: p}}})"));
            const Result result = planModel(scenario);
            if (result.status != Result::Status::Solved)
                return result.reason;
            return findFault(scenario, result).value_or(result.actions.at(0).args.at(0));
        };
        EXPECT_EQ(planFor("(charged)"), "far");
        EXPECT_THAT(planFor("(at near)"), HasSubstr("fixed obstacles cut the robot off from (charge near)"));
    }

    TEST(ModelScenarios, OmplsPlannersGetTheSameContinuousCheck)
    {
        const Scratch scratch;
        for (const char *robot : {"car, wheelbase: 0.1, max_speed: 20, max_accel: 20, size: [0.1, 0.05]",
                                  "unicycle1_v1, max_speed: 9, max_turn_rate: 5, size: [0.1, 0.05]"})
        {
            const Scenario scenario =
                Scenario::load(scratch.write("s.yaml", FLAT_WORLD + "robots: [{type: " + robot +
                                                           ", start: [1, 2], goal: [5, 2], goal_tolerance: 0.8}]"));
            ProblemOptions options;
            options.planner = "control.RRT";
            EXPECT_EQ(
                findFault(
                    scenario,
                    Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(300.))),
                std::nullopt);
        }
    }

    TEST(ModelScenarios, SaysWhatIsWrongAndWhere)
    {
        const Scratch scratch;
        for (const auto &[text, cause] : std::vector<std::pair<std::string, std::string>>{
                 {FLAT_WORLD + "robots: [{type: quad3d_v0, start: [1, 1, 1], goal: [2, 2, 2]}]", ":1: 'min'"},
                 {DEEP_WORLD + "robots: [{type: quad3d_v0, start: [1, 1, 1, 0, 0, 0, 0], goal: [2, 2, 2]}]",
                  ":2: values 4 to 7 must be a unit quaternion"},
                 {DEEP_WORLD + "robots: [{type: quad3d_v0, start: [2.5, 2, 1], goal: [1, 1, 1]}]",
                  ":2: at its start the robot overlaps"},
                 {FLAT_WORLD + "robots: [{type: car1_v0, start: [1, 1, 0, 1], goal: [2, 2]}]",
                  ":2: the start is past one of the robot's limits"},
                 {FLAT_WORLD + "robots: [{type: car2_v0, start: [1, 1], goal: [2, 2]}]",
                  ":2: the robot type 'car2_v0' is not supported"}})
            EXPECT_THAT(errorOf([&, text = text] { Problem::create(Scenario::load(scratch.write("s.yaml", text))); }),
                        HasSubstr(cause));
    }

    TEST(ModelScenarios, DynobenchsOwnProblemsAreSolved)
    {
        const auto folder = dataPath("dynobench");
        if (!folder)
            GTEST_SKIP() << "OMPL_TAMP_TEST_DATA has no dynobench";
        for (const auto &entry : std::filesystem::directory_iterator(*folder))
            if (entry.path().extension() == ".yaml")
            {
                const Scenario scenario = Scenario::load(entry.path());
                EXPECT_EQ(findFault(scenario, planModel(scenario)), std::nullopt) << entry.path();
            }
    }
}  // namespace ompl_tamp::test
