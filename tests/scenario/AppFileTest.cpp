
#include <ompl_tamp/scenario/Benchmark.h>
#include <tests/support/Support.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/geometry/Solid.h>
#include <ompl_tamp/scenario/replay/MeshContact.h>
#include <iomanip>

namespace ompl_tamp::test
{
    /** A cuboid as an OBJ file. */
    std::string cuboidObj(double x0, double y0, double x1, double y1, double z0, double z1)
    {
        std::string text;
        for (int i = 0; i < 8; ++i)
            text += "v " + std::to_string((i & 1) != 0 ? x1 : x0) + " " + std::to_string((i & 2) != 0 ? y1 : y0) + " " +
                    std::to_string((i & 4) != 0 ? z1 : z0) + "\n";
        return text + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    }

    class AppFile : public testing::Test
    {
    protected:
        /** A 2 by 1 robot, modelled far from the origin, and a wall across the straight way. */
        Scenario load(const std::string &more)
        {
            scratch.write("robot.obj", cuboidObj(100., 50., 102., 51., 0., 1.));
            scratch.write("wall.obj", cuboidObj(-1., -4., 1., 4., -3., 3.));
            return Scenario::load(scratch.write(
                "p.CFG", "[problem]\nrobot = robot.obj\nworld = wall.obj  # a comment\n"
                         "start.x = -6\nstart.y = 0\nstart.theta = 0\ngoal.x = 6\ngoal.y = 0\nGoal.Theta = 1\n"
                         "volume.min.x = -10\nvolume.min.y = -10\nvolume.max.x = 10\nvolume.max.y = 10\n" +
                             more));
        }

        static Result solve(const Scenario &scenario)
        {
            return Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(300.));
        }

