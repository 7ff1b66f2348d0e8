// What OMPL, and a long-running program, expect of every planner.

#include <ompl_tamp/planners/arm/ArmPlanner.h>
#include <ompl_tamp/planners/c3/C3.h>
#include <ompl_tamp/planners/feedback/GPRM.h>
#include <ompl_tamp/planners/feedback/GRRT.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/planners/uncertainty_roadmap/UncertaintyRoadmap.h>
#include <tests/planners/conformance/Subject.h>
#include <tests/planners/conformance/Yard.h>
#include <tests/support/Support.h>

#include <ompl/base/spaces/SO2StateSpace.h>
#include <ompl/control/PlannerData.h>

#include <malloc.h>

#include <future>

namespace ompl_tamp::test
{
    class Conformance : public testing::TestWithParam<std::string>
    {
    protected:
        void SetUp() override
        {
            ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        }

        /** With a `shutter`, the way round the wall is closed. An arm's yard is the reach of a gantry. */
        static Scenario yard(bool shutter = false, bool known = true)
        {
            if (GetParam() != "ArmPlanner")
            {
                Scenario scenario = yardFor(GetParam());
                if (shutter)
                    scenario.world.obstacles.push_back(
                        {Shape::box({6., 6.}, {1.5, 5.}), "shutter", UNLIMITED, 1., known});
                return scenario;
            }
            const std::string closed = std::string(", {type: box, center: [6, 6, 0], size: [1.5, 5, 1], known: ") +
                                       (known ? "true}" : "false}");
            return Scenario::parse(
                "planner: ArmPlanner\nrobots: [{type: urdf, file: gantry.urdf, start: [2, 2], goal: [10, 2]}]\n"
                "environment: {obstacles: [{type: box, center: [6, 2, 0], size: [1.5, 5, 1]}" +
                    (shutter ? closed : "") + "]}",
                sourcePath("tests/planners/conformance/yard.yaml"));
        }

        Subject subject{yard()};
    };

    struct NeverSatisfied : ob::Goal
    {
        using Goal::Goal;

        bool isSatisfied(const ob::State *) const override
        {
            return false;
        }
    };

    ob::PlannerPtr constructPlanner(const std::string &name, const ob::SpaceInformationPtr &si)
    {
        if (name == "SMAP")
            return std::make_shared<SMAP>(si);
        if (name == "ArmPlanner")
            return std::make_shared<ArmPlanner>(si);
        if (name == "GPRM")
            return std::make_shared<GPRM>(si);
        if (name == "GRRT")
            return std::make_shared<GRRT>(si);
        return name == "C3" ? ob::PlannerPtr(std::make_shared<C3>(si)) : std::make_shared<UncertaintyRoadmap>(si);
    }

    TEST_P(Conformance, SolvesAndSolvesAgain)
    {
        for (int round = 0; round < 2; ++round)
        {
            ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
            EXPECT_TRUE(subject.definition.getSolutionPath()->check());
            EXPECT_EQ(subject.fault(), "none");
            EXPECT_EQ(subject.planner.getFailureReason(), "");
            subject.definition.clearSolutionPaths();
        }
    }

    TEST_P(Conformance, ResumesAfterBeingStoppedAnywhere)
    {
        EXPECT_NE(subject.solveBriefly(0), Status::EXACT_SOLUTION);
        Status status;
        for (int polls = 1; status != Status::EXACT_SOLUTION && polls < 1 << 24; polls += 1 + polls / 2)
        {
            EXPECT_FALSE(subject.definition.hasExactSolution());
            EXPECT_NE(subject.planner.getFailureReason(), "");
            status = subject.solveBriefly(polls);
        }
        EXPECT_EQ(subject.fault(), "none");
    }

    TEST_P(Conformance, ClearForgetsTheSearchAndKeepsTheParameters)
    {
        subject.solve();
        const Result first = subject.result();
        std::map<std::string, std::string> before, after;
        subject.planner.params().getParams(before);
        subject.clear();
        ob::PlannerData data(subject.planner.getSpaceInformation());
        subject.planner.getPlannerData(data);
        EXPECT_EQ(data.numVertices(), 0U);
        subject.planner.params().getParams(after);
        EXPECT_EQ(after, before);
        subject.solve();
        EXPECT_EQ(subject.result().states, first.states);
    }

    TEST_P(Conformance, ClearQueryTakesANewStartAndGoal)
    {
        subject.solve();
        subject.planner.clearQuery();
        subject.definition.clearSolutionPaths();
        subject.setStarts({{10., 6.}});
        subject.setGoals({{2., 6.}});
        ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
        const Table states = subject.result().states;
        EXPECT_EQ(states.front()[0], 10.);
        EXPECT_LT(std::hypot(states.back()[0] - 2., states.back()[1] - 6.), 0.41);
    }

