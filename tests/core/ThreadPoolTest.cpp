#include <ompl_tamp/core/detail/ThreadPool.h>

#include <tests/support/Support.h>

#include <sys/wait.h>
#include <unistd.h>

namespace ompl_tamp::detail
{
    TEST(ThreadPool, RunsEachItemOnceLoopAfterLoop)
    {
        for (const unsigned threads : {1U, 2U, 7U})
        {
            ThreadPool pool(threads);
            for (std::size_t count = 0; count < 200; ++count)
            {
                std::vector<int> visits(count);
                pool.forEach(count,
                             [&](std::size_t item, unsigned worker) { visits[item] += worker < threads ? 1 : 9; });
                ASSERT_THAT(visits, testing::Each(1));
            }
        }
    }

    TEST(ThreadPool, CanBeUsedAndDestroyedAfterAFork)
    {
#ifdef OMPL_TAMP_THREAD_SANITIZER
        GTEST_SKIP() << "ThreadSanitizer does not let the child of a threaded process start threads";
#endif
        for (const bool used : {false, true})
        {
            auto pool = std::make_unique<ThreadPool>(2);
            // Each of the two items waits for the other, so a worker must take one.
            const auto meet = [&]
            {
                std::atomic<int> arrived{0};
                pool->forEach(2,
                              [&](std::size_t, unsigned)
                              {
                                  for (++arrived; arrived < 2;)
                                      std::this_thread::yield();
                              });
            };
            meet();
            const pid_t child = fork();
            if (child == 0)
            {
                alarm(60);  // ends a child that hangs
                if (used)
                    meet();
                pool.reset();
                _exit(0);
            }
            int status = -1;
            waitpid(child, &status, 0);
            EXPECT_EQ(status, 0);
        }
    }

    TEST(ThreadPool, PassesAWorkersExceptionBackAndStaysUsable)
    {
        ThreadPool pool(3);
        const auto body = [&](std::size_t, unsigned worker)
        {
            if (worker == 0)
                for (;;)  // until the checkpoint throws
                    pool.checkpoint(worker);
            throw std::logic_error("from a worker");
        };
        EXPECT_EQ(test::errorOf([&] { pool.forEach(3, body); }), "from a worker");
        std::atomic<int> count{0};
        pool.forEach(50, [&](std::size_t, unsigned) { ++count; });
        EXPECT_EQ(count, 50);
    }

    TEST(ThreadPool, StopsWorkersWhileTheCallerOnlyWaits)
    {
        ThreadPool pool(2);
        std::atomic<bool> begun{false}, waiting{false};
        const auto body = [&](std::size_t, unsigned worker)
        {
            if (worker != 0)
                for (;;)
                {
                    begun = true;
                    pool.checkpoint(worker);
                }
            while (!begun)
                std::this_thread::yield();
            waiting = true;
        };
        const auto caller = std::this_thread::get_id();
        const auto stop = [&]
        {
            EXPECT_EQ(std::this_thread::get_id(), caller);
            return waiting.load();
        };
        EXPECT_THROW(pool.forEach(2, body, stop), Stopped);
    }
}  // namespace ompl_tamp::detail
