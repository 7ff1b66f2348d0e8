// Plans that are written by hand, so that the order of passing is known, and plans of SMAP.

#include <tests/support/Support.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/FleetExecutor.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    namespace
    {
        /** Disks that go straight. Each is a start, a goal, and the steps for which it waits first. */
        struct Straight
        {
            Vec2 from, to;
            int waits;
        };

        /** The type is a unicycle, which goes at 0.5 m/s and stops at once, or a double integrator, which takes three
         * steps to stop. */
        std::pair<Scenario, Result> straightRuns(const std::vector<Straight> &runs, bool stopsAtOnce)
        {
            std::ostringstream text;
            text << "environment: {min: [0, 0], max: [8, 8]}\nrobots:\n";
            for (const auto &[from, to, waits] : runs)
            {
                const std::string rest = stopsAtOnce ? std::to_string((to - from).angle()) : "0, 0";
                text << "  - {type: " << (stopsAtOnce ? "unicycle" : "double_integrator_0") << ", radius: 0.2, start: ["
                     << from.x << ", " << from.y << ", " << rest << "], goal: [" << to.x << ", " << to.y << ", " << rest
                     << "]}\n";
            }
            const Scenario scenario = Scenario::parse(text.str(), "straight.yaml");
            Result plan;
            plan.status = Result::Status::Solved;
            for (const auto &[from, to, waits] : runs)
            {
                const RobotSpec &robot =
                    plan.robots.empty() ? scenario.robot : scenario.otherRobots[plan.robots.size() - 1];
                Trajectory &own = plan.robots.emplace_back(Trajectory{{robot.start}, {}, {}, {}});
                const auto hold = [&](Vec2 control, int steps)
                {
                    own.controls.insert(own.controls.end(), steps, {control.x, control.y});
                    own.durations.resize(own.controls.size(), 0.1);
                };
                const double length = (to - from).norm();
                const int steps = static_cast<int>(std::ceil(length / 0.05));
                const Vec2 velocity = (10. / steps) * (to - from);
                hold({}, waits);
                if (stopsAtOnce)
                    hold({velocity.norm(), 0.}, steps);
                else
                {
                    hold((10. / 3.) * velocity, 3);
                    hold({}, steps - 3);
                    hold((-10. / 3.) * velocity, 3);
                }
                for (const std::vector<double> &control : own.controls)
                {
                    std::vector<double> state = own.states.back();
                    robot.model()->propagate(state.data(), control.data(), 0.1);
                    own.states.push_back(state);
                }
            }
            return {scenario, plan};
        }

        /** The first robot is at the crossing 2 s before the second. */
        const std::vector<Straight> CROSSING{{{1., 3.}, {5., 3.}, 0}, {{3., 1.}, {3., 5.}, 20}};

        /** Each is before the next at one corner of a square. */
        const std::vector<Straight> PINWHEEL{
            {{2., 3.}, {6., 3.}, 0}, {{5., 2.}, {5., 6.}, 0}, {{6., 5.}, {2., 5.}, 0}, {{3., 6.}, {3., 2.}, 0}};

        double leastDistanceIn(const Run &run)
        {
            double least = UNLIMITED;
            for (const Trajectory &a : run.robots)
                for (const Trajectory &b : run.robots)
                    for (std::size_t i = 0; &a != &b && i < a.states.size(); ++i)
                    {
                        const std::vector<double> &other = b.states[std::min(i, b.states.size() - 1)];
                        least = std::min(least, std::hypot(a.states[i][0] - other[0], a.states[i][1] - other[1]));
                    }
            return least;
        }

        SimulationOptions optionsFor(unsigned runs)
        {
            return {runs, 1, 1, {}};
        }
    }  // namespace

    TEST(FleetExecution, TheSecondAtACrossingWaitsHoweverLateTheFirstIs)
    {
        for (const bool stopsAtOnce : {true, false})
        {
            const auto [scenario, plan] = straightRuns(CROSSING, stopsAtOnce);
            FleetExecutor executor(scenario, plan);
            Table states{scenario.robot.start, scenario.otherRobots[0].start};
            std::vector<Command> commands;
            const auto drive = [&, model = scenario.robot.model()](std::size_t firstRobot)
            {
                for (int tick = 0; tick < 300; ++tick)
                {
                    commands = executor.step(states);
                    for (std::size_t robot = firstRobot; robot < 2; ++robot)
                        if (commands[robot].kind == Command::Kind::Control)
                            model->propagate(states[robot].data(), commands[robot].control.data(), 0.1);
                }
            };
            drive(1);
            EXPECT_EQ(commands[1].reason, "it waits for robot 1");
            EXPECT_NEAR(states[1][1], stopsAtOnce ? 2.4 : 1., 0.06);
            drive(0);
            EXPECT_EQ(commands[0].kind, Command::Kind::Reached);
            EXPECT_EQ(commands[1].kind, Command::Kind::Reached);
            EXPECT_NEAR(states[1][1], 5., 1e-3);
        }
    }

    TEST(FleetExecution, StallsCauseNoCollisionAndNoDeadlock)
    {
        for (const bool stopsAtOnce : {true, false})
            for (const std::vector<Straight> &runs : {CROSSING, PINWHEEL})
            {
                const auto [scenario, plan] = straightRuns(runs, stopsAtOnce);
                double longest = 0.;
                for (const ompl_tamp::Run &run : simulateStalls(scenario, plan, 5., optionsFor(20)).runs)
                {
                    EXPECT_EQ(run.outcome, ompl_tamp::Run::Outcome::Reached);
                    EXPECT_GE(leastDistanceIn(run), 0.4);
                    longest = std::max(longest, run.duration());
                }
                EXPECT_GT(longest, plan.duration() + 3.);
            }
    }

    TEST(FleetExecution, FeedbackKeepsDisturbedRobotsOnTheirPaths)
    {
        const auto [scenario, plan] = straightRuns(PINWHEEL, true);
        FleetExecutor executor(scenario, plan);
        Table states;
        for (const Trajectory &own : plan.robots)
            states.push_back(own.states[0]);
        Random random(1);
        for (int tick = 0; tick < 200; ++tick)
        {
            const std::vector<Command> &commands = executor.step(states);
            for (std::size_t robot = 0; robot < states.size(); ++robot)
                if (const Command &command = commands[robot]; command.kind == Command::Kind::Control)
                {
                    // Each is slower than it is told, and pulls to the left.
                    const std::vector<double> real{command.control[0] * random.uniform(0.6, 1.),
                                                   command.control[1] + 0.05 * command.control[0]};
                    scenario.robot.model()->propagate(states[robot].data(), real.data(), 0.1);
                }
        }
        for (const Command &command : executor.step(states))
            EXPECT_EQ(command.kind, Command::Kind::Reached) << command.reason;
    }

    TEST(FleetExecution, StopsAllWhenOneStraysAndRefusesWhatDoesNotFit)
    {
        const auto made = straightRuns(CROSSING, true);
        const Scenario &scenario = made.first;
        FleetExecutor executor(scenario, made.second);
        Table states{scenario.robot.start, scenario.otherRobots[0].start};
        EXPECT_THAT(errorOf([&] { executor.step({states[0]}); }), HasSubstr("each of the 2 robots"));
        EXPECT_THAT(errorOf(
                        [&] {
                            executor.step({states[0], {3., NAN, 0.}});
                        }),
                    HasSubstr("robot 2 must have 3 finite values"));
        EXPECT_THAT(errorOf([&] { executor.step(states, {2}); }), HasSubstr("no robot has the index 2"));
        states[1][0] += 0.06;
        EXPECT_EQ(executor.step(states)[0].kind, Command::Kind::Failed);
        EXPECT_THAT(executor.step(states)[0].reason, HasSubstr("robot 2 has strayed"));

        EXPECT_THAT(errorOf([&] { PlanExecutor(scenario, made.second); }), HasSubstr("FleetExecutor runs several"));
        const Result careless = straightRuns({CROSSING[0], {CROSSING[1].from, CROSSING[1].to, 0}}, true).second;
        EXPECT_THAT(errorOf([&] { FleetExecutor(scenario, careless); }), HasSubstr("robot 1 touches robot 2"));
        ompl_tamp::Run run;
        run.robots = careless.robots;
        EXPECT_THAT(findFault(scenario, run).value_or(""), HasSubstr("robot 1 touches robot 2"));
    }

    TEST(FleetExecution, RefusesRobotsThatCanOnlyMoveInUnison)
    {
        // Each goes to where the next begins, and none can stop on the way.
        const auto made =
            straightRuns({{{2., 2.}, {5., 2.}, 0}, {{5., 2.}, {5., 5.}, 0}, {{5., 5.}, {2., 2.}, 0}}, false);
        EXPECT_THAT(errorOf([&] { FleetExecutor(made.first, made.second); }), HasSubstr("no order was found"));
    }

    TEST(FleetExecution, AnActionWaitsForTheOneThatItDependsOn)
    {
        const Scratch folder;
        folder.write("d.pddl", "(define (domain d) (:predicates (open) (in)) (:action unlock :effect (open))"
                               " (:action enter :precondition (open) :effect (in)))");
        folder.write("p.pddl", "(define (problem p) (:domain d) (:goal (in)))");
        const Scenario scenario = Scenario::load(folder.write("s.yaml", R"(
            environment: {min: [0, 0], max: [8, 8]}
            robots: [{name: a, type: unicycle, start: [1, 1, 0]}, {name: b, type: unicycle, start: [6, 6, 0]}]
            task: {domain: d.pddl, problem: p.pddl, actions: {unlock: {robot: a}, enter: {robot: b}}})"));
        const Result plan = Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(120.));
        FleetExecutor executor(scenario, plan);
        const Table states{{1., 1., 0.}, {6., 6., 0.}};
        EXPECT_EQ(executor.step(states)[0].action, "unlock");
        for (int tick = 0; tick < 5; ++tick)
            EXPECT_EQ(executor.step(states, {0})[1].reason, "it waits for robot 'a'");
        EXPECT_EQ(executor.step(states)[1].action, "enter");
        EXPECT_EQ(executor.step(states)[1].kind, Command::Kind::Reached);
    }

    TEST(FleetExecution, TheProgramSimulatesChecksAndComparesFleets)
    {
        const Scratch folder;
        const std::string scenario = sourcePath("demos/scenarios/orders/scenario.yaml"),
                          plan = folder.path() / "plan.json", runs = folder.path() / "runs.json";
        ASSERT_EQ(runProgram({"plan", scenario, "--out", plan, "--time", "120"}).status, 0);
        EXPECT_THAT(runProgram({"plan", scenario, "--path", folder.path() / "plan.path", "--time", "120"}).err,
                    HasSubstr("holds one robot"));
        EXPECT_THAT(runProgram({"simulate", scenario, plan}).out, HasSubstr("1 reached"));
        EXPECT_THAT(runProgram({"simulate", scenario, plan, "--stall", "5", "--runs", "3", "--out", runs, "--report",
                                folder.path() / "runs.html"})
                        .out,
                    HasSubstr("3 reached"));
        EXPECT_GT(Simulation::load(runs).runs[0].figures["stalled_seconds"], 0.);
        EXPECT_EQ(runProgram({"check", scenario, runs}).out, "valid\n");
        EXPECT_THAT(runProgram({"bench", scenario, "--runs", "2", "--time", "120", "--out", folder.path()}).out,
                    HasSubstr("2 of 2 solved, 2 valid"));
        EXPECT_THAT(folder.read("orders-seed1.log"), HasSubstr("sum of durations REAL"));
    }
}  // namespace ompl_tamp::test
