#include <ompl_tamp/scenario/Result.h>
#include <tests/support/CommaLocale.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    namespace
    {
        using testing::HasSubstr;
        const std::string DOORS = sourcePath("demos/scenarios/doors/scenario.yaml");
        const std::string FOG = sourcePath("demos/scenarios/fog/scenario.yaml");
    }  // namespace

    TEST(Program, PlansChecksAndRepeatsItself)
    {
        const Scratch scratch;
        const std::string first = scratch.path() / "a.json", second = scratch.path() / "b.json";
        EXPECT_EQ(runProgram({"plan", DOORS, "--planner", "smap", "--seed", "7", "--out", first, "--path",
                              scratch.path() / "a.path"})
                      .status,
                  0);
        EXPECT_EQ(runProgram({"plan", DOORS, "--seed=7", "--threads", "1", "--out", second}).status, 0);
        EXPECT_EQ(Result::load(first).states, Result::load(second).states);
        EXPECT_EQ(runProgram({"check", DOORS, first}).out, "valid\n");
        EXPECT_THAT(scratch.read("a.path"), testing::StartsWith("0.6 2.5 1.57 0 0 0 0 0\n"));

        const Finished other = runProgram({"check", sourcePath("demos/scenarios/sort/scenario.yaml"), first});
        EXPECT_EQ(other.status, 1);
        EXPECT_THAT(other.out, HasSubstr("invalid: it does not begin at the start"));
    }

    TEST(Program, ChecksItsOwnPathFilesFromEveryPlanner)
    {
        const Scratch scratch;
        const std::string path = scratch.path() / "a.path";
        for (const auto &[demo, planner] : {std::pair("doors", "SMAP"),
                                            {"fog", "GPRM"},
                                            {"fog", "GRRT"},
                                            {"cart", "C3"},
                                            {"misplaced", "UncertaintyRoadmap"}})
        {
            const std::string scenario = sourcePath("demos/scenarios") / demo / "scenario.yaml";
            ASSERT_EQ(runProgram({"plan", scenario, "--planner", planner, "--time", "300", "--path", path}).status, 0);
            EXPECT_EQ(runProgram({"check", scenario, path}).out, "valid\n") << planner;
        }
        for (const char *note : {"# action: {\"name\": 3}", "# table: [[[[[[[1]]]]]]]", "# success_probability: 2"})
            EXPECT_THAT(
                runProgram({"check", FOG, scratch.write("b.path", std::string("1 1 0 # free text\n") + note)}).err,
                HasSubstr("b.path:2: the note"));
    }

    TEST(Program, WritesTheResultWhenThereIsNoPlan)
    {
        const Scratch scratch;
        const Finished run = runProgram({"plan", DOORS, "--planner", "control.RRT", "--time", "0.1", "--out",
                                         scratch.path() / "r.json", "--report", scratch.path() / "r.html"});
        EXPECT_EQ(run.status, 1);
        EXPECT_EQ(Result::load(scratch.path() / "r.json").status, Result::Status::Timeout);
        EXPECT_THAT(scratch.read("r.html"), HasSubstr("\"status\":\"timeout\""));
    }

    TEST(Program, BadUsageExitsWithTwoAndSaysWhy)
    {
        const Scratch scratch;
        const std::string kept = scratch.write("kept.json", "old");
        const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
            {{"plna"}, "did you mean 'plan'?"},
            {{"plan"}, "missing SCENARIO"},
            {{"plan", DOORS, "--sed", "1"}, "did you mean '--seed'?"},
            {{"plan", DOORS, "--time", "-1"}, "--time takes a positive number"},
            {{"plan", DOORS, "--seed", "1.5"}, "--seed takes a whole number"},
            {{"plan", DOORS, "--out", "--optimize"}, "--out"},
            {{"plan", DOORS, "--out", "--optimise"}, "--out needs a value"},
            {{"plan", DOORS, "--seed", "1", "--seed", "2"}, "'--seed' cannot be specified more than once"},
            {{"plan", DOORS, "extra"}, "unexpected argument 'extra'"},
            {{"plan", DOORS, "--set", "papr=1", "--out", kept}, "did you mean 'paper'?"},
            {{"plan", DOORS, "--set", "extensions=0"}, "extensions must be between 1 and"},
            {{"plan", DOORS, "--planner", "control.RRT", "--set", "goal_bias=x"}, "cannot set RRT's goal_bias"},
            {{"plan", DOORS, "--planner", "control.KPIECE1", "--set", "max_close_samples=2.5"}, "a whole number"},
            {{"plan", FOG, "--set", "save_roadmap=/no/such/folder/a"}, "cannot write"},
            {{"plan", DOORS, "--solver", "/no/such/solver {domain} {problem} {plan}"}, "/no/such/solver"},
            {{"plan", DOORS, "--optimize", "--time", "1000", "--out", scratch.path() / "no/r.json"}, "cannot write"},
            {{"plan", kept, "--out", kept}, "would overwrite the input"},
            {{"plan", "gone\x1b[2J.yaml"}, "gone\\x1b[2J.yaml: cannot read"},
            {{"bench", DOORS, "--planners", "SMAP,nope", "--out", scratch.path() / "logs"}, "unknown planner 'nope'"}};
        for (const auto &[words, message] : cases)
        {
            const Finished run = runProgram(words);
            EXPECT_EQ(run.status, 2) << message;
            EXPECT_THAT(run.err, HasSubstr(message));
        }
        EXPECT_EQ(scratch.read("kept.json"), "old");
        EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 1);
    }

    TEST(Program, EveryCommandHasHelpWithAnExample)
    {
        for (const std::string command : {"plan", "simulate", "check", "bench", "pddl"})
        {
            EXPECT_THAT(runProgram({"--help"}).out, HasSubstr("  " + command + " "));
            EXPECT_THAT(runProgram({command, "--help"}).out, HasSubstr("  ompl_tamp " + command + " "));
        }
    }

    TEST(Program, IgnoresADecimalCommaLocale)
    {
        const Scratch scratch;
        const std::string first = scratch.path() / "a.json", second = scratch.path() / "b.json";
        runProgram({"plan", DOORS, "--out", first});
        const CommaLocale locale;
        if (!locale.isAvailable())
            GTEST_SKIP() << "localedef cannot make de_DE; install the package locales";
        EXPECT_THAT(runProgram({"plan", DOORS, "--time", "300.5", "--out", second}).out,
                    testing::ContainsRegex("in [0-9]+\\.[0-9]"));
        EXPECT_EQ(Result::load(first).states, Result::load(second).states);
        EXPECT_EQ(runProgram({"check", DOORS, first}).out, "valid\n");
        EXPECT_THAT(runProgram({"plan", DOORS, "--time", "0,5"}).err, HasSubstr("--time takes"));
        runProgram({"bench", DOORS, "--runs", "1", "--time", "300.5", "--out", scratch.path()});
        EXPECT_THAT(scratch.read("doors-seed1.log"), HasSubstr("\n300.5 seconds per run\n"));
    }
}  // namespace ompl_tamp::test