        Scratch scratch;
    };

    TEST_F(AppFile, EachKindOfRobotGoesRoundTheWall)
    {
        const std::string spatial =
            "start.z = 0\ngoal.z = 0\nvolume.min.z = -1\nvolume.max.z = 1\nstart.axis.x = 1\nstart.axis.y = 0\n"
            "start.axis.z = 0\ngoal.axis.x = 0\ngoal.axis.y = 2\ngoal.axis.z = 0\n";
        const std::string level =
            spatial.substr(0, spatial.find("goal.axis")) + "goal.axis.x = 0\ngoal.axis.y = 0\ngoal.axis.z = 1\n";
        for (const std::string &more :
             {std::string(), spatial, std::string("control = kinematic_car"), std::string("control = dynamic_car"),
              "control = quadrotor\n" + level, "control = blimp\n" + level})
        {
            const Scenario scenario = load(more);
            Result result = solve(scenario);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << more;
            EXPECT_TRUE(std::any_of(result.states.begin(), result.states.end(),
                                    [](const auto &state) { return std::abs(state[1]) > 4.4; }));
            EXPECT_EQ(scenario.warnings.size(), more.rfind("control", 0) == 0 ? 1U : 0U);
            result.states = {scenario.robot.start, scenario.robot.goal};
            EXPECT_NE(findFault(scenario, result), std::nullopt);
        }
    }

    TEST_F(AppFile, ItsSectionsDriveABenchmark)
    {
        const Scenario scenario =
            load("[benchmark]\nrun_count=2\ntime_limit=60\n[planner]\nrrt=\nrrt.range=3\nrrt=\nrrt.name=fine\n"
                 "problem.longest_valid_segment_fraction = 0.005\nkpiece=\n");
        ASSERT_EQ(scenario.benchmark.runs, 2U);
        BenchmarkOptions options;
        options.planners = scenario.benchmark.planners;
        options.runs = 2;
        options.time = 60.;
        const BenchmarkReport report = runBenchmark(scenario, options);
        ASSERT_EQ(report.rows.size(), 3U);
        for (const char *part : {"geometric_RRT_range_3\n", "range = 3\n", "geometric_fine\n", "geometric_KPIECE1\n",
                                 "longest_valid_segment_fraction = 0.005"})
            EXPECT_THAT(report.log, testing::HasSubstr(part));
        EXPECT_EQ(report.rows[0].valid, 2U);
    }

    TEST_F(AppFile, ALongBenchmarkKeepsEveryRun)
    {
        BenchmarkOptions options;
        options.planners = {{"geometric.RRTConnect"}};
        options.runs = 53;
        const BenchmarkReport report = runBenchmark(load(""), options);
        EXPECT_EQ(report.rows.at(0).runs, 53U);
        EXPECT_THAT(report.log, testing::ContainsRegex("\n53 runs per planner\n.*\n1 planners\n.*\n53 runs\n"));
    }

    TEST_F(AppFile, NoRunCountMeansAsManyAsFitInTheTime)
    {
        const Scenario scenario = load("[benchmark]\nrun_count=0\n");
        ASSERT_EQ(scenario.benchmark.runs, 0U);
        BenchmarkOptions options;
        options.planners = {{"geometric.RRTConnect"}};
        options.runs = 0;
        for (options.time = 0.2; runBenchmark(scenario, options).rows.at(0).solved < 2;)
            ASSERT_LT(options.time *= 2., 100.);
    }

    TEST_F(AppFile, AnObjectiveIsOptimizedUntilItsThresholdOrTheLimit)
    {
        const auto stopsAt = [&](const std::string &more, double cost)
        {
            const auto problem = Problem::create(load(more), {"geometric.RRTstar", 1, 1, false, {}, "", {}, {}});
            return problem->definition()->getOptimizationObjective()->isSatisfied(ompl::base::Cost(cost));
        };
        EXPECT_TRUE(stopsAt("", 20.));
        EXPECT_FALSE(stopsAt("objective = length", 20.));
        EXPECT_FALSE(stopsAt("objective = max_min_clearance", 20.));
        EXPECT_TRUE(stopsAt("objective = length\nobjective.threshold = 21", 20.));
    }

    TEST_F(AppFile, TakesTheParametersOfOmplsSpacesAndSamplers)
    {
        const Scenario scenario =
            load("control = kinematic_car\npropagation_step_size = 0.05\nmin_control_duration = 2\n"
                 "valid_segment_count_factor = 3\nsampler = gaussian\nstandard_deviation = 0.25\nnr_attempts = 7\n");
        const auto problem = Problem::create(scenario);
        const auto &si = *problem->controlSetup()->getSpaceInformation();
        EXPECT_EQ(si.getPropagationStepSize(), 0.05);
        EXPECT_EQ(si.getMinControlDuration(), 2U);
        EXPECT_EQ(si.getStateSpace()->getValidSegmentCountFactor(), 3U);
        EXPECT_EQ(si.allocValidStateSampler()->params()["standard_deviation"].getValue(), "0.25");
        EXPECT_EQ(si.allocValidStateSampler()->getNrAttempts(), 7U);
        EXPECT_EQ(findFault(scenario, solve(scenario)), std::nullopt);
    }

    TEST_F(AppFile, SixPrintedDigitsPassFarFromTheOrigin)
    {
        scratch.write("robot.obj", cuboidObj(0., 0., 2., 1., 0., 1.));
        scratch.write("wall.obj", cuboidObj(-1., -4., 1., 4., -3., 3.));
        for (const double far : {123.4567891, 4567.891234})
            for (const char *robot : {"", "control = kinematic_car\n", "control = dynamic_car\n"})
            {
                std::ostringstream text;
                text << std::setprecision(12) << "[problem]\nrobot = robot.obj\nworld = wall.obj\n" << robot;
                text << "start.x = " << far << "\nstart.y = " << far << "\nstart.theta = 0.1234567\n";
                text << "goal.x = " << far + 9. << "\ngoal.y = " << far + 2. << "\ngoal.theta = 0\n";
                for (const char *axis : {"x", "y"})
                    text << "volume.min." << axis << " = " << far - 9. << "\nvolume.max." << axis << " = " << far + 19.
                         << "\n";
                const auto file = scratch.write("far.cfg", text.str());
                const auto problem = Problem::create(Scenario::load(file));
                problem->solve(ompl::base::timedPlannerTerminationCondition(300.));
                std::ostringstream printed;
                problem->controlSetup() ? problem->controlSetup()->getSolutionPath().printAsMatrix(printed)
                                        : problem->geometricSetup()->getSolutionPath().printAsMatrix(printed);
                EXPECT_EQ(runProgram({"check", file, scratch.write("far.path", printed.str())}).out, "valid\n")
                    << robot;

                const std::string moved = std::to_string(std::floor(far) + 0.1).substr(0, 6) + printed.str().substr(7);
                EXPECT_EQ(runProgram({"check", file, scratch.write("far.path", moved)}).status, 1) << robot;
            }
    }

    TEST_F(AppFile, APathThatStaysInTheWallIsInvalid)
    {
        Scenario scenario = load("");
        scenario.robot.start = scenario.robot.goal = {1., 0., 0.};
        Result result;
        result.status = Result::Status::Solved;
        result.states = {scenario.robot.start};
        EXPECT_EQ(findFault(scenario, result), "state 0: the robot hits the world's mesh");
    }

    TEST(MeshContact, AgreesWithFclInSpaceAndInOnePlane)
    {
        const Mesh robot = Solid::box({1., 0.4, 0.6}).surface(), world = Solid::cylinder(0.5, 0.6).surface();
        const detail::MeshContact ours(robot, world);
        const Solid moving = Solid::mesh(robot), fixed = Solid::mesh(world);
        Random random(1);
        int contacts = 0;
        for (int i = 0; i < 400; ++i)
        {
            const double tilt = i % 2;
            const Eigen::Isometry3d pose =
                Eigen::Translation3d(random.uniform(-1.3, 1.3), random.uniform(-1.3, 1.3), tilt * random.uniform()) *
                Eigen::AngleAxisd(random.uniform(0., 6.),
                                  Eigen::Vector3d(tilt * random.gaussian(), 0., 1.).normalized());
            contacts += ours.touches(pose) ? 1 : 0;
            EXPECT_EQ(ours.touches(pose), moving.collides(pose, fixed, Eigen::Isometry3d::Identity())) << i;
        }
        EXPECT_GT(contacts, 80);
        EXPECT_LT(contacts, 320);
    }

    TEST_F(AppFile, RefusesByLineAndName)
    {
        const std::vector<std::pair<std::string, std::string>> faults{
            {"control = zeppelin", ":14: the control type 'zeppelin' is not supported"},
            {"control = blimp", ":14: a blimp moves in space"},
            {"treshold = 1", ":14: unknown key 'problem.treshold'; did you mean 'problem.threshold'?"},
            {"threshold = 0,5", "write a decimal point"},
            {"start.x = 1", ":14: 'problem.start.x' is given twice"},
            {"sampler = gausian", "did you mean 'gaussian'?"},
            {"[planner]\nrrtconect=", ":15: there is no geometric planner 'rrtconect'"},
            {"valid_segment_count_factor = 1.5", ":14: 'valid_segment_count_factor' must be a whole number"},
            {"nonsense", ":14: expected [section] or key = value"}};
        for (const auto &fault : faults)
            EXPECT_THAT(errorOf([&] { load(fault.first); }), testing::HasSubstr(fault.second));
    }

    TEST_F(AppFile, OmplAppsOwnPathsAreValidAndItsCarsAreSolved)
    {
        const auto folder = dataPath("omplapp");
        if (!folder)
            GTEST_SKIP() << "OMPL_TAMP_TEST_DATA has no omplapp";
        for (const std::string name : {"BugTrap_planar", "Maze_planar"})
            EXPECT_EQ(runProgram({"check", *folder / (name + ".cfg"), *folder / (name + ".path")}).out, "valid\n");
        for (const char *name : {"BugTrap_dcar.cfg", "Maze_kcar.cfg"})
        {
            const Scenario scenario = Scenario::load(*folder / name);
            EXPECT_EQ(findFault(scenario, solve(scenario)), std::nullopt);
        }
    }
}  // namespace ompl_tamp::test
