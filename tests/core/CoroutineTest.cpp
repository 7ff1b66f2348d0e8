#include <ompl_tamp/core/detail/Coroutine.h>

#include <gtest/gtest.h>

namespace ompl_tamp::test
{
    TEST(Coroutine, TakesTurnsPassesOnWhatItThrowsAndUnwindsWhenAbandoned)
    {
        int steps = 0;
        bool unwound = false;
        {
            detail::Coroutine coroutine;
            const auto twoSteps = [&]
            {
                for (int i = 0; i < 2; ++i)
                {
                    ++steps;
                    coroutine.yield();
                }
            };
            for (const int expected : {1, 2})
                EXPECT_TRUE(coroutine.resume(twoSteps) && steps == expected);
            EXPECT_FALSE(coroutine.resume(twoSteps));
            EXPECT_THROW(coroutine.resume([] { throw std::range_error("from the body"); }), std::range_error);
            EXPECT_TRUE(coroutine.resume([&] { unwound = !coroutine.yield(); }));
            EXPECT_FALSE(unwound);
        }
        EXPECT_TRUE(unwound);
    }
}  // namespace ompl_tamp::test
