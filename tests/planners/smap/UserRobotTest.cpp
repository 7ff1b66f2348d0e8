// SMAP through the C++ interface, on worlds that it knows only through callbacks.

#include <tests/planners/smap/Puck.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/task/PredicateAbstraction.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <tests/support/Support.h>

#include <ompl/control/SimpleSetup.h>

namespace ompl_tamp::test
{
    TEST(SmapOnUserRobots, PlansToAnOrdinaryGoalWithoutTunnelling)
    {
        for (unsigned seed = 1; seed <= 3; ++seed)
            for (const auto &[robot, paper] :
                 {std::pair(makePuck(), true), {makePuck(), false}, {makeCar(YARD), false}})
            {
                UserProblem problem(robot);
                problem.planner->setPaper(paper);
                problem.planner->setSeed(seed);
                EXPECT_TRUE(problem.solve().getActions().empty());
            }
    }

    TEST(SmapOnUserRobots, KeepsToThePreconditionsAndTellsWhenEachActionHappens)
    {
        for (const bool paper : {false, true})
            for (const auto &robot : {makePuck(), makeCar(YARD)})
            {
                UserProblem problem(robot);
                problem.useRooms("(link a b) (link b c)");
                problem.planner->setPaper(paper);
                TaskPath &path = problem.solve();
                ASSERT_EQ(path.getActions().size(), 2U);
                for (const TaskPath::Action &action : path.getActions())
                {
                    const Vec2 room = UserProblem::room(action.atom.args[1]);
                    EXPECT_LT((positionOf(path.getState(action.state)) - room).norm(), 0.6);
                    EXPECT_NEAR(action.time, 0.1 * static_cast<double>(action.state), 1e-9);
                    for (std::size_t i = 0; i < action.state; ++i)
                        EXPECT_GE((positionOf(path.getState(i)) - room).norm(), 0.6);
                }
            }
    }

    TEST(SmapOnUserRobots, DerivesFactsAndReadsNumbersFromTheState)
    {
        // On the way `outside` holds, though it does neither before nor after an action.
        const auto bridge = std::make_shared<PredicateAbstraction>(symbolic::Task::parse(
            "(define (domain d) (:constants a c) (:predicates (in ?r)) (:functions (score))"
            " (:derived (outside) (forall (?r) (not (in ?r)))) (:derived (won) (and (not (outside)) (> score 2)))"
            " (:action go :precondition (in a) :effect (and (in c) (not (in a)) (increase score 2.5))))",
            "(define (problem p) (:domain d) (:init (in a) (= score 0)) (:goal (won)))"));
        const auto isIn = [](const ob::State *state, const auto &args)
        { return (positionOf(state) - UserProblem::room(args[0])).norm() < 0.6; };
        bridge->setPredicate("in", isIn);
        EXPECT_THROW(bridge->setPredicate("won", isIn), std::invalid_argument);
        UserProblem problem(makePuck());
        problem.setup.setGoal(std::make_shared<SymbolicGoal>(problem.si, bridge));
        EXPECT_THAT(errorOf([&] { problem.solve(); }), testing::HasSubstr("call setFunction()"));
        bridge->setFunction("score", [&](const ob::State *state, const auto &)
                            { return isIn(state, std::vector<std::string>{"c"}) ? 2.5 : 0.; });
        problem.planner->clear();
        EXPECT_EQ(problem.solve().getActions().size(), 1U);
    }

    TEST(SmapOnUserRobots, NamesTheGoalThatNoPlanReaches)
    {
        UserProblem problem(makePuck());
        problem.useRooms("(link a b)");
        EXPECT_EQ(problem.setup.solve(60.), STATUS_INFEASIBLE);
        EXPECT_THAT(problem.planner->getFailureReason(), testing::HasSubstr("(in c)"));
    }

