// Scenarios that a program makes from its own robot model, or from its SimpleSetup.

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/ModelVehicle.h>
#include <ompl_tamp/robots/PoseGoal.h>
#include <ompl_tamp/robots/RobotType.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/scenario/ScenarioOf.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <tests/scenario/execution/OwnRobot.h>

#include <ompl/control/planners/rrt/RRT.h>

namespace ompl_tamp::test
{
    namespace
    {
        using testing::HasSubstr;

        /** A pose in the plane, whose velocity in its own frame is a function of the controls. */
        struct PlanarBase : RobotModel
        {
            using Kinematics = std::function<std::array<double, 3>(const double *)>;

            PlanarBase(std::vector<ControlRange> controls, Kinematics kinematics)
              : RobotModel({{StatePart::position(2), StatePart::angle("heading")},
                            std::move(controls),
                            {Shape::circle({}, 0.2)}})
              , velocityOf(std::move(kinematics))
            {
            }

            void rate(const double *x, const double *u, double *rate) const override
            {
                const auto [ahead, left, turn] = velocityOf(u);
                rate[0] = ahead * std::cos(x[2]) - left * std::sin(x[2]);
                rate[1] = ahead * std::sin(x[2]) + left * std::cos(x[2]);
                rate[2] = turn;
            }

            Kinematics velocityOf;
        };

        RobotModelPtr planarBase(std::vector<RobotModel::ControlRange> controls, PlanarBase::Kinematics kinematics)
        {
            return std::make_shared<PlanarBase>(std::move(controls), std::move(kinematics));
        }

        /** Two wheels 0.5 m apart, each at up to 1 m/s. */
        RobotModelPtr twoWheels()
        {
            return planarBase({{-1., 1.}, {-1., 1.}},
                              [](const double *u) {
                                  return std::array{(u[0] + u[1]) / 2., 0., (u[1] - u[0]) / 0.5};
                              });
        }

        /** The controls are the turn rate, and the speeds to the left and ahead. */
        RobotModelPtr omniBase()
        {
            return planarBase({{-2., 2.}, {-0.75, 0.75}, {-0.5, 1.}},
                              [](const double *u) {
                                  return std::array{u[2], u[1], u[0]};
                              });
        }

        RobotModelPtr steeredBase()
        {
            return planarBase({{-1., 1.}, {-0.6, 0.6}},
                              [](const double *u) {
                                  return std::array{u[0], 0., 2. * u[0] * std::tan(u[1])};
                              });
        }

        PlanarWorld walledYard()
        {
            return {{{0., 0.}, {8., 6.}},
                    {{Shape::box({4., 1.5}, {0.3, 3.}), "wall"}},
                    {{Shape::box({2.5, 2.}, {0.25, 0.25}), "parcel"}},
                    {{Shape::box({2.5, 2.}, {1., 1.}), "shelf"}, {Shape::box({6.5, 2.}, {1., 1.}), "dock"}}};
        }

        symbolic::TaskPtr parcelTask()
        {
            return symbolic::Task::load(sourcePath("demos/scenarios/sort/domain.pddl"),
                                        sourcePath("demos/scenarios/noisy_gates/problem.pddl"));
        }

        const PickPlaceRules PARCEL_RULES{{{"pick", {"", "o"}}, {"place", {"", "", "o", "p"}}}};

        /** A motion across the yard, to within 0.3 m. */
        ompl::control::SimpleSetup crossingOf(const ompl::control::SpaceInformationPtr &robot,
                                              const PickPlaceRules &rules = {})
        {
            const PickPlaceWorld world(robot, Shape::box({}, {0.5, 0.3}), walledYard(), nullptr, rules);
            ompl::control::SimpleSetup setup(world.getSpaceInformation());
            setup.setStartState(world.makeState({1., 1., 1.5}));
            setup.setGoal(
                std::make_shared<PoseGoal>(world.getSpaceInformation(), std::vector{7., 4.}, PoseTolerance{0.3}));
            return setup;
        }
    }  // namespace

