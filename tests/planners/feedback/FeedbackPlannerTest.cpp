#include <tests/planners/feedback/Hall.h>

#include <ompl/base/goals/GoalState.h>
#include <ompl/base/goals/GoalStates.h>
#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/control/PlannerData.h>

#include <thread>

namespace ompl_tamp::test
{
    namespace ob = ompl::base;
    using testing::HasSubstr;

    template <typename Planner>
    class Feedback : public testing::Test
    {
    };

    using FeedbackPlanners = testing::Types<GPRM, GRRT>;
    TYPED_TEST_SUITE(Feedback, FeedbackPlanners);

    TYPED_TEST(Feedback, StatesATrueAndCloseBoundWithAValidNominalPath)
    {
        int tooHigh = 0;
        for (unsigned seed = 1; seed <= 20; ++seed)
        {
            Hall<TypeParam> hall;
            hall.planner->setSeed(seed);
            ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
            EXPECT_GE(hall.planner->getSuccessProbability(), 0.9);
            tooHigh += hall.planner->getSuccessProbability() > 0.95 ? 1 : 0;
            EXPECT_TRUE(hall.setup.getSolutionPath().check());
            EXPECT_TRUE(hall.setup.getGoal()->isSatisfied(hall.setup.getSolutionPath().getStates().back()));
        }
        EXPECT_LE(tooHigh, 3);
    }

    TYPED_TEST(Feedback, ReportsTheBestProbabilityBelowPMinAndResumes)
    {
        Hall<TypeParam> hall(0.4);
        hall.set("threads", "1");
        ASSERT_EQ(hall.solve(100000), Status::APPROXIMATE_SOLUTION);
        EXPECT_FALSE(hall.setup.haveExactSolutionPath());
        EXPECT_NEAR(hall.planner->getSuccessProbability(), 0.57, 0.04);
        EXPECT_THAT(hall.planner->getFailureReason(), HasSubstr("short of p_min = 0.9"));
        hall.set("p_min", "0.5");
        EXPECT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        EXPECT_TRUE(hall.setup.haveExactSolutionPath());
        hall.set("p_min", "0.9");
        EXPECT_EQ(hall.solve(10), Status::APPROXIMATE_SOLUTION);
    }

    TYPED_TEST(Feedback, GoesRoundAThinWallThatOnlyTheValidityCheckerKnows)
    {
        for (const double noise : {0., 0.03})
            for (const double thickness : {0.06, 0.01})
            {
                Hall<TypeParam> hall(0., noise);
                hall.planner->setModel({noise > 0. ? hall.model.propagator : nullptr});
                hall.setup.setStateValidityChecker(
                    [thickness](const ob::State *state)
                    {
                        const Vec2 point = state->as<WheeledStateSpace::StateType>()->getPose().position;
                        return std::abs(point.x - 4.04) > thickness / 2. || point.y > 6.;
                    });
                ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
                Vec2 last{2., 2.};
                for (const ob::State *state : hall.setup.getSolutionPath().getStates())
                {
                    const Vec2 next = state->as<WheeledStateSpace::StateType>()->getPose().position;
                    EXPECT_TRUE((last.x < 4.04) == (next.x < 4.04) || std::max(last.y, next.y) > 6.) << thickness;
                    last = next;
                }
            }
    }

    TYPED_TEST(Feedback, SurvivesBeingStoppedAnywhere)
    {
        Hall<TypeParam> hall;
        unsigned polls = 1;
        while (hall.solve(polls) != Status::EXACT_SOLUTION)
            ASSERT_LT(polls += 1 + polls / 16, 1000000U);
        EXPECT_GT(polls, 100U);
        EXPECT_TRUE(hall.setup.getSolutionPath().check());
    }

    TYPED_TEST(Feedback, SameSeedGivesTheSamePlanOnAnyThreads)
    {
        Hall<TypeParam> one, other;
        one.set("threads", "1");
        other.set("threads", "4");
        other.planner->setModel({other.model.propagator, one.model.occupancy});
        std::thread beside([&] { other.solve(); });
        one.solve();
        beside.join();
        EXPECT_EQ(one.plan(), other.plan());
        one.setup.clear();
        EXPECT_EQ(one.planner->getPolicy(), nullptr);
        one.solve();
        EXPECT_EQ(one.plan(), other.plan());
    }