    TEST(SmapOnUserRobots, ATargetSamplerLeadsToAPlaceTooSmallToHitAtRandom)
    {
        UserProblem problem(makeCar(YARD));
        const auto bridge = problem.useRooms("(link a c)");
        bridge->setPredicate("in", [](const ob::State *state, const auto &args)
                             { return (positionOf(state) - UserProblem::room(args[0])).norm() < 0.02; });
        bridge->setTargetSampler(
            "GO",
            [](ob::State *state, const auto &args, Random &random) {
                state->as<CarStateSpace::StateType>()->setPose({UserProblem::room(args[1]), random.uniform(-3., 3.)});
            });
        problem.planner->params()["max_iterations"] = 3;
        EXPECT_EQ(problem.solve().getActions().size(), 1U);
    }

    TEST(SmapOnUserRobots, UsesAnActionsOwnGenerator)
    {
        UserProblem problem(makePuck());
        const auto bridge = problem.useRooms("(link a c)");
        problem.planner->setTrajectoryGenerator(
            "go",
            [&](Extension &branch)
            {
                const Vec2 room = UserProblem::room(bridge->getTask()->action(*branch.action()).args[1]);
                oc::Control *velocity = problem.si->allocControl();
                do
                {
                    values(velocity)[0] = room.x - positionOf(branch.state()).x;
                    values(velocity)[1] = room.y - positionOf(branch.state()).y;
                } while (branch.apply(velocity, 1));
                problem.si->freeControl(velocity);
            });
        // Each step closes a tenth of the gap of 2.12, which is under 0.6 after twelve.
        EXPECT_EQ(problem.solve().getControlCount(), 12U);
    }

    TEST(SmapOnUserRobots, AGeneratorCannotBreakTheControlsBounds)
    {
        for (const double speed : {9., UNLIMITED, std::nan("")})
        {
            UserProblem problem(makePuck());
            problem.setup.setGoal(std::make_shared<PoseGoal>(problem.si, std::vector{-1., 0.}, PoseTolerance{0.6}));
            const auto dash = detail::makeControl(*problem.si);
            values(dash.get())[0] = speed;
            values(dash.get())[1] = 0.;
            problem.planner->setTrajectoryGenerator("", [&](Extension &branch) { branch.apply(dash.get(), 10); });
            for (const oc::Control *control : problem.solve().getControls())
                EXPECT_LE(std::abs(values(control)[0]), 2.);
        }
    }

    TEST(SmapOnUserRobots, ImprovesUnderAnObjective)
    {
        for (const auto &robot : {makePuck(), makeCar(YARD)})
        {
            UserProblem problem(robot);
            problem.planner->params()["trajectory_optimization"] = false;
            const double first = problem.solve().length();
            problem.planner->params()["trajectory_optimization"] = true;
            std::vector<double> costs;
            problem.setup.setOptimizationObjective(std::make_shared<DurationObjective>(robot));
            problem.setup.getProblemDefinition()->setIntermediateSolutionCallback(
                [&](const ob::Planner *, const auto &, ob::Cost cost) { costs.push_back(cost.value()); });
            problem.planner->params()["max_iterations"] = robot->getStateDimension() == 2 ? 8 : 120;
            problem.setup.getProblemDefinition()->clearSolutionPaths();
            const double best = problem.solve().length();
            EXPECT_LT(best, 0.97 * first);
            EXPECT_NEAR(best, costs.back(), 1e-6);
            EXPECT_TRUE(std::is_sorted(costs.rbegin(), costs.rend()));
        }
    }

    TEST(SmapOnUserRobots, KeepsItsTreeWithinTheLimit)
    {
        UserProblem problem(makePuck());
        problem.setup.setStateValidityChecker([](const ob::State *state)
                                              { return std::abs(positionOf(state).x) > 0.3; });
        problem.planner->params().setParams({{"max_vertices", "1000"}, {"max_iterations", "300"}});
        EXPECT_EQ(problem.setup.solve(120.), ob::PlannerStatus::APPROXIMATE_SOLUTION);
        EXPECT_TRUE(problem.setup.getSolutionPath().check());
        ob::PlannerData data(problem.si);
        problem.planner->getPlannerData(data);
        EXPECT_LT(data.numVertices(), 1200U);
        EXPECT_THAT(problem.planner->getFailureReason(), testing::HasSubstr("the robot's goal"));
    }
}  // namespace ompl_tamp::test
