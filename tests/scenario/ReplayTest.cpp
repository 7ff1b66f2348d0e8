#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <tests/scenario/OneJointArm.h>

namespace ompl_tamp::test
{
    using testing::HasSubstr;

    /** Files of format 1, which every later version must go on reading. */
    class StoredPlan : public testing::Test
    {
    protected:
        std::string fault() const
        {
            return findFault(scenario, plan).value_or("(valid)");
        }

        Scenario scenario{Scenario::load(sourcePath("tests/scenario/samples/scenario-1.yaml"))};
        Result plan{Result::load(sourcePath("tests/scenario/samples/result-1.json"))};
    };

    TEST_F(StoredPlan, OpensWholeAndSurvivesSaving)
    {
        EXPECT_EQ(fault(), "(valid)");
        EXPECT_EQ(plan.planner, "SMAP");
        EXPECT_EQ(plan.actions.at(2).args, (std::vector<std::string>{"parcel", "dock"}));
        EXPECT_EQ(plan.parameters.at("paper"), "0");
        const Simulation runs = Simulation::load(sourcePath("tests/scenario/samples/runs-1.json"));
        EXPECT_EQ(runs.runs.at(0).states, plan.states);
        EXPECT_EQ(findFault(scenario, runs.runs[0]), std::nullopt);

        const Scratch scratch;
        plan.save(scratch.path() / "r.json");
        plan.saveMatrix(scratch.path() / "r.path");
        Trajectory matrix;
        matrix.loadMatrix(scratch.path() / "r.path", 5);
        for (const Trajectory &copy : {matrix, Trajectory(Result::load(scratch.path() / "r.json"))})
        {
            EXPECT_EQ(copy.states, plan.states);
            EXPECT_EQ(copy.controls, plan.controls);
            EXPECT_EQ(copy.durations, plan.durations);
        }
    }

    TEST(Replay, EveryRuleJudgesOneStraightRunByItsClosedForm)
    {
        const Scratch scratch;
        Scenario scenario =
            Scenario::load(scratch.write("line.yaml", "environment: {min: [0, 0], max: [6, 4]}\n"
                                                      "robots: [{type: minitaur, start: [1, 2, 0], goal: [5, 2]}]\n"));
        const Trajectory run{{{1., 2., 0.}, {5., 2., 0.}}, {{0.4, 0.}}, {10.}, {}};
        Random random(1);
        for (int trial = 0; trial < 100; ++trial)
        {
            scenario.world.obstacles.clear();
            double survival = 1.;
            for (int i = 0; i < 4; ++i)
            {
                // Each is clear of the robot's radius of 0.2 m, or inside it, by more than any rule forgives.
                const double gap = random.uniform(0.004, 0.03) * (random.chance(0.3) ? -1. : 1.),
                             probability = random.chance(0.3) ? 1. : random.uniform(0.1, 0.9);
                scenario.world.obstacles.push_back(
                    {Shape::circle({random.uniform(1.5, 4.5), 2.21 + gap}, 0.01), "", UNLIMITED, probability});
                survival *= gap < 0. ? 1. - probability : 1.;
            }
            for (const detail::ReplayRules &rules : {detail::CONTROLLED_RUN, detail::FEEDBACK_RUN, detail::LEGGED_RUN})
                ASSERT_NEAR(detail::replay(scenario, run, rules).survival, survival, 1e-12);
            for (const detail::ReplayRules &rules : {detail::CONTROLLED_PLAN, detail::LEGGED_PLAN})
                ASSERT_EQ(detail::replay(scenario, run, rules).contact, survival < 1.);
            ASSERT_EQ(detail::replay(scenario, run, detail::GEOMETRIC_PATH).contact, survival == 0.);
        }
    }

