#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/ThreadPool.h>

#include <optional>

namespace ompl_tamp::detail
{
    /** Tests one policy after another for a least probability of success, by rollouts that had no part in choosing it.

        A pilot sample turns poor policies away. The test proper is a Clopper-Pearson bound, on a sample that doubles
        while the answer is in doubt. Each look at a sample uses up a share of the allowed error, so all the bounds of
       one SuccessTest hold together with its confidence. The verdicts do not depend on the number of threads. */
    class SuccessTest
    {
    public:
        /** The rollouts of one policy, which are made `blockSize` at a time or fewer. */
        struct Sampler
        {
            /** Returns the chance that each of `count` runs succeeded. It may poll the condition, which throws Stopped.
             */
            std::function<std::vector<double>(Random, std::size_t count, const StopCondition &)> run;
            std::size_t blockSize;
        };

        struct Settings
        {
            double minSuccess;
            double confidence;
            std::size_t leastRollouts;  ///< more give a bound that is nearer the truth
            unsigned threads;
        };

        struct Verdict
        {
            double estimate;
            std::optional<double> bound;  ///< only if it reaches the least probability
        };

        SuccessTest(const Settings &settings, Random random);

        /** Throws Stopped. */
        Verdict examine(const Sampler &sampler, const StopCondition &stop);

        /** The share of a pilot sample that succeeds, which bounds nothing. */
        double screen(const Sampler &sampler);

        std::uint64_t rollouts() const
        {
            return rollouts_;
        }

    private:
        /** The successes among `count` fresh rollouts. */
        std::size_t draw(const Sampler &sampler, std::size_t count, const StopCondition &stop);

        Settings settings_;
        Random random_;
        ThreadPool pool_;
        unsigned tests_{0};
        std::uint64_t rollouts_{0};
    };
}  // namespace ompl_tamp::detail
