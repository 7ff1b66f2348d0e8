#include "OwnRobot.h"

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/scenario/Benchmark.h>

namespace ompl_tamp::test
{
    namespace
    {
        using testing::HasSubstr;

        /** A wall with one gate, which `gate` may fill. */
        Scenario gated(const std::string &planner, const std::string &robot, double width, const std::string &gate = "")
        {
            const std::string length = std::to_string(4. - width);
            return scenarioOf(
                "planner: " + planner +
                "\nenvironment: {min: [0, 0], max: [5, 4], obstacles: [{type: box, center: [2.5, 0], size: [1, " +
                length + "]}, {type: box, center: [2.5, 4], size: [1, " + length + "]}" + gate +
                "]}\nrobots: [{start: [1, 2, 0], goal: [4, 2], goal_tolerance: 0.3, " + robot + "}]");
        }

        /** Two runs of the scenario's planner. */
        BenchmarkReport::Row benchmarked(const Scenario &scenario, double seconds)
        {
            return runBenchmark(scenario, {{{scenario.planner}}, 2, seconds, 4096., false, 10, {}}).rows.at(0);
        }

        /** The share of fresh runs that pass the independent replay. */
        double replayedSuccess(const Scenario &scenario, const Result &plan, unsigned runs)
        {
            double sum = 0.;
            for (const ompl_tamp::Run &run : simulate(scenario, plan, {runs, 99, 0, {}}).runs)
            {
                const auto fault = findFault(scenario, run);
                EXPECT_TRUE(!fault || run.outcome != ompl_tamp::Run::Outcome::Reached) << fault.value_or("");
                sum += fault ? 0. : run.survival;
            }
            return sum / runs;
        }
    }  // namespace

    TEST(CertifiedTask, EightActionsGoAsWellAsIsClaimed)
    {
        const Scenario scenario = demoScenario("noisy_sort");
        const Result plan = planOf(scenario);
        ASSERT_EQ(plan.status, Result::Status::Solved);
        EXPECT_EQ(plan.actions.size(), 8U);
        EXPECT_GE(plan.successProbability.value_or(0.), 0.95);
        EXPECT_GE(replayedSuccess(scenario, plan, 100), 0.92);
    }

    TEST(CertifiedTask, StrongNoiseSeldomPushesTheRobotIntoWhatItGraspsOrHasLetGo)
    {
        // A step's noise is then a quarter of the reach. Standing by a released object would cost a tenth of the runs.
        Scenario scenario = demoScenario("noisy_sort");
        scenario.robot.parameters["noise"] = 0.08;
        scenario.minSuccess = 0.5;
        EXPECT_GE(replayedSuccess(scenario, planOf(scenario), 150), 0.98);
    }

    TEST(CertifiedTask, EveryWheeledRobotMayBeNoisy)
    {
        for (const std::string type : {"kinematic_car, max_speed: 1", "dynamic_car", "unicycle1_v0", "unicycle1_v1",
                                       "unicycle1_v2", "unicycle2_v0", "car1_v0"})
        {
            const Scenario scenario = gated("SMAP", "noise: 0.02, type: " + type, 1.);
            const Result plan = planOf(scenario);
            EXPECT_GE(plan.successProbability.value_or(0.), 0.9) << type;
            EXPECT_GE(replayedSuccess(scenario, plan, 20), 0.85) << type;
        }
    }

    TEST(CertifiedTask, NoMarginRoundsAnOpenStartIntoContact)
    {
        Random random(1);
        for (const std::string type : {"car", "unicycle", "car1_v0"})
        {
            Scenario scenario = Scenario::parse("{environment: {min: [-5, -5], max: [5, 5]}, robots: [{type: " + type +
                                                    ", start: [0, 0, 0], goal: [1, 0], goal_tolerance: [0.1]}]}",
                                                "open.yaml");
            for (int i = 0; i < 100; ++i)
            {
                scenario.margin = random.uniform(0., 1.5);
                const auto problem = Problem::create(scenario, {});
                EXPECT_TRUE(problem->planner()->getSpaceInformation()->isValid(problem->definition()->getStartState(0)))
                    << type << ", " << *scenario.margin;
            }
        }
    }

    TEST(CertifiedTask, RiskChoosesTheWideGateAndTheThreadsDoNotMatter)
    {
        Scenario scenario = demoScenario("noisy_gates");
        const auto highest = [](const Result &plan)
        {
            return (*std::max_element(plan.states.begin(), plan.states.end(),
                                      [](const auto &a, const auto &b) { return a[1] < b[1]; }))[1];
        };
        const Result one = planOf(scenario, onThreads(1)), many = planOf(scenario, onThreads(3));
        EXPECT_GT(highest(one), 6.);
        EXPECT_EQ(one.states, many.states);
        EXPECT_EQ(one.successProbability, many.successProbability);
        scenario.robot.parameters["noise"] = 0.;
        EXPECT_LT(highest(planOf(scenario)), 3.);
    }

