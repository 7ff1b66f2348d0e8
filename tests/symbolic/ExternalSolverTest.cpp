#include <ompl_tamp/symbolic/ExternalSolver.h>
#include <tests/symbolic/BruteForce.h>
#include <tests/symbolic/RandomTask.h>

#include <fstream>
#include <thread>

namespace ompl_tamp::test
{
    using namespace symbolic;
    using testing::HasSubstr;

    namespace
    {
        /** Compares a real program with brute force, on queries that do reach it. */
        void checkProgram(Solver &solver, int count, bool stripsOnly, Effort effort,
                          std::optional<Outcome> hopeless = std::nullopt)
        {
            for (int seed = 0, checked = 0; checked < count; ++seed)
            {
                SCOPED_TRACE(seed);
                Random random(seed);
                const bool conditional = !stripsOnly && effort != Effort::Optimal && seed % 2 == 0;
                const TaskPtr task = checked % 3 == 0 ? sortingTask(3, 1).parse()
                                                      : RandomTask(random, conditional, !stripsOnly).pddl.parse();
                Query query = randomQuery(*task, random);
                query.effort = effort;
                if (!task->isGoal(query.state) && expectRight(solver, task, query, hopeless))
                    ++checked;
            }
            const TaskPtr odd = slidingTask(2, 2, Random(), false).parse();
            EXPECT_EQ(solver.solve(odd, {odd->initialState()}).outcome, hopeless.value_or(Outcome::Unsolvable));
        }

        SolverPtr installedSolver(const std::string &name)
        {
            return errorOf([&] { makeSolver(name); }) == "(no error)" ? makeSolver(name) : nullptr;
        }

        bool isRunning(const std::string &process)
        {
            std::string number, name, state;
            std::ifstream("/proc/" + process + "/stat") >> number >> name >> state;
            return !state.empty() && state != "Z" && state != "X";
        }
    }  // namespace

    TEST(ExternalSolver, WorksThroughOurOwnProgram)
    {
        ExternalSolver solver(
            {"ours", {programPath(), "pddl", "{domain}", "{problem}", "--out={plan}", "--effort=optimal"}});
        checkProgram(solver, 30, false, Effort::Fast, Outcome::GaveUp);
        checkProgram(solver, 20, false, Effort::Optimal, Outcome::GaveUp);
    }

    TEST(ExternalSolver, WorksThroughFastDownward)
    {
        const SolverPtr solver = installedSolver("fast-downward");
        if (!solver)
            GTEST_SKIP() << "Fast Downward is not on PATH";
        checkProgram(*solver, 6, false, Effort::Short);
        checkProgram(*solver, 3, false, Effort::Optimal);
    }

    TEST(ExternalSolver, WorksThroughPyperplan)
    {
        const SolverPtr solver = installedSolver("pyperplan");
        if (!solver)
            GTEST_SKIP() << "pyperplan is not on PATH";
        checkProgram(*solver, 9, true, Effort::Fast);
        const TaskPtr task = sortingTask(3).parse();
        expectRight(*solver, task, {task->initialState(), {}, {}, Effort::Optimal});
    }

    TEST(ExternalSolver, ExplainsABadName)
    {
        EXPECT_THAT(errorOf([] { makeSolver("fast-downwrd"); }), HasSubstr("did you mean 'fast-downward'"));
        EXPECT_THAT(errorOf([] { makeSolver("pyperplan=/no/such/file"); }),
                    HasSubstr("cannot find the solver '/no/such/file'"));
        EXPECT_THAT(errorOf([] { makeSolver("planner {domain} {problem}"); }), HasSubstr("has no {plan}"));
        EXPECT_THAT(errorOf([] { makeSolver("'planner {domain} {problem} {plan}"); }), HasSubstr("never closed"));
    }

    TEST(ExternalSolver, SplitsACommandWithoutAShell)
    {
        EXPECT_THAT(ExternalProgram::fromCommand("'my planner'  $HOME;* \"\" {domain} {problem} -o={plan}").command,
                    testing::ElementsAre("my planner", "$HOME;*", "", "{domain}", "{problem}", "-o={plan}"));
    }

    /** A shell script that stands in for a planner. It is given the plan file, then a folder for its notes. */
    class MockSolver : public testing::Test
    {
    protected:
        std::string script(const std::string &body) const
        {
            const auto file = scratch.write("mock.sh", "#!/bin/sh\n" + body + "\n");
            std::filesystem::permissions(file, std::filesystem::perms::owner_all);
            return file.string();
        }

        SolverPtr mock(const std::string &body) const
        {
            return makeSolver("'" + script(body) + "' {plan} '" + scratch.path().string() + "' {domain} {problem}");
        }