    TYPED_TEST(Feedback, SolvesAsPublishedAndWithoutNoiseOrVectors)
    {
        Hall<TypeParam> paper, scalar, calm(0., 0.);
        paper.set("paper", "1");
        paper.set("rollouts", "32");
        EXPECT_EQ(paper.solve(), Status::EXACT_SOLUTION);
        scalar.set("vectorize", "0");
        EXPECT_EQ(scalar.solve(), Status::EXACT_SOLUTION);
        calm.set("p_min", "1");
        calm.planner->setModel({});
        EXPECT_EQ(calm.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(calm.planner->getSuccessProbability(), 1.);
    }

    TYPED_TEST(Feedback, KeepsImprovingWithAnObjective)
    {
        Hall<TypeParam> hall(0.);
        hall.planner->setModel({hall.model.propagator});  // with a map, the first route would leave little to improve
        hall.set("threads", "1");
        hall.setup.setOptimizationObjective(std::make_shared<ob::PathLengthOptimizationObjective>(hall.si));
        std::vector<double> costs;
        hall.setup.getProblemDefinition()->setIntermediateSolutionCallback([&](auto *, const auto &, ob::Cost cost)
                                                                           { costs.push_back(cost.value()); });
        ASSERT_EQ(hall.solve(300000), Status::EXACT_SOLUTION);
        ASSERT_GE(costs.size(), 2U);
        EXPECT_TRUE(std::is_sorted(costs.rbegin(), costs.rend()));
        EXPECT_GE(hall.planner->getSuccessProbability(), 0.9);
    }

    TYPED_TEST(Feedback, TakesSeveralStartsAndGoals)
    {
        Hall<TypeParam> hall(1.);
        hall.ask({4., 2.}, {6., 2.});
        hall.setup.addStartState(hall.at({2., 2.}));
        auto goals = std::make_shared<ob::GoalStates>(hall.si);
        for (const Vec2 goal : {Vec2{4., 6.}, Vec2{6., 6.}, Vec2{2., 6.}})
            goals->addState(hall.at(goal));
        goals->setThreshold(0.3);
        hall.setup.setGoal(goals);
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(hall.planner->getPolicy()->getWaypoints().back(), hall.at({2., 6.}));

        hall.ask({6., 6.}, {6., 6.});
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        EXPECT_EQ(hall.setup.getSolutionPath().getStateCount(), 1U);
    }

    TYPED_TEST(Feedback, NoticesAGoalThatWasChangedInPlace)
    {
        Hall<TypeParam> hall(1.);
        const auto goal = std::make_shared<ob::GoalState>(hall.si);
        goal->setState(hall.at({6., 2.}));
        goal->setThreshold(0.5);
        hall.setup.setGoal(goal);
        ASSERT_EQ(hall.solve(2000), Status::TIMEOUT);
        goal->setState(hall.at({2., 6.}));
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);

        // The old path may end in a smaller goal by luck, but its bound says nothing of that.
        goal->setThreshold(goal->distanceGoal(hall.setup.getSolutionPath().getStates().back()) + 1e-9);
        hall.solve(1);
        EXPECT_EQ(hall.planner->getPolicy(), nullptr);
    }

    TYPED_TEST(Feedback, NamesWhatIsWrongWithAProblem)
    {
        struct Unsampled : ob::Goal
        {
            using Goal::Goal;
            using Goal::isSatisfied;

            bool isSatisfied(const ob::State *) const override
            {
                return false;
            }
        };
        Hall<TypeParam> hall;
        hall.ask({4., 2.}, {6., 2.});
        EXPECT_EQ(hall.solve(), Status::INVALID_START);
        EXPECT_EQ(hall.planner->getFailureReason(), "the start is not valid: the robot collides with obstacle 'wall'");
        hall.ask({2., 2.}, {8.2, 2.});
        EXPECT_EQ(hall.solve(), Status::INVALID_GOAL);
        EXPECT_EQ(hall.planner->getFailureReason(), "the goal is not valid: it is out of bounds");
        hall.ask({2., 2.}, {4., 2.});
        EXPECT_EQ(hall.solve(), Status::INVALID_GOAL);
        EXPECT_EQ(hall.planner->getFailureReason(), "the goal is not valid: the robot collides with obstacle 'wall'");
        hall.setup.setGoal(std::make_shared<Unsampled>(hall.si));
        EXPECT_EQ(hall.solve(), Status::UNRECOGNIZED_GOAL_TYPE);

        const auto geometric = std::make_shared<ob::SpaceInformation>(hall.si->getStateSpace());
        TypeParam planner(geometric);
        planner.setProblemDefinition(hall.setup.getProblemDefinition());
        EXPECT_EQ(planner.solve(1.), Status::CRASH);
        EXPECT_THAT(planner.getFailureReason(), HasSubstr("control::SpaceInformation"));
    }

