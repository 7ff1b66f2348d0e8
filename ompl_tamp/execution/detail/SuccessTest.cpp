#include <ompl_tamp/execution/detail/SuccessTest.h>

#include <ompl_tamp/execution/detail/Confidence.h>

#include <algorithm>
#include <cmath>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The pilot sample is this many times smaller than the least test. */
        constexpr std::size_t PILOT_DIVISOR = 8;

        /** A policy is dropped once a sample shows, with this chance of error, that it falls short. */
        constexpr double WRONGLY_DROPPED = 0.2;

        /** After this many doublings, another policy is a better use of the time. */
        constexpr unsigned MOST_LOOKS = 6;

        /** The first test goes on only if its estimate would pass with this many times its sample. */
        constexpr std::uint64_t FIRST_PATIENCE = 2;

        /** Beyond this many rollouts at first, a test would never end. */
        constexpr double LARGEST_TEST = 1e8;

        std::size_t pilotSize(const SuccessTest::Settings &settings)
        {
            return std::max<std::size_t>(settings.leastRollouts / PILOT_DIVISOR, 1);
        }
    }  // namespace

    SuccessTest::SuccessTest(const Settings &settings, Random random)
      : settings_(settings), random_(random), pool_(settings.threads)
    {
    }

    std::size_t SuccessTest::draw(const Sampler &sampler, std::size_t count, const StopCondition &stop)
    {
        const Random stream(random_.next());
        std::atomic<std::size_t> successes{0};
        const auto one = [&](std::size_t i, unsigned worker)
        {
            const auto checkpoint = [&]
            {
                pool_.checkpoint(worker);
                return false;
            };
            // One more draw makes the count binomial, where a run has passed things that may not exist.
            Random draws = stream.fork(i).fork(0);
            for (const double chance : sampler.run(
                     stream.fork(i).fork(1), std::min(sampler.blockSize, count - i * sampler.blockSize), checkpoint))
                successes += draws.chance(chance) ? 1 : 0;
        };
        pool_.forEach((count + sampler.blockSize - 1) / sampler.blockSize, one, stop);
        rollouts_ += count;
        return successes;
    }

    double SuccessTest::screen(const Sampler &sampler)
    {
        const std::size_t trials = pilotSize(settings_);
        return static_cast<double>(draw(sampler, trials, {})) / static_cast<double>(trials);
    }

    SuccessTest::Verdict SuccessTest::examine(const Sampler &sampler, const StopCondition &stop)
    {
        const double wanted = settings_.minSuccess;
        std::size_t trials = pilotSize(settings_);
        std::size_t successes = draw(sampler, trials, stop);
        const auto estimate = [&] { return static_cast<double>(successes) / static_cast<double>(trials); };
        const auto fallsShort = [&] { return 1. - lowerBound(trials - successes, trials, WRONGLY_DROPPED) < wanted; };
        if (fallsShort() || successes == 0 || wanted >= 1.)
            return {estimate(), std::nullopt};

        const double error = errorShare(1. - settings_.confidence, ++tests_);
        const double withoutFailure = wanted > 0. ? std::log(errorShare(error, 1)) / std::log(wanted) : 0.;
        std::size_t more =
            std::max(settings_.leastRollouts, static_cast<std::size_t>(std::min(withoutFailure, LARGEST_TEST)) + 1);
        trials = successes = 0;
        for (unsigned look = 1; look <= MOST_LOOKS; ++look, more = trials)
        {
            successes += draw(sampler, more, stop);
            trials += more;
            if (const double bound = lowerBound(successes, trials, errorShare(error, look)); bound >= wanted)
                return {estimate(), bound};
            // Another policy may pass sooner than a marginal one. Patience grows as policies turn out to be scarce.
            const std::uint64_t patience = std::min<std::uint64_t>(FIRST_PATIENCE * tests_ * tests_, 1U << MOST_LOOKS);
            if (lowerBound(patience * successes, patience * trials, errorShare(error, look + 1)) < wanted)
                break;
        }
        return {estimate(), std::nullopt};
    }
}  // namespace ompl_tamp::detail
