// A user's whole program: a robot with four mecanum wheels carries a box under noise, with no file.

#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/robots/ModelVehicle.h>
#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/ScenarioOf.h>
#include <ompl_tamp/task/SymbolicGoal.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    /** The controls are the wheels' speeds in rad/s: front left, front right, rear left and rear right. */
    struct Mecanum : RobotModel
    {
        Mecanum()
          : RobotModel({{StatePart::position(2), StatePart::angle("heading")},
                        {{-20., 20.}, {-20., 20.}, {-20., 20.}, {-20., 20.}},
                        {Shape::box({}, {0.5, 0.4})}})
        {
        }

        void rate(const double *x, const double *u, double *rate) const override
        {
            constexpr double RADIUS = 0.05, LEVER = 0.35;
            const double ahead = RADIUS * (u[0] + u[1] + u[2] + u[3]) / 4.;
            const double left = RADIUS * (-u[0] + u[1] + u[2] - u[3]) / 4.;
            rate[0] = ahead * std::cos(x[2]) - left * std::sin(x[2]);
            rate[1] = ahead * std::sin(x[2]) + left * std::cos(x[2]);
            rate[2] = RADIUS * (-u[0] + u[1] - u[2] + u[3]) / (4. * LEVER);
        }
    };

    TEST(AMecanumRobot, CarriesABoxUnderNoiseAndIsCertifiedFromSimpleSetup)
    {
        const auto robot = std::make_shared<Mecanum>();
        const Shape box = Shape::box({2.5, 1.5}, {0.25, 0.25}), dock = Shape::box({7., 1.5}, {1., 1.});
        const PlanarWorld hall{
            {{0., 0.}, {8., 5.}}, {{Shape::box({4.5, 1.5}, {0.3, 3.})}}, {{box, "box"}}, {{dock, "dock"}}};
        const auto task = symbolic::Task::parse(
            R"((define (domain carry) (:constants box dock) (:predicates (held) (delivered))
                 (:action pick :effect (held))
                 (:action place :precondition (held) :effect (and (delivered) (not (held))))))",
            "(define (problem one) (:domain carry) (:init) (:goal (delivered)))");
        const auto world = std::make_shared<PickPlaceWorld>(
            makeVehicle(robot, hall.bounds), robot->description().bodies[0], hall, task,
            PickPlaceRules{{{"pick", {"", "box"}}, {"place", {"", "", "box", "dock"}}}});
        ompl::control::SimpleSetup setup(world->getSpaceInformation());
        setup.setStartState(world->makeState({1., 1., 0.}));
        setup.setGoal(std::make_shared<SymbolicGoal>(world->getSpaceInformation(), world));
        setup.setPlanner(std::make_shared<SMAP>(world->getSpaceInformation()));
        setup.getPlanner()->params().setParam("seed", "1");
        ASSERT_EQ(setup.solve(200.), ompl::base::PlannerStatus::EXACT_SOLUTION);

        Scenario scenario = ompl_tamp::scenarioOf(setup);
        EXPECT_EQ(findFault(scenario, resultOf(setup)), std::nullopt);

        scenario.robot.parameters["noise"] = 0.03;  // of its top rates, 1 m/s and 1 / 0.35 rad/s
        const Result plan = Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(200.));
        ASSERT_GE(plan.successProbability.value_or(0.), 0.9) << plan.reason;
        EXPECT_EQ(findFault(scenario, plan), std::nullopt);
        const Simulation runs = simulate(scenario, plan, {200, 1, 0, {}});
        EXPECT_GE(runs.success(), 0.9);
        const Scratch scratch;
        writeReport(scratch.path() / "runs.html", scenario, plan, &runs);
        EXPECT_THAT(scratch.read("runs.html"), testing::HasSubstr(R"("name":"dock")"));

        // The truth: the user's own noisy robot, which keeps track of the box itself.
        constexpr int TRIALS = 300;
        int delivered = 0;
        Random random(7);
        for (int trial = 0; trial < TRIALS; ++trial)
        {
            PlanExecutor executor(scenario, plan);
            std::vector<double> x{1., 1., 0.};
            Shape load = box;  // in the robot's frame while it is held
            bool held = false, touched = false;
            Command command = executor.step({x});
            for (; command.kind == Command::Kind::Control || command.kind == Command::Kind::Action;
                 command = executor.step({x}))
            {
                const Pose2 pose{{x[0], x[1]}, x[2]};
                if (command.kind == Command::Kind::Action)
                    load = load.placed((held = command.action == "pick") ? relative(pose, {}) : pose);
                else
                    robot->propagate(x.data(), command.control.data(), command.duration);
                for (std::size_t i = 0; i < 3; ++i)
                    x[i] += 0.03 * (i < 2 ? 1. : 1. / 0.35) * std::sqrt(command.duration) * random.gaussian();
                for (const Shape &part : {robot->description().bodies[0].placed(pose), held ? load.placed(pose) : load})
                    touched = touched || part.distance(hall.obstacles[0].shape) <= 0.;
            }
            delivered += command.kind == Command::Kind::Reached && !touched && dock.roomAround(load) >= 0. ? 1 : 0;
        }
        EXPECT_GE(delivered, (*plan.successProbability - 0.03) * TRIALS);  // three deviations of this count
    }
}  // namespace ompl_tamp::test