    TYPED_TEST(Feedback, ChecksEveryParameter)
    {
        Hall<TypeParam> hall;
        std::map<std::string, std::string> before, after;
        hall.planner->params().getParams(before);
        for (const auto &[name, value] : before)
        {
            EXPECT_TRUE(hall.set(name, value)) << name;
            for (const char *bad : {"-1", "nan", "0,5", "1e99x"})
                EXPECT_EQ(hall.set(name, bad), name.find("roadmap") != std::string::npos && hall.set(name, "")) << name;
            hall.set(name, value);
        }
        for (const auto &[name, bad] :
             {std::pair("p_min", "1.1"), {"confidence", "1"}, {"neighbours", "0"}, {"rollouts", "0"}})
            EXPECT_FALSE(hall.set(name, bad)) << name;
        hall.planner->params().getParams(after);
        EXPECT_EQ(before, after);
    }

    TYPED_TEST(Feedback, ReportsAnExceptionFromARolloutAndRecovers)
    {
        struct Faulty : StochasticPropagator
        {
            void propagate(const ob::State *state, const ompl::control::Control *control, double duration,
                           Random &random, ob::State *result) const override
            {
                if (++calls == 5000)
                    throw std::runtime_error("the simulator fell over");
                sound->propagate(state, control, duration, random, result);
            }

            StochasticPropagatorPtr sound;
            mutable std::atomic<int> calls{0};
        };
        Hall<TypeParam> hall;
        auto faulty = std::make_shared<Faulty>();
        faulty->sound = hall.model.propagator;
        hall.planner->setModel({faulty, hall.model.occupancy});
        hall.set("threads", "3");
        EXPECT_EQ(hall.solve(), Status::CRASH);
        EXPECT_EQ(hall.planner->getFailureReason(), "the simulator fell over");
        hall.setup.clear();
        EXPECT_EQ(hall.solve(), Status::EXACT_SOLUTION);
    }

    TYPED_TEST(Feedback, GivesPlannerDataWithControls)
    {
        Hall<TypeParam> hall;
        hall.solve();
        ompl::control::PlannerData data(hall.si);
        hall.planner->getPlannerData(data);
        data.decoupleFromPlanner();
        hall.setup.clear();
        EXPECT_EQ(data.numStartVertices(), 1U);
        EXPECT_EQ(data.numGoalVertices(), 1U);
        EXPECT_GE(data.numEdges(), 2U);
        EXPECT_EQ(hall.nodes(), 0U);
    }