    TEST(Replay, ErrorsThatAreEachTooSmallToSeeDoNotAddUpToAMotion)
    {
        const Scratch scratch;
        writeOneJointArm(scratch);
        struct Creep
        {
            std::string robot;
            std::size_t value, inputs;  ///< the value that goes from 0 to 0.5, and the size of a control
            double stride;
        };
        const std::string pose = ", start: [0, 0, 0], goal_tolerance: [0.1, 0.1], goal: ";
        const std::vector<Creep> creeps{{"type: car" + pose + "[0, 0, 0.5]", 2, 2, 5e-4},
                                        {"type: car" + pose + "[0, 0.5]", 1, 2, 5e-4},
                                        {"type: unicycle, noise: 0.05" + pose + "[0, 0, 0.5]", 2, 2, 5e-4},
                                        {"type: unicycle2_v0, start: [0, 0], goal: [0, 0, 0, 0.5, 0]", 3, 2, 5e-4},
                                        {"type: urdf, file: arm.urdf, start: [0], goal: [0.5]", 0, 1, 8e-6}};
        for (const Creep &creep : creeps)
        {
            const Scenario scenario = Scenario::load(
                scratch.write("s.yaml", "environment: {min: [-2, -2], max: [2, 2]}\nrobots: [{" + creep.robot + "}]"));
            for (const double duration : {0., 1e-10})
            {
                ompl_tamp::Run run;
                run.states = {scenario.robot.start};
                run.states[0].resize(std::max<std::size_t>(2, run.states[0].size()));
                while (run.states.back()[creep.value] < 0.5)
                {
                    run.states.push_back(run.states.back());
                    run.states.back()[creep.value] += creep.stride;
                    run.controls.emplace_back(creep.inputs, 0.);
                    run.durations.push_back(duration);
                }
                EXPECT_THAT(findFault(scenario, run).value_or(""), HasSubstr("more than their controls explain"))
                    << creep.robot;
            }
        }
    }

    TEST(Replay, ADifferentialBaseDoesNotCreepSideways)
    {
        const Scratch scratch;
        writeOneJointArm(scratch);
        const Scenario scenario = Scenario::load(scratch.write(
            "s.yaml", "environment: {min: [-2, -2], max: [2, 2]}\nrobots: [{type: urdf, file: arm.urdf, base: "
                      "differential, start: [0, 0, 0, 0], goal: [0, 0.9, 0, 0]}]"));
        const Trajectory creep{{{0, 0, 0, 0, 0, 0, 0, 0}, {0, 0.45, 0, 0, 0, 0.009, 0, 0}, {0, 0.9, 0, 0, 0, 0, 0, 0}},
                               {{0, 9e-5, 0, 0}, {0, -9e-5, 0, 0}},
                               {100., 100.},
                               {}};
        EXPECT_THAT(detail::replay(scenario, creep, detail::CONTROLLED_PLAN).fault.value_or(""),
                    HasSubstr("slides sideways"));
    }

    TEST(Replay, AnotherIntegratorsSmallStepsStillPass)
    {
        const Scenario scenario = Scenario::parse("environment: {min: [-3, -3], max: [3, 3]}\n"
                                                  "robots: [{type: unicycle, start: [0, 0, 0], goal: [0, 2]}]",
                                                  "s.yaml");
        Trajectory euler{{{0., 0., 0.}}, {}, {}, {}};
        for (int step = 0; step < 157; ++step)
        {
            const std::vector<double> last = euler.states.back();
            euler.states.push_back(
                {last[0] + 0.02 * std::cos(last[2]), last[1] + 0.02 * std::sin(last[2]), last[2] + 0.02});
            euler.controls.push_back({1., 1.});
            euler.durations.push_back(0.02);
        }
        EXPECT_EQ(detail::replay(scenario, euler, detail::CONTROLLED_PLAN).fault, std::nullopt);
    }

    TEST(Replay, APlanThatStatesNoProbabilityIsHeldToTheScenarios)
    {
        const Scratch scratch;
        writeOneJointArm(scratch);
        const auto verdict = [&](const std::string &planner, const std::string &calm, const std::string &risky)
        {
            ProblemOptions options;
            options.planner = planner;
            Result plan = Problem::create(Scenario::load(scratch.write("calm.yaml", calm)), options)
                              ->solve(ompl::base::timedPlannerTerminationCondition(300.));
            plan.successProbability.reset();
            return findFault(Scenario::load(scratch.write("risky.yaml", risky)), plan).value_or("(valid)");
        };
        // The robot has 3 cm to each side for 3 m.
        const auto corridor = [](const std::string &robot, const std::string &more = "")
        {
            return "environment: {min: [0, 0], max: [8, 4], obstacles: [{type: box, center: [4, 0.885], size: [3, "
                   "1.77]},"
                   " {type: box, center: [4, 3.115], size: [3, 1.77]}]}\nrobots: [{start: [1, 2], goal: [7, 2], "
                   "type: " +
                   robot + "}]\n" + more;
        };
        EXPECT_THAT(verdict("SMAP", corridor("unicycle"), corridor("unicycle, noise: 0.08")),
                    HasSubstr("it states no probability"));
        EXPECT_EQ(verdict("SMAP", corridor("unicycle"), corridor("unicycle, noise: 0.001")), "(valid)");
        EXPECT_THAT(verdict("C3", corridor("minitaur"), corridor("minitaur, noise: 0.5")),
                    HasSubstr("it states no probability"));
        EXPECT_THAT(
            verdict("UncertaintyRoadmap", corridor("disk"), corridor("disk", "sensor: {model: pose, sigma: 0.1}")),
            HasSubstr("it states no probability"));
        EXPECT_THAT(
            verdict("UncertaintyRoadmap", corridor("unicycle"), corridor("unicycle, noise: 0.08", "min_success: 0.9")),
            HasSubstr("under 'noise'"));

        // The ball passes the wall at 1 cm, so it is free with a probability of 0.54 and of 1.
        const auto wall = [](const std::string &sigma)
        {
            return "environment: {obstacles: [{type: box, center: [0.79, 0, 0], size: [0.5, 2, 2], sigma: " + sigma +
                   "}]}\nrobots: [{type: urdf, file: arm.urdf, start: [-1], goal: [1]}]";
        };
        EXPECT_THAT(verdict("SMAP", wall("0"), wall("0.1")), HasSubstr("it states no probability"));
        EXPECT_EQ(verdict("SMAP", wall("0"), wall("0.001")), "(valid)");
    }