    TEST_P(Conformance, NeverAnswersAReplacedQueryWithTheOldPlan)
    {
        subject.solve();
        subject.definition.clearSolutionPaths();
        subject.scenario.robot.start[1] = 6.;
        subject.setStarts({{2., 6.}});
        ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
        EXPECT_EQ(subject.fault(), "none");

        subject.definition.clearSolutionPaths();
        subject.scenario.robot.goal[1] = 6.;
        subject.setGoals({{10., 6.}});
        ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
        EXPECT_EQ(subject.fault(), "none");
    }

    TEST_P(Conformance, UsesWhicheverStartAndGoalWork)
    {
        subject.setStarts({{6., 2.}, {2., 2.}});
        subject.setGoals({{6., 3.}, {10., 2.}});
        ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
        EXPECT_EQ(subject.fault(), "none");
    }

    TEST_P(Conformance, AStartAtTheGoalIsSolved)
    {
        subject.scenario.robot.start[0] = 10.;
        subject.setStarts({{10., 2.}});
        ASSERT_EQ(subject.solve(), Status::EXACT_SOLUTION) << subject.planner.getFailureReason();
        EXPECT_EQ(subject.fault(), "none");
        EXPECT_LT(subject.definition.getSolutionPath()->length(), 0.2);
    }

    TEST_P(Conformance, AHiddenObstacleChangesNeitherThePlanNorItsCheck)
    {
        const auto plan = [](const Scenario &scenario)
        { return Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(300.)); };
        const Result unaware = plan(yard(true, false));
        EXPECT_EQ(unaware.states, plan(yard()).states);
        EXPECT_EQ(findFault(yard(true, false), unaware), std::nullopt);
        EXPECT_NE(findFault(yard(true, true), unaware), std::nullopt);
    }

    TEST_P(Conformance, AnInvalidStartOrGoalIsNamed)
    {
        // On a map that may be wrong, a place that only looks obstructed is not invalid.
        const Vec2 invalid = GetParam() == "UncertaintyRoadmap" ? Vec2{20., 2.} : Vec2{6., 2.};
        subject.setStarts({invalid});
        EXPECT_EQ(subject.solve(), Status::INVALID_START);
        EXPECT_NE(subject.planner.getFailureReason(), "");
        subject.clear();
        subject.setStarts({{2., 2.}});
        *subject.planner.getSpaceInformation()->getStateSpace()->getValueAddressAtIndex(
            subject.definition.getStartState(0), 1) = std::nan("");
        EXPECT_EQ(subject.solve(), Status::INVALID_START);
        EXPECT_EQ(subject.planner.getFailureReason(), "the start is not valid: it has a value that is not finite");
        subject.clear();
        subject.setStarts({{2., 2.}});
        subject.setGoals({invalid});
        EXPECT_EQ(subject.solve(), Status::INVALID_GOAL);
        EXPECT_NE(subject.planner.getFailureReason(), "");
        EXPECT_FALSE(subject.definition.hasSolution());
    }

    TEST_P(Conformance, AGoalOfAnotherTypeIsNoCrash)
    {
        subject.definition.setGoal(std::make_shared<NeverSatisfied>(subject.planner.getSpaceInformation()));
        // SMAP takes any goal.
        EXPECT_THAT(Status::StatusType(subject.solveBriefly(2000)),
                    testing::AnyOf(Status::UNRECOGNIZED_GOAL_TYPE, Status::TIMEOUT, Status::APPROXIMATE_SOLUTION));
        EXPECT_NE(subject.planner.getFailureReason(), "");
    }

    TEST_P(Conformance, ASpaceOfAnotherTypeGetsAReason)
    {
        ompl::geometric::SimpleSetup setup(std::make_shared<ob::SO2StateSpace>());
        setup.setStateValidityChecker([](const ob::State *) { return true; });
        ob::ScopedState<> from(setup.getStateSpace()), to(from);
        from[0] = 0.;
        to[0] = 1.;
        setup.setStartAndGoalStates(from, to);
        const std::string reason = errorOf(
            [&]
            {
                setup.setPlanner(constructPlanner(GetParam(), setup.getSpaceInformation()));
                if (setup.solve(100.) != Status::EXACT_SOLUTION)
                    throw Error(static_cast<PlannerBase &>(*setup.getPlanner()).getFailureReason());
            });
        if (GetParam() == "UncertaintyRoadmap")  // it takes any space
            EXPECT_EQ(reason, "(no error)");
        else
            EXPECT_THAT(reason, testing::ContainsRegex("Space|space"));
    }

    TEST_P(Conformance, NeverCallsAPartialPlanExact)
    {
        Subject stuck(yard(true));
        EXPECT_NE(stuck.solveBriefly(3000), Status::EXACT_SOLUTION);
        EXPECT_NE(stuck.planner.getFailureReason(), "");
        for (const ob::PlannerSolution &solution : stuck.definition.getSolutions())
            EXPECT_TRUE(solution.approximate_ && solution.difference_ > 1e-9);
    }

    TEST_P(Conformance, GivesItsGraphAsPlannerData)
    {
        subject.solve();
        const auto &si = subject.planner.getSpaceInformation();
        std::vector<std::unique_ptr<ob::PlannerData>> kinds;
        kinds.push_back(std::make_unique<ob::PlannerData>(si));
        if (const auto withControls = std::dynamic_pointer_cast<ompl::control::SpaceInformation>(si))
            kinds.push_back(std::make_unique<ompl::control::PlannerData>(withControls));
        for (const auto &data : kinds)
        {
            subject.planner.getPlannerData(*data);
            ASSERT_EQ(data->numStartVertices(), 1U);
            EXPECT_TRUE(si->equalStates(data->getStartVertex(0).getState(), subject.start.get()));
            EXPECT_GE(data->numGoalVertices(), 1U);
            EXPECT_GE(data->numEdges(), 1U);
            data->decoupleFromPlanner();
        }
    }

    TEST_P(Conformance, EveryParameterIsSetFromTextAndChecked)
    {
        ASSERT_GE(subject.planner.params().size(), 4U);
        for (const auto &[name, parameter] : subject.planner.params().getParams())
        {
            const std::string value = parameter->getValue();
            EXPECT_TRUE(parameter->setValue(value)) << name;
            if (value.empty())  // a file's name
                continue;
            for (const char *bad : {"-1", "nan", "inf", "0,5", "0.5x", "", "1e400"})
                EXPECT_FALSE(parameter->setValue(bad)) << name << " = " << bad;
            EXPECT_EQ(parameter->getValue(), value) << name;
        }
        EXPECT_EQ(subject.solve(), Status::EXACT_SOLUTION);
    }

    TEST_P(Conformance, SurvivesAnExceptionFromACallback)
    {
        int crashes = 0;
        for (const int patience : {0, 1, 3, 10, 40})
        {
            std::atomic<int> calls{0};
            const ob::PlannerTerminationCondition faulty(
                [&] { return calls++ == patience ? throw std::runtime_error("from the user") : false; });
            const Status status = subject.solve(faulty);
            crashes += calls > patience ? 1 : 0;
            EXPECT_EQ(status, calls > patience ? Status::CRASH : Status::EXACT_SOLUTION);
            EXPECT_EQ(subject.planner.getFailureReason(), calls > patience ? "from the user" : "");
            subject.clear();
        }
        EXPECT_GE(crashes, 2);
        subject.solve();
        EXPECT_EQ(subject.fault(), "none");
    }

    TEST_P(Conformance, TheSeedAloneDecidesThePlanOnAnyThreads)
    {
        subject.solve();
        Subject first(subject.scenario, 2), second(subject.scenario, 3);
        auto other = std::async(std::launch::async, [&] { return first.solve(); });
        EXPECT_EQ(second.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(other.get(), Status::EXACT_SOLUTION);
        EXPECT_EQ(first.result().states, subject.result().states);
        EXPECT_EQ(second.result().states, subject.result().states);
        EXPECT_EQ(second.result().successProbability, subject.result().successProbability);
    }

    TEST_P(Conformance, AThousandCyclesDoNotGrowMemory)
    {
        // A sanitizer replaces the allocator that this asks. There, it is LeakSanitizer that judges the cycles.
        const auto cycle = [&](unsigned count)
        {
            for (unsigned i = count; i > 0; --i)
            {
                subject.planner.setSeed(i);
                EXPECT_EQ(subject.solve(), Status::EXACT_SOLUTION);
                subject.clear();
            }
            // The allocator counts its caches of small freed blocks as in use, so they are filled for each reading.
            for (std::size_t size = 24; size <= 1032; size += 16)
                const std::vector<std::vector<char>> blocks(16, std::vector<char>(size));
            return mallinfo2().uordblks + mallinfo2().hblkhd;
        };
        const std::size_t warm = cycle(200);  // until then, buffers that are used again still grow
        EXPECT_LT(cycle(1000), warm + 30000) << "the smallest leak would add 32 bytes a cycle";
    }

    INSTANTIATE_TEST_SUITE_P(All, Conformance, testing::ValuesIn(OUR_PLANNERS),
                             [](const auto &info) { return info.param; });
    INSTANTIATE_TEST_SUITE_P(Arms, Conformance, testing::Values("ArmPlanner"),
                             [](const auto &info) { return info.param; });
}  // namespace ompl_tamp::test