    TEST(CertifiedTask, AGambleIsNotSolvedAndAFalseClaimIsFound)
    {
        for (const auto &[planner, robot] :
             {std::pair("SMAP", "type: unicycle, noise: 0.1"), {"C3", "type: minitaur, noise: 0.13"}})
        {
            Scenario scenario = gated(planner, robot, 0.6);
            scenario.minSuccess = 0.99;
            const Result refused = planOf(scenario, onThreads(1), 20000);
            EXPECT_EQ(refused.status, Result::Status::Timeout) << planner;
            EXPECT_THAT(refused.reason, HasSubstr("min_success of 0.99")) << planner;

            scenario.minSuccess = 0.05;
            Result plan = planOf(scenario);
            ASSERT_EQ(plan.status, Result::Status::Solved) << planner;
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << planner;
            EXPECT_GT(replayedSuccess(scenario, plan, 100), plan.successProbability.value_or(1.) - 0.1) << planner;
            plan.successProbability = 0.9999;
            EXPECT_THAT(findFault(scenario, plan).value_or(""), HasSubstr("fresh runs give")) << planner;
        }
    }

    TEST(CertifiedTask, ABareSetupAndABenchmarkAreHeldToMinSuccess)
    {
        using Status = ompl::base::PlannerStatus;
        const std::string door = ", {type: box, center: [2.5, 2], size: [0.2, 3], probability: 0.04}";
        for (const auto &[planner, robot] : {std::pair("SMAP", "type: unicycle, noise: 0.02"),
                                             {"C3", "type: minitaur"},
                                             {"control.RRT", "type: unicycle"}})
            for (const double wanted : {0.8, 0.97})
            {
                Scenario scenario = gated(planner, robot, 3., door);
                scenario.minSuccess = wanted;
                const bool solvable = wanted < 0.96;
                auto problem = Problem::create(scenario);
                const auto control = problem->controlSetup();
                const auto geometric = problem->geometricSetup();
                const auto definition = problem->definition();
                problem.reset();  // the setup is enough
                unsigned polls = solvable ? UINT32_MAX : 3000;
                const ompl::base::PlannerTerminationCondition ptc([&] { return polls == 0 || --polls == 0; });
                EXPECT_EQ((control ? control->solve(ptc) : geometric->solve(ptc)) == Status::EXACT_SOLUTION, solvable)
                    << planner;
                ASSERT_EQ(definition->hasSolution(), solvable) << planner;
                EXPECT_TRUE(!solvable || definition->getSolutionPath()->check()) << planner;

                const BenchmarkReport::Row row = benchmarked(scenario, solvable ? 300. : 0.05);
                EXPECT_EQ(row.solved, solvable ? 2U : 0U) << planner;
                EXPECT_EQ(row.valid, row.solved) << planner;
            }

        Scenario gamble = gated("SMAP", "type: unicycle, noise: 0.1", 0.6);
        gamble.minSuccess = 0.99;
        EXPECT_EQ(benchmarked(gamble, 0.1).solved, 0U);
    }

    TEST(CertifiedTask, ASetupKeepsItsParametersAndAChangedQueryHasNoCertificate)
    {
        const auto problem = Problem::create(gated("SMAP", "type: unicycle, noise: 0.02", 3.));
        const ompl::base::PlannerTerminationCondition never = ompl::base::plannerNonTerminatingCondition();
        ASSERT_NE(std::dynamic_pointer_cast<SMAP>(problem->planner()), nullptr);
        problem->planner()->params().setParam("extensions", "7");
        EXPECT_EQ(problem->solve(never).parameters.at("extensions"), "7");

        ompl::control::SimpleSetup &setup = *problem->controlSetup();
        ompl::base::ScopedState<> start(setup.getStateSpace(), problem->definition()->getStartState(0));
        start[1] += 0.5;
        setup.setStartState(start);
        EXPECT_EQ(setup.solve(never), ompl::base::PlannerStatus::APPROXIMATE_SOLUTION);
        EXPECT_FALSE(setup.haveExactSolutionPath());
        EXPECT_TRUE(setup.getSpaceInformation()->equalStates(setup.getSolutionPath().getState(0), start.get()));
    }

    TEST(CertifiedTask, ADoubtfulGateIsTakenOnlyAtItsPrice)
    {
        for (const auto &[planner, robot] :
             {std::pair("SMAP", "type: car"), {"SMAP", "type: car1_v0"}, {"C3", "type: minitaur"}})
        {
            Scenario scenario =
                gated(planner, robot, 1.5, ", {type: box, center: [2.5, 2], size: [0.2, 1.5], probability: 0.04}");
            Result plan = planOf(scenario);
            EXPECT_NEAR(plan.successProbability.value_or(0.), 0.96, 1e-9) << planner;
            EXPECT_EQ(findFault(scenario, plan), std::nullopt) << planner;
            EXPECT_NEAR(replayedSuccess(scenario, plan, 1), 0.96, 1e-9) << planner;
            plan.successProbability = 0.97;
            EXPECT_NE(findFault(scenario, plan), std::nullopt) << planner;

            scenario.minSuccess = 0.97;
            EXPECT_EQ(planOf(scenario).status, Result::Status::Unsolvable) << planner;
            scenario.world.obstacles[2].shape = Shape::circle({3.5, 2.5}, 0.1);
            EXPECT_EQ(planOf(scenario).successProbability, 1.) << planner;
        }
    }

