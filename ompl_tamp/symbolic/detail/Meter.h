#pragma once

#include <ompl_tamp/core/Stop.h>

namespace ompl_tamp::symbolic::detail
{
    /** Counts work, in units of a few nanoseconds. Budgets are set in these units so that results do not depend on
        the clock, and the stop condition is polled by them. */
    class Meter
    {
    public:
        explicit Meter(StopCondition stop) : stop_(std::move(stop))
        {
        }

        /** Throws Stopped. */
        void add(std::size_t work)
        {
            work_ += work;
            if (work_ < nextPoll_)
                return;
            nextPoll_ = work_ + POLL_INTERVAL;
            if (stop_ && stop_())
                throw Stopped("stopped before the symbolic task was ready");
        }

        std::size_t work() const
        {
            return work_;
        }

    private:
        static constexpr std::size_t POLL_INTERVAL = 20000;
        StopCondition stop_;
        std::size_t work_{0}, nextPoll_{0};
    };
}  // namespace ompl_tamp::symbolic::detail
