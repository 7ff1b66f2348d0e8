#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <tests/support/Support.h>

namespace ompl_tamp::test
{
    TEST(Text, NumbersReadBackExactly)
    {
        Random random(1);
        for (int i = 0; i < 1000; ++i)
        {
            const double value = std::ldexp(random.gaussian(), static_cast<int>(random.index(200)) - 100);
            EXPECT_EQ(detail::parseNumber(detail::formatNumber(value)), value);
        }
        for (const char *text : {"", "0,5", "0.5x", "nan", "inf", "1e999", "+-1"})
            EXPECT_FALSE(detail::parseNumber(text)) << text;
    }

    TEST(Text, SuggestsOnlyWhatIsClose)
    {
        EXPECT_EQ(detail::suggest("centre", {"size", "center"}), "; did you mean 'center'?");
        EXPECT_EQ(detail::nearMiss("ryp", {"xyz", "rpy"}), "rpy");
        EXPECT_EQ(detail::suggest("colour", {"size", "type"}), "; expected one of: size, type");
    }

    TEST(Text, QuotingDisarmsControlCharacters)
    {
        EXPECT_EQ(detail::quote("a\x1b[2J\nb"), "'a\\x1b[2J b'");
    }

    TEST(Random, ForksAreUncorrelatedStandardNormals)
    {
        const Random parent(7);
        const int count = 20000;
        double sum = 0., squares = 0., products = 0.;
        for (int i = 0; i < count; ++i)
        {
            const double a = parent.fork(i).gaussian(), b = parent.fork(i + 1).gaussian();
            sum += a;
            squares += a * a;
            products += a * b;
        }
        EXPECT_NEAR(sum / count, 0., 0.03);
        EXPECT_NEAR(squares / count, 1., 0.04);
        EXPECT_NEAR(products / count, 0., 0.03);
    }
}  // namespace ompl_tamp::test