    TEST(CertifiedTask, EndsByItselfWhereMoreTimeCannotHelp)
    {
        Scenario scenario = demoScenario("noisy_sort");
        const auto unhurried = [&](const ProblemOptions &options)
        { return Problem::create(scenario, options)->solve(ompl::base::plannerNonTerminatingCondition()); };
        scenario.minSuccess = 1.;
        EXPECT_THAT(unhurried({}).reason, HasSubstr("does not show the min_success of 1"));
        EXPECT_EQ(unhurried(onThreads(1, {{"max_iterations", "1"}})).status, Result::Status::Timeout);
    }

    TEST(CertifiedTask, ASensorIsRefusedByName)
    {
        for (const char *planner : {"SMAP", "C3"})
        {
            Scenario scenario = gated(planner, "type: minitaur", 1.);
            scenario.sensor = SensorSpec{"pose", 0., 0.1};
            EXPECT_THAT(errorOf([&] { planOf(scenario); }), HasSubstr("cannot plan with 'sensor'"));
        }
    }

    TEST(LeggedRun, KeepsClearOfWhatItHasSetDown)
    {
        Scenario scenario = demoScenario("noisy_shuffle");
        scenario.margin = 0.;  // a plan as it comes, with no certificate to choose it
        const Result plan = planOf(scenario, onThreads(0, {{"margin", "0.1"}}));
        EXPECT_EQ(replayedSuccess(scenario, plan, 12), 1.);
    }

    TEST(LeggedRun, DoesNotSwingALoadThatItPullsIntoWhatItPasses)
    {
        // The line passes a box at just the margin. Without a use of the open side, a quarter of the runs hit it.
        const Scenario scenario = scenarioOf(R"(
environment:
  min: [0, 0]
  max: [7, 4]
  objects:
    - {name: load, type: box, center: [0.55, 2], size: [0.4, 0.4], goal: [5.05, 2], goal_tolerance: 0.25}
    - {name: other, type: box, center: [3.5, 2.51], size: [0.4, 0.4]}
robots: [{type: minitaur, start: [1, 2, 3.14159265], holding: load, noise: 0.09}])");
        Result plan;
        plan.status = Result::Status::Solved;
        plan.planner = "C3";
        plan.parameters["margin"] = "0.1";
        plan.states = {{1., 2., M_PI}, {5.5, 2., M_PI}, {5.7, 2., M_PI}};
        plan.actions = {{"push", {"load"}, 0}, {"release", {"load"}, 1}};
        EXPECT_GE(replayedSuccess(scenario, plan, 60), 0.95);
    }

    TEST(LeggedRun, MayBeginWithAnObjectInHand)
    {
        const Scenario scenario = scenarioOf(R"(
environment: {min: [0, 0], max: [6, 4], objects: [{name: box, type: box, center: [1.45, 2], size: [0.4, 0.4], goal: [4, 3]}]}
robots: [{type: minitaur, start: [1, 2, 0], holding: box}])");
        const Result plan = planOf(scenario);
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        const ompl_tamp::Run run = simulate(scenario, plan).runs.at(0);
        EXPECT_EQ(findFault(scenario, run), std::nullopt);
        EXPECT_EQ(run.actions.at(0).name, "release");
    }

    TEST(LeggedRun, AShortSightSlowsItOrIsRefused)
    {
        const std::string post = ", {type: circle, center: [2.5, 2.05], radius: 0.2, known: false}";
        const Scenario scenario = gated("C3", "type: minitaur, sensor_range: 0.27", 3., post);
        const ompl_tamp::Run run = simulate(scenario, planOf(scenario)).runs.at(0);
        EXPECT_EQ(findFault(scenario, run), std::nullopt);
        for (const std::vector<double> &control : run.controls)
            ASSERT_LT(std::abs(control[0]), 0.15);
        EXPECT_THAT(errorOf([&] { planOf(gated("C3", "type: minitaur, sensor_range: 0.2", 3., post)); }),
                    HasSubstr("'sensor_range' of 0.2 m is too short"));
    }

    TEST(LeggedRun, AsPublishedThePulledBackLawCrossesThePapersWorlds)
    {
        for (const char *name : {"doorways", "hallway", "hallway_blocked"})
        {
            const Scenario scenario = demoScenario(name);
            const ompl_tamp::Run run = simulate(scenario, planOf(scenario, onThreads(0, {{"paper", "1"}}))).runs.at(0);
            EXPECT_EQ(findFault(scenario, run), std::nullopt) << name;
            EXPECT_EQ(run.figures.at("subgoal_share"), 0.) << name;
            EXPECT_GT(run.figures.at("pulled_back_share"), 0.05) << name;
        }
    }
}  // namespace ompl_tamp::test