    TYPED_TEST(Feedback, ReachesAGoalWhoseCentreIsInContact)
    {
        // The body touches the wall within 0.3 of x = 4, and the edge of the world beyond 7.8.
        for (const Vec2 centre : {Vec2{4.2, 2.}, Vec2{3.85, 2.}, Vec2{7.85, 7.85}})
            for (const double noise : {0., 0.02})
            {
                Hall<TypeParam> hall(0., noise);
                hall.ask({2., 2.}, centre);
                ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION) << centre.x << hall.planner->getFailureReason();
                EXPECT_TRUE(hall.setup.getSolutionPath().check());
                EXPECT_TRUE(hall.setup.getGoal()->isSatisfied(hall.setup.getSolutionPath().getStates().back()));
            }
    }

    TYPED_TEST(Feedback, SlowsAFastRobotForANarrowDoor)
    {
        const PlanarWorld world{{{0., 0.}, {12., 4.}},
                                {{Shape::box({4., 1.7}, {0.1, 3.4})}, {Shape::box({8., 2.3}, {0.1, 3.4})}}};
        const auto si = makeUnicycle(world.bounds, {20., 2.});
        const auto occupancy = std::make_shared<PlanarOccupancy>(si, world, Shape::circle({}, 0.05));
        ompl::control::SimpleSetup setup(si);
        setup.setStateValidityChecker(std::make_shared<OccupancyValidityChecker>(si, occupancy));
        ob::ScopedState<> start(si);
        start = std::vector{1., 1., 0.};
        setup.setStartState(start);
        setup.setGoal(std::make_shared<ArrivalGoal>(si, std::vector{11., 3.}, 0.1));
        const auto planner = std::make_shared<TypeParam>(si, FeedbackModel{{}, occupancy});
        planner->setSeed(1);
        setup.setPlanner(planner);
        ASSERT_EQ(setup.solve(300.), Status::EXACT_SOLUTION);
        EXPECT_TRUE(setup.getSolutionPath().check());
    }

    TYPED_TEST(Feedback, NoticesBoundsThatWereNarrowedSinceTheLastSolve)
    {
        Hall<TypeParam> hall;
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        ob::RealVectorBounds bounds(2);
        bounds.setLow(-0.5);
        bounds.setHigh(0.5);
        hall.si->getControlSpace()->template as<ompl::control::RealVectorControlSpace>()->setBounds(bounds);
        hall.setup.getProblemDefinition()->clearSolutionPaths();
        ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
        for (ompl::control::Control *control : hall.setup.getSolutionPath().getControls())
            ASSERT_LE(std::abs(*hall.si->getControlSpace()->getValueAddressAtIndex(control, 0)), 0.5);
    }

    TYPED_TEST(Feedback, RefusesByNameASamplerThatMindsTheState)
    {
        struct Wary : ompl::control::RealVectorControlUniformSampler
        {
            using RealVectorControlUniformSampler::RealVectorControlUniformSampler;
            using RealVectorControlUniformSampler::sample;

            void sample(ompl::control::Control *control, const ob::State *state) override
            {
                sample(control);
                if (state->as<WheeledStateSpace::StateType>()->getX() > 4.)
                    *space_->getValueAddressAtIndex(control, 0) *= 0.1;
            }
        };
        Hall<TypeParam> hall;
        hall.si->getControlSpace()->setControlSamplerAllocator([](const auto *space)
                                                               { return std::make_shared<Wary>(space); });
        EXPECT_EQ(hall.solve(), Status::CRASH);
        EXPECT_THAT(hall.planner->getFailureReason(), HasSubstr("ControlSampler"));
    }

    TEST(AsPublished, GprmSimulatesEveryEdgeInFull)
    {
        for (const bool paper : {true, false})
        {
            Hall<GPRM> hall;
            hall.planner->setPaper(paper);
            hall.set("rollouts", "16");
            ASSERT_EQ(hall.solve(), Status::EXACT_SOLUTION);
            ob::PlannerData data(hall.si);
            hall.planner->getPlannerData(data);
            // Planner data has only the edges that were simulated. Each node is joined both ways to ten others.
            EXPECT_EQ(data.numEdges() >= 10 * data.numVertices(), paper);
            EXPECT_GE(hall.planner->getRolloutCount(), 16U * data.numEdges());
        }
    }

    TEST(AsPublished, GrrtTriesEveryNodeAsAParentAndNeverRewires)
    {
        for (const bool paper : {true, false})
        {
            Hall<GRRT> hall(0.5);  // so that the tree grows, but never passes the door
            hall.planner->setPaper(paper);
            hall.set("rollouts", "16");
            hall.set("threads", "1");
            for (unsigned polls = 500; hall.nodes() < 60; polls += 100)
                hall.solve(polls);
            ob::PlannerData data(hall.si);
            hall.planner->getPlannerData(data);
            const std::uint64_t landmarks = data.numVertices() - data.numGoalVertices() - 1;
            EXPECT_EQ(hall.planner->getRolloutCount() >= 16 * landmarks * (landmarks - 1) / 2, paper);
            // A parent is older than its child, unless the child has been moved to it.
            for (unsigned from = 0; paper && from < data.numVertices(); ++from)
            {
                std::vector<unsigned> children;
                data.getEdges(from, children);
                for (const unsigned child : children)
                    EXPECT_TRUE(child > from || data.isGoalVertex(child));
            }
        }
    }

    TEST(ArrivalGoal, SuitsAUsersOwnSpaces)
    {
        ob::RealVectorBounds area(2);
        area.setLow(1.);
        area.setHigh(9.);
        const auto poses = std::make_shared<ob::SE2StateSpace>();
        poses->setBounds(area);
        const auto points = std::make_shared<ob::RealVectorStateSpace>(2);
        points->setBounds(area);
        const auto rates = std::make_shared<ob::RealVectorStateSpace>(2);
        rates->setBounds(-0.5, 0.5);
        for (const ob::StateSpacePtr &space : {ob::StateSpacePtr(poses), ob::StateSpacePtr(points), points + rates})
        {
            space->setup();
            const ArrivalGoal goal(std::make_shared<ob::SpaceInformation>(space), {4., 5.}, 0.5);
            EXPECT_EQ(goal.maxSampleCount(), space == poses ? 4U : 1U);
            ob::ScopedState<> state(space);
            for (int i = 0; i < 4; ++i)
            {
                goal.sampleGoal(state.get());
                EXPECT_TRUE(state.satisfiesBounds() && goal.isSatisfied(state.get()));
            }
            state[0] = 4.6;
            EXPECT_NEAR(goal.distanceGoal(state.get()), 0.6, 1e-12);
            EXPECT_FALSE(goal.isSatisfied(state.get()));
        }
        const ArrivalGoal facing(std::make_shared<ob::SpaceInformation>(poses), {4., 5., M_PI}, 0.5);
        ob::ScopedState<> state(poses);
        facing.sampleGoal(state.get());
        EXPECT_TRUE(state.satisfiesBounds());
        state[2] = -3.1;
        EXPECT_TRUE(facing.isSatisfied(state.get()));
    }
}  // namespace ompl_tamp::test