    TEST(AModelAsAVehicle, HasTheLimitsThatItsWheelsAllowAtOnce)
    {
        const auto limitsOf = [](const RobotModelPtr &model)
        {
            const auto si = makeVehicle(model, walledYard().bounds);
            const VehicleLimits limits = static_cast<const Vehicle &>(*si->getStatePropagator()).limits();
            return std::vector{limits.speed, limits.reverseSpeed, limits.turnRate};
        };
        // The outer wheel then runs at 0.5 + 2 * 0.25 m/s.
        EXPECT_THAT(limitsOf(twoWheels()), testing::Pointwise(testing::DoubleNear(1e-9), {0.5, 0.5, 2.}));
        EXPECT_THAT(limitsOf(omniBase()), testing::Pointwise(testing::DoubleNear(1e-9), {1., 0.5, 2.}));
    }

    TEST(AModelAsAVehicle, IsRefusedWithTheReason)
    {
        const auto refusal = [](const RobotModelPtr &model)
        { return errorOf([&] { makeVehicle(model, walledYard().bounds); }); };
        EXPECT_THAT(refusal(steeredBase()), HasSubstr("linear function of its controls"));
        EXPECT_THAT(refusal(makeRobotModel("car1_v0")), HasSubstr("not just x, y and a heading"));
        EXPECT_THAT(refusal(makeRobotModel("unicycle1_v1")), HasSubstr("cannot all be zero"));
        EXPECT_THAT(refusal(planarBase({{-1., 1.}, {-1., 1.}},
                                       [](const double *u) {
                                           return std::array{u[0], u[1], 0.};
                                       })),
                    HasSubstr("turn each way on the spot"));

        const Scenario carrying =
            ompl_tamp::scenarioOf(steeredBase(), walledYard(), {1., 1.}, {}, parcelTask(), PARCEL_RULES);
        EXPECT_THAT(errorOf([&] { Problem::create(carrying); }),
                    testing::AllOf(HasSubstr("cannot carry"), HasSubstr("linear function")));
        Scenario driving = ompl_tamp::scenarioOf(steeredBase(), walledYard(), {1., 1.}, {7., 4.});
        driving.planner = "GPRM";
        EXPECT_THAT(errorOf([&] { Problem::create(driving); }), HasSubstr("linear function"));
    }

    TEST(TheScenarioOfAModel, ServesSmapGprmAndGrrtUnderNoise)
    {
        for (const RobotModelPtr &model : {twoWheels(), omniBase()})
            for (const std::string planner : {"SMAP", "GPRM", "GRRT"})
            {
                SCOPED_TRACE(planner + " with " + std::to_string(model->description().controls.size()) + " controls");
                Scenario scenario = planner == "SMAP" ? ompl_tamp::scenarioOf(model, walledYard(), {1., 1.}, {},
                                                                              parcelTask(), PARCEL_RULES)
                                                      : ompl_tamp::scenarioOf(model, walledYard(), {1., 1.}, {7., 1.});
                scenario.planner = planner;
                scenario.robot.parameters["noise"] = 0.03;
                scenario.robot.positionTolerance = 0.2;
                const Result plan = planOf(scenario, onThreads(1));
                ASSERT_GE(plan.successProbability.value_or(0.), 0.9) << plan.reason;
                EXPECT_EQ(plan.actions.size(), planner == "SMAP" ? 2U : 0U);
                EXPECT_EQ(findFault(scenario, plan), std::nullopt);
                const Simulation runs = simulate(scenario, plan, {200, 1, 0, {}});
                EXPECT_GE(runs.success(), *plan.successProbability - 0.05);
                EXPECT_EQ(findFault(scenario, runs.runs.at(0)), std::nullopt);
            }
    }

