#include <ompl_tamp/execution/detail/SuccessTest.h>

#include <gtest/gtest.h>

namespace ompl_tamp::detail
{
    namespace
    {
        SuccessTest::Sampler succeedingWith(double chance)
        {
            return {[chance](Random, std::size_t count, const StopCondition &) { return std::vector(count, chance); },
                    5};
        }
    }  // namespace

    TEST(SuccessTest, IsSeldomFooledByManyPoliciesThatJustFallShort)
    {
        unsigned fooled = 0;
        for (unsigned query = 0; query < 100; ++query)
        {
            SuccessTest test({0.8, 0.8, 32, 1}, Random(query));
            bool passed = false;
            for (int policy = 0; policy < 20 && !passed; ++policy)
                passed = test.examine(succeedingWith(0.799), {}).bound.has_value();
            fooled += passed ? 1 : 0;
        }
        EXPECT_LE(fooled, 20U);
    }

    TEST(SuccessTest, PassesAGoodPolicyWithACloseBoundAndNeverCertifiesCertainty)
    {
        const auto good = succeedingWith(0.97);
        EXPECT_NEAR(SuccessTest({0.9, 0.95, 512, 2}, Random(1)).examine(good, {}).bound.value_or(0.), 0.945, 0.025);
        EXPECT_FALSE(SuccessTest({1., 0.95, 512, 1}, Random(1)).examine(succeedingWith(1.), {}).bound);
    }
}  // namespace ompl_tamp::detail
