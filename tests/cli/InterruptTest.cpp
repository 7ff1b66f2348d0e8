#include <ompl_tamp/scenario/Result.h>
#include <tests/support/Support.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <thread>

namespace ompl_tamp::test
{
    namespace
    {
        /** Sends Ctrl-C once the process has used a second of processor time, and so is well into its work. */
        void interruptWhenBusy(int process)
        {
            for (long ticks = 0, tries = 0; ticks < sysconf(_SC_CLK_TCK) && tries < 3000; ++tries)
            {
                std::this_thread::sleep_for(std::chrono::milliseconds(20));
                std::ifstream stat("/proc/" + std::to_string(process) + "/stat");
                std::string field;
                for (int i = 0; i < 13; ++i)
                    stat >> field;
                stat >> ticks;
            }
            ::kill(process, SIGINT);
        }
    }  // namespace

    class CtrlC : public testing::Test
    {
    protected:
        const Scratch scratch;
        const std::string doors{sourcePath("demos/scenarios/doors/scenario.yaml")};
        const std::string out{scratch.path() / "r.json"};
    };

    TEST_F(CtrlC, EndsASearchWithWhatItHas)
    {
        const auto asTimeoutDoes = [](int process)
        {
            interruptWhenBusy(process);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
            ::kill(process, SIGINT);
        };
        EXPECT_EQ(runProgram({"plan", doors, "--optimize", "--time", "1000", "--out", out}, asTimeoutDoes).status, 0);
        EXPECT_EQ(runProgram({"check", doors, out}).status, 0);
    }

    TEST_F(CtrlC, EndsABenchmarkOfAnyLengthWithItsCompleteRuns)
    {
        const Finished bench = runProgram({"bench", doors, "--planners", "SMAP,control.RRT", "--runs", "1000000",
                                           "--time", "0.2", "--optimize", "--out", scratch.path()},
                                          &interruptWhenBusy);
        EXPECT_EQ(bench.status, 1);
        EXPECT_THAT(scratch.read("doors-seed1.log"), testing::ContainsRegex("\n1 planners\n.*\n[0-9][0-9]? runs\n"));
    }

    TEST_F(CtrlC, EndsASimulationWithItsCompleteRuns)
    {
        const std::string fog = sourcePath("demos/scenarios/fog/scenario.yaml");
        ASSERT_EQ(runProgram({"plan", fog, "--out", out}).status, 0);
        const Finished run = runProgram({"simulate", fog, out, "--runs", "100000"}, &interruptWhenBusy);
        EXPECT_EQ(run.status, 0);
        EXPECT_THAT(run.out, testing::ContainsRegex("fog: [0-9]{1,5} reached, [0-9]+ collided, 0 failed"));
    }

    TEST_F(CtrlC, EndsEveryCommandWhileItReads)
    {
        // A pipe that stays open and empty stands for an input that takes for ever to read.
        const std::string input = scratch.path() / "slow";
        ASSERT_EQ(::mkfifo(input.c_str(), 0600), 0);
        for (const std::vector<std::string> &words :
             std::vector<std::vector<std::string>>{{"plan", input, "--out", out},
                                                   {"simulate", doors, input},
                                                   {"check", doors, input},
                                                   {"bench", doors, input, "--out", scratch.path() / "logs"},
                                                   {"pddl", input, input}})
        {
            int writer = -1;
            const auto interruptReader = [&](int process)
            {
                writer = ::open(input.c_str(), O_WRONLY | O_CLOEXEC);  // returns once the program has opened it
                ::kill(process, SIGINT);
#ifdef OMPL_TAMP_THREAD_SANITIZER
                // ThreadSanitizer holds a signal back until the read returns, so let one do that.
                const int reader = ::open(input.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);  // against SIGPIPE
                const std::string blanks(32768, ' ');
                EXPECT_GT(::write(writer, blanks.data(), blanks.size()), 0);
                ::close(reader);
#endif
            };
            const Finished run = runProgram(words, interruptReader);
            ::close(writer);
            EXPECT_EQ(run.status, 1) << words[0];
            EXPECT_THAT(run.err, testing::HasSubstr("interrupted"));
        }
        EXPECT_EQ(Result::load(out).reason, "stopped while the scenario was being read");
        EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path()), {}), 2);
    }
}  // namespace ompl_tamp::test