    TEST(TheScenarioOfAModel, HasNoiseThatIsAShareOfItsTopRates)
    {
        const RobotModelPtr model = omniBase();
        Scenario scenario = ompl_tamp::scenarioOf(model, walledYard(), {1., 4.5}, {7., 4.5});
        scenario.planner = "GRRT";
        scenario.robot.parameters["noise"] = 0.02;
        scenario.robot.positionTolerance = 0.2;
        double position = 0., heading = 0., time = 0.;
        for (const ompl_tamp::Run &run : simulate(scenario, planOf(scenario, onThreads(1)), {50, 1, 0, {}}).runs)
            for (std::size_t i = 0; i < run.controls.size(); ++i)
            {
                std::vector<double> expected = run.states[i];
                model->propagate(expected.data(), run.controls[i].data(), run.durations[i]);
                position += std::pow(run.states[i + 1][0] - expected[0], 2);
                heading += std::pow(wrapAngle(run.states[i + 1][2] - expected[2]), 2);
                time += run.durations[i];
            }
        EXPECT_NEAR(std::sqrt(position / time), 0.02 * std::hypot(1., 0.75), 0.0015);
        EXPECT_NEAR(std::sqrt(heading / time), 0.02 * 2., 0.0025);
    }

    TEST(TheScenarioOfAModel, NeedsNoVehicleForAMotion)
    {
        Scenario scenario = ompl_tamp::scenarioOf(steeredBase(), walledYard(), {1., 1., 1.5}, {7., 4.});
        scenario.robot.parameters["noise"] = 0.01;
        scenario.robot.positionTolerance = 0.3;
        const Result plan = planOf(scenario, onThreads(1));
        ASSERT_GE(plan.successProbability.value_or(0.), 0.9) << plan.reason;
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        OwnRobot robot(scenario);
        ASSERT_EQ(robot.run(scenario, plan).kind, Command::Kind::Reached);
        EXPECT_LE(std::hypot(robot.now.state[0] - 7., robot.now.state[1] - 4.), 0.3);
    }