        std::string failureOf(const std::string &body) const
        {
            return errorOf([&] { mock(body)->solve(task, query); });
        }

        Scratch scratch;
        TaskPtr task = corridorTask(2).parse();
        Query query{task->initialState()};
    };

    TEST_F(MockSolver, PyperplanIsAskedForASearchThatEveryVersionHas)
    {
        // Version 2.1 has these and `gbf`, which later versions call `gbfs`.
        const std::string program = script(R"(case $2 in astar | wastar | bfs | ehs | ids) ;; *) exit 2 ;; esac
            printf '(a0)\n(a1)\n' > "$6.soln")");
        for (const Effort effort : {Effort::Fast, Effort::Short, Effort::Optimal})
        {
            query.effort = effort;
            EXPECT_EQ(makeSolver("pyperplan=" + program)->solve(task, query).plan.size(), 2U);
        }
    }

    TEST_F(MockSolver, FailuresAreClearErrors)
    {
        EXPECT_THAT(failureOf("kill -KILL $$"), HasSubstr("'mock.sh' crashed with signal 9"));
        EXPECT_THAT(failureOf("echo no licence >&2; exit 7"), HasSubstr("status 7; its last output was:\nno licence"));
        EXPECT_THAT(failureOf("true"), HasSubstr("no plan was written"));
        EXPECT_THAT(failureOf("echo '(a1)' > \"$1\""),
                    HasSubstr("invalid plan: step 1, (walk c1 c2), is not applicable"));
        EXPECT_THAT(failureOf("echo '(a0)' > \"$1\""), HasSubstr("invalid plan: it ends without the goal (at c2)"));
        EXPECT_THAT(failureOf("echo '(fly)' > \"$1\""), HasSubstr("'(fly)' is not an action"));
        query.notFirst = parsePlan(*task, "(walk c0 c1)");
        EXPECT_THAT(failureOf("echo '(a0) (a1)' > \"$1\""), HasSubstr("step 1, (walk c0 c1), is forbidden"));
    }

    TEST_F(MockSolver, FastDownwardStatusesFollowItsManual)
    {
        const auto outcomeOf = [&](const std::string &status)
        { return makeSolver("fast-downward=" + script("exit " + status))->solve(task, query).outcome; };
        EXPECT_EQ(outcomeOf("11"), Outcome::Unsolvable);
        EXPECT_EQ(outcomeOf("12"), Outcome::GaveUp);
        EXPECT_EQ(outcomeOf("22"), Outcome::GaveUp);
        EXPECT_THROW(outcomeOf("31"), SolverError);
    }

    TEST_F(MockSolver, AHangingSolverLeavesNothingBehind)
    {
        const SolverPtr solver = mock("sleep 100 &\necho $$ $! \"$PWD\" > \"$2/new\"; mv \"$2/new\" \"$2/notes\"; yes");
        query.stop = [&] { return std::filesystem::exists(scratch.path() / "notes"); };
        EXPECT_EQ(solver->solve(task, query).outcome, Outcome::OutOfTime);
        std::string child, grandchild, folder;
        std::istringstream notes(scratch.read("notes"));
        std::getline(notes >> child >> grandchild >> std::ws, folder);
        EXPECT_THAT(folder, HasSubstr("ompl_tamp-"));
        EXPECT_FALSE(std::filesystem::exists(folder));
        EXPECT_FALSE(isRunning(child));
        for (int wait = 0; wait < 500 && isRunning(grandchild); ++wait)
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        EXPECT_FALSE(isRunning(grandchild));
    }

    TEST_F(MockSolver, TheLastWholePlanOfAnAnytimeSearchIsTaken)
    {
        std::string body;
        for (int i = 1; i <= 10; ++i)
            body += "echo '(a0)' > \"$1." + std::to_string(i) + "\"\n";
        body += "echo '(a0) (a1)' > \"$1.11\"; echo '(a0) (a' > \"$1.12\"\n";
        expectValid(*task, query, mock(body)->solve(task, query));
        query.stop = [&] { return std::filesystem::exists(scratch.path() / "notes"); };
        expectValid(*task, query, mock(body + "touch \"$2/notes\"; sleep 100")->solve(task, query));
    }

    TEST_F(MockSolver, AnswersAreCached)
    {
        const SolverPtr solver = mock("echo call >> \"$2/calls\"; echo '(A0 ) (a1)' > \"$1\"");
        for (const Effort effort : {Effort::Fast, Effort::Short, Effort::Fast, Effort::Short})
            expectValid(*task, query, solver->solve(task, {query.state, {}, {}, effort}));
        EXPECT_EQ(scratch.read("calls"), "call\ncall\n");
    }
}  // namespace ompl_tamp::test
