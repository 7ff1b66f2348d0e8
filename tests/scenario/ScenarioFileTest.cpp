#include <ompl_tamp/scenario/Problem.h>
#include <tests/support/Support.h>

#include <set>

namespace ompl_tamp::test
{
    namespace
    {
        const std::string PLAIN_SCENARIO = R"(environment:
  min: [0, 0]
  max: [8, 6]
  obstacles:
    - {type: box, center: [4, 1], size: [0.25, 2], name: wall}
    - {type: sphere, center: [2, 4], size: [0.3]}
  objects:
    - {name: a, type: circle, center: [6, 5], radius: 0.2}
robots:
  - {type: car, start: [1, 1], goal: [7, 1]}
)";

        std::string scenarioWith(const std::string &old, const std::string &replacement)
        {
            std::string text = PLAIN_SCENARIO;
            return text.replace(text.find(old), old.size(), replacement);
        }

        std::string refusalOf(const std::string &text)
        {
            const Scratch scratch;
            return errorOf([&] { Problem::create(Scenario::load(scratch.write("s.yaml", text))); });
        }
    }  // namespace

    TEST(ScenarioFile, EachFaultNamesItsLineAndCause)
    {
        const std::vector<std::array<std::string, 3>> faults{
            {"obstacles:", "obstacels:", ":4: unknown key 'obstacels' in 'environment'; did you mean 'obstacles'?"},
            {"center: [4", "centre: [4", ":5: unknown key 'centre'"},
            {"type: box", "tpye: box", ":5: unknown key 'tpye'; did you mean 'type'?"},
            {"[0.25, 2]", "[0,25, 0,25]", ":5: 'size' has '0,25', which looks like a decimal comma"},
            {"[1, 1]", "[1,5, 1]", ":10: 'start' has '1,5', which looks like a decimal comma"},
            {"radius: 0.2", "radius: 0,2", ":8: '0,2' has a decimal comma"},
            {"[0.25, 2]", "[-0.25, 2]", ":5: item 1 of 'size' must be positive"},
            {"[4, 1]", "[.nan, 1]", ":5: item 1 of 'center' must be a finite number"},
            {"name: a", "name: Wall", ":8: the name 'Wall' is used twice"},
            {"max: [8, 6]", "max: [8, 6]\n  max: [9, 6]", ":4: the key 'max' is given twice"},
            {"max: [8, 6]", "max: [8, -6]", ":3: 'max' must be above 'min'"},
            {"type: car", "type: cat", ":10: the robot type 'cat' is not supported; did you mean 'car'?"},
            {"type: car", "type: car, max_steer: 50", ":10: 'max_steer' must be under pi/2"},
            {"[1, 1]", "[4, 1]", ":10: at its start the robot overlaps obstacle 'wall'"},
            {"[1, 1]", "[1, 1, 0, 9]", ":10: the start's speed or steering is past"},
            {"[6, 5]", "[4, 1]", ":8: object 'a' overlaps obstacle 'wall'"},
            {"name: wall", "probability: 1.5", ":5: 'probability' must be a probability"},
            {"name: wall", "while: (shut)", ":5: 'while' needs a 'task'"},
            {", goal: [7, 1]", "", ":10: there is nothing to do"},
            {"sphere, center: [2, 4], size: [0.3]", "polygon, points: [[0, 0], [2, 2], [2, 0], [0, 2]]",
             ":6: the polygon crosses"},
            {"robots:", "planner: SMAPP\nrobots:", ":9: unknown planner 'SMAPP'; did you mean 'SMAP'?"},
            {"  min: [0, 0]", "  map: gone.yaml", ":2: 'map' names 'gone.yaml', but there is no file"},
            {"robots:", "---\nrobots:", ":10: holds a second YAML document"},
            {"[8, 6]", "[8, 6", "is not valid YAML"}};
        ASSERT_EQ(refusalOf(PLAIN_SCENARIO), "(no error)");
        for (const auto &[old, replacement, message] : faults)
            EXPECT_THAT(refusalOf(scenarioWith(old, replacement)),
                        testing::AllOf(testing::HasSubstr("s.yaml:"), testing::HasSubstr(message)));
    }

    TEST(ScenarioFile, ABindingToNothingNamesItsLine)
    {
        Scenario scenario = Scenario::load(sourcePath("demos/scenarios/doors/scenario.yaml"));
        scenario.task->bindings.back().at = "q";
        EXPECT_THAT(errorOf([&] { Problem::create(scenario); }),
                    testing::HasSubstr(":" + std::to_string(scenario.task->bindings.back().line) +
                                       ": 'at' of 'press' must name one of its parameters (p, d)"));
    }

    TEST(ScenarioFile, PosingLeavesTheHostsLogHandlersAlone)
    {
        ompl::msg::OutputHandler *own = ompl::msg::getOutputHandler();
        ompl::msg::noOutputHandler();
        ProblemOptions options;
        options.parameters = {{"paper", "1"}, {"seed", "x"}};
        const Scratch scratch;
        EXPECT_THAT(errorOf([&] { Problem::create(Scenario::load(scratch.write("s.yaml", PLAIN_SCENARIO)), options); }),
                    testing::HasSubstr("seed must be a whole number"));
        ompl::msg::restorePreviousOutputHandler();
        EXPECT_EQ(ompl::msg::getOutputHandler(), own);
    }

    TEST(ScenarioFile, RefusesWhatIsPastItsLimits)
    {
        std::string bomb = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n";
        for (int level = 1; level < 12; ++level)
        {
            bomb += "a" + std::to_string(level) + ": &a" + std::to_string(level) + " [";
            for (int i = 0; i < 10; ++i)
                bomb += "*a" + std::to_string(level - 1) + (i < 9 ? ", " : "]\n");
        }
        using testing::HasSubstr;
        EXPECT_THAT(refusalOf(bomb), HasSubstr("limit of 1000000 values"));
        EXPECT_THAT(refusalOf("a: &a [*a]"), HasSubstr("an alias refers to the value that contains it"));
        EXPECT_THAT(refusalOf(std::string(100000, '[')), HasSubstr("limit of 64 levels"));
        EXPECT_THAT(refusalOf(std::string(17 << 20, ' ')), HasSubstr("limit of 16 MB"));
        EXPECT_THAT(refusalOf(","), HasSubstr("not valid YAML"));
        EXPECT_THAT(refusalOf("# nothing\n"), HasSubstr("is empty"));
    }

    TEST(ScenarioFile, ReadsTheSameHoweverItWasSaved)
    {
        const Scratch scratch;
        std::string windows = "\xef\xbb\xbf# caf\xe9\r\n", wide = "\xff\xfe";
        for (const char c : PLAIN_SCENARIO)
        {
            windows += c == '\n' ? "\r\n" : std::string(1, c);
            wide += {c, '\0'};
        }
        for (const std::string &text : {PLAIN_SCENARIO, windows, wide, scenarioWith("type: box", "<<: &b {type: BOX}"),
                                        scenarioWith("[4, 1]", "[4,1]")})
        {
            const Scenario scenario = Scenario::load(scratch.write("é s.yaml", text));
            EXPECT_EQ(scenario.world.obstacles.at(0).shape.bounds().max.x, 4.125);
            EXPECT_EQ(scenario.world.obstacles.at(1).shape.radius(), 0.3);
            EXPECT_EQ(scenario.robot.start, (std::vector{1., 1., 0., 0., 0.}));
        }
    }

    /** GoogleTest fails a suite that has no parameters. */
    std::set<std::string> demoNames()
    {
        std::set<std::string> names;
        for (const auto &folder : std::filesystem::directory_iterator(sourcePath("demos/scenarios")))
            if (std::filesystem::exists(folder.path() / "scenario.yaml"))
                names.insert(folder.path().filename());
        return names;
    }

    /** Each is a test of its own, since under a sanitizer they take minutes in all. */
    using DemoScenario = testing::TestWithParam<std::string>;

    TEST_P(DemoScenario, IsSolved)
    {
        const Scenario scenario = Scenario::load(sourcePath("demos/scenarios") / GetParam() / "scenario.yaml");
        const Result result = Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(300.));
        EXPECT_EQ(findFault(scenario, result), std::nullopt) << result.reason;
    }

    INSTANTIATE_TEST_SUITE_P(Each, DemoScenario, testing::ValuesIn(demoNames()),
                             [](const auto &demo) { return demo.param; });
}  // namespace ompl_tamp::test