    TEST(TheScenarioOfAModel, IsPlannedAgainWithTheLoadInHand)
    {
        Scenario scenario = ompl_tamp::scenarioOf(twoWheels(), walledYard(), {1., 1.}, {}, parcelTask(), PARCEL_RULES);
        scenario.robot.parameters["sensor_range"] = 1.2;
        Obstacle hidden{Shape::box({4.3, 3.7}, {0.3, 1.4}), "hidden"};
        hidden.known = false;
        scenario.world.obstacles.push_back(hidden);
        const ompl_tamp::Run run = simulate(scenario, planOf(scenario)).runs.at(0);
        EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached);
        EXPECT_GE(run.replans, 1U);
        EXPECT_EQ(findFault(scenario, run), std::nullopt);
    }

    TEST(TheScenarioOfASetup, ChecksAndRunsThePathsOfTheBuiltInVehicles)
    {
        const Box2 area = walledYard().bounds;
        CarParameters kinematic{0.4, 1.};
        kinematic.order = 1;
        for (const auto &robot : {makeUnicycle(area, {0.7, 1.}), makeUnicycle(area, {0.7, 1., 2}),
                                  makeCar(area, {0.4, 1.}), makeCar(area, kinematic)})
        {
            ompl::control::SimpleSetup setup = crossingOf(robot);
            setup.setPlanner(std::make_shared<SMAP>(setup.getSpaceInformation()));
            setup.getPlanner()->params().setParam("seed", "3");
            EXPECT_EQ(resultOf(setup).status, Result::Status::Timeout);
            ASSERT_EQ(setup.solve(200.), ompl::base::PlannerStatus::EXACT_SOLUTION);
            Scenario scenario = ompl_tamp::scenarioOf(setup);
            const Result plan = resultOf(setup);
            EXPECT_EQ(plan.seed, 3U);
            EXPECT_EQ(findFault(scenario, plan), std::nullopt);
            EXPECT_EQ(simulate(scenario, plan).success(), 1.);

            const std::vector<double> &middle = plan.states[plan.states.size() / 2];
            scenario.world.obstacles.push_back({Shape::circle({middle[0], middle[1]}, 0.05), "post"});
            EXPECT_THAT(findFault(scenario, plan).value_or(""), HasSubstr("'post'"));
        }
    }

    TEST(TheScenarioOfASetup, HasItsPlannerItsGoalAndTheObjectInHand)
    {
        const PickPlaceWorld world(makeVehicle(twoWheels(), walledYard().bounds), Shape::circle({}, 0.25),
                                   walledYard());
        const auto &si = world.getSpaceInformation();
        ompl::control::SimpleSetup setup(si);
        setup.setStartState(world.makeState({2.1, 2., 0.}, 0));
        const auto goal = std::make_shared<PoseGoal>(si, std::vector{7., 4., 1.}, PoseTolerance{0.1, 0.3});
        goal->setThreshold(0.2);
        setup.setGoal(goal);
        setup.setPlanner(std::make_shared<ompl::control::RRT>(si));
        const Scenario scenario = ompl_tamp::scenarioOf(setup);
        EXPECT_EQ(scenario.planner, "control.RRT");
        EXPECT_EQ(scenario.robot.holding, "parcel");
        EXPECT_EQ(scenario.robot.model()->description().bodies.at(0).radius(), 0.25);
        EXPECT_TRUE(scenario.robot.atGoal({7.19, 4., 1.59}));
        EXPECT_FALSE(scenario.robot.atGoal({7.21, 4., 1.}));
        EXPECT_FALSE(scenario.robot.atGoal({7., 4., 1.61}));
    }

    TEST(TheScenarioOfASetup, RefusesWhatItCannotHold)
    {
        using Setup = ompl::control::SimpleSetup;
        const Box2 area = walledYard().bounds;
        const auto refusal = [](
                                 Setup setup, const std::function<void(Setup &)> &change = [](Setup &) {})
        {
            change(setup);
            return errorOf([&] { ompl_tamp::scenarioOf(setup); });
        };
        const auto crossing = [&] { return crossingOf(makeUnicycle(area)); };
        EXPECT_EQ(refusal(crossing()), "(no error)");
        EXPECT_THAT(refusal(Setup(makeUnicycle(area))), HasSubstr("not a PickPlaceWorld's"));
        EXPECT_THAT(
            refusal(crossing(), [](Setup &setup) { setup.setStateValidityChecker([](const auto *) { return true; }); }),
            HasSubstr("validity checker"));
        EXPECT_THAT(refusal(crossing(), [](Setup &setup) { setup.clearStartStates(); }), HasSubstr("0 starts"));
        EXPECT_THAT(refusal(crossing(),
                            [](Setup &setup) { setup.setGoalState(ompl::base::ScopedState<>(setup.getStateSpace())); }),
                    HasSubstr("not a PoseGoal"));
        EXPECT_THAT(
            refusal(crossing(), [](Setup &setup) { setup.getSpaceInformation()->setPropagationStepSize(0.05); }),
            HasSubstr("step size"));
        EXPECT_THAT(refusal(crossingOf(makeUnicycle(area), {{}, 0.1, 0.2, 0.05})), HasSubstr("margin"));
        EXPECT_THAT(refusal(crossingOf(makeUnicycle(area.grown(-0.5)))), HasSubstr("does not cover"));

        const auto slowed = makeUnicycle(area);
        ompl::base::RealVectorBounds bounds(2);
        bounds.setLow(-0.1);
        bounds.setHigh(0.1);
        slowed->getControlSpace()->as<ompl::control::RealVectorControlSpace>()->setBounds(bounds);
        EXPECT_THAT(refusal(crossingOf(slowed)), HasSubstr("were changed"));
    }
}  // namespace ompl_tamp::test
