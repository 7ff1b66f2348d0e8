#pragma once

#include <ompl_tamp/core/Stop.h>

#include <atomic>
#include <chrono>
#include <future>
#include <list>
#include <optional>

namespace ompl_tamp::detail
{
    /** Work that may take longer than its caller can wait. Only the destructor waits for work that was cancelled. */
    template <typename Answer>
    class Job
    {
    public:
        using Clock = std::chrono::steady_clock;

        Job() = default;
        Job(const Job &) = delete;
        Job &operator=(const Job &) = delete;

        ~Job()
        {
            cancel();
        }

        bool isRunning() const
        {
            return answer_.valid();
        }

        /** `work` is told when it has been cancelled. Unless it is `inBackground`, await() does all of it. */
        void start(bool inBackground, std::function<Answer(const StopCondition &)> work)
        {
            cancel();
            cancelled_ = std::make_shared<std::atomic<bool>>(false);
            answer_ = std::async(inBackground ? std::launch::async : std::launch::deferred, std::move(work),
                                 StopCondition([flag = cancelled_] { return flag->load(); }));
        }

        /** The answer, if it comes by `deadline`. What the work throws is thrown here. */
        std::optional<Answer> await(Clock::time_point deadline)
        {
            if (answer_.wait_until(deadline) == std::future_status::timeout)
                return std::nullopt;
            return answer_.get();
        }

        void cancel()
        {
            if (!answer_.valid())
                return;
            *cancelled_ = true;
            abandoned_.push_back(std::move(answer_));
            abandoned_.remove_if([](const std::future<Answer> &work)
                                 { return work.wait_for(Clock::duration::zero()) != std::future_status::timeout; });
        }

    private:
        std::future<Answer> answer_;
        std::shared_ptr<std::atomic<bool>> cancelled_;
        std::list<std::future<Answer>> abandoned_;
    };
}  // namespace ompl_tamp::detail