    TEST_F(StoredPlan, EachKindOfTamperingIsFound)
    {
        const std::size_t grasp = plan.actions[0].at;
        const std::vector<std::pair<std::function<void()>, std::string>> changes{
            {[&] { plan.states[0][0] += 0.01; }, "does not begin at the start"},
            {[&] { plan.states[5][1] += 0.01; }, "state 4: the control leads 0.01 away"},
            {[&] { plan.controls[3][0] = 1.5; }, "state 3: the control 1.5 is past its limit"},
            {[&] { plan.durations.pop_back(); }, "do not line up"},
            {[&] { plan.states[2].pop_back(); }, "state 2: a car has 5 values"},
            {[&] { plan.actions[0].at = 0; }, "out of reach"},
            {[&] { plan.actions[0].at = grasp - 3; }, "too fast"},
            {[&] { plan.actions[0].name = "place"; }, "precondition"},
            {[&] { plan.actions.erase(plan.actions.begin() + 1); }, "hits obstacle 'door'"},
            {[&] { plan.actions.pop_back(); }, "it ends without (at parcel dock)"},
            {[&] { plan.actions.back().at = plan.states.size(); }, "out of order"},
            {[&] {
                 scenario.world.regions.back().shape = Shape::circle({1., 1.}, 0.5);
             },
             "leaves the object outside 'dock'"},
            {[&] {
                 scenario.robot.goal = {1., 1.};
             },
             "does not end at the goal"},
            {[&] { plan.status = Result::Status::Timeout; }, "not 'solved'"}};
        const Scenario soundScenario = scenario;
        const Result soundPlan = plan;
        for (const auto &[change, message] : changes)
        {
            change();
            EXPECT_THAT(fault(), HasSubstr(message));
            scenario = soundScenario;
            plan = soundPlan;
        }
    }

    TEST_F(StoredPlan, AHiddenObstacleCountsAgainstARunButNotAPlan)
    {
        const std::vector<double> &passed = plan.states[plan.states.size() - 12];
        scenario.world.obstacles.push_back(
            {Shape::circle({passed[0], passed[1]}, 0.002), "nail", UNLIMITED, 1., false});
        EXPECT_EQ(fault(), "(valid)");
        ompl_tamp::Run blind;
        static_cast<Trajectory &>(blind) = plan;
        EXPECT_THAT(findFault(scenario, blind).value_or(""), HasSubstr("hits obstacle 'nail'"));
    }

    TEST(ResultFile, NamesWhatIsWrongWithIt)
    {
        const Scratch scratch;
        const auto refusal = [&](const std::string &text)
        { return errorOf([&] { Result::load(scratch.write("r.json", text)); }); };
        EXPECT_THAT(refusal("{\"format\": 1,\n\"status\": solved}"), HasSubstr("r.json:2: is not valid JSON"));
        EXPECT_THAT(refusal(R"({"format": 2})"), HasSubstr("reads format 1"));
        EXPECT_THAT(refusal("{\"format\": 1, \"status\": \"solved\",\n\"states\": [[1, null]]}"),
                    HasSubstr("r.json:2: 'states' must be a list of lists"));
        EXPECT_THAT(refusal(R"({"format": 1, "status": "solved", "actions": [{"name": "a", "at": -1}]})"),
                    HasSubstr("'at' must be"));
        EXPECT_THAT(refusal(R"({"format": 1, "status": "solved", "success_probability": 90})"),
                    HasSubstr("from 0 to 1"));
        EXPECT_EQ(refusal(R"({"format": 1, "status": "timeout", "reason": "\"[[[[[[[[[[[[[[[[[[[[\\"})"), "(no error)");
        EXPECT_THAT(refusal(std::string(100000, '[')), HasSubstr("nested deeper"));
    }
}  // namespace ompl_tamp::test
