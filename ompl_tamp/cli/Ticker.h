#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace ompl_tamp::cli
{
    /** While it lives, calls a function at an even pace on a thread of its own. Its end waits for a call under way. */
    class Ticker
    {
    public:
        Ticker(std::chrono::milliseconds period, std::function<void()> tick)
          : thread_(
                [this, period, tick = std::move(tick)]
                {
                    std::unique_lock lock(mutex_);
                    while (!wake_.wait_for(lock, period, [this] { return finished_; }))
                        tick();
                })
        {
        }

        Ticker(const Ticker &) = delete;
        Ticker &operator=(const Ticker &) = delete;

        ~Ticker()
        {
            {
                const std::lock_guard lock(mutex_);
                finished_ = true;
            }
            wake_.notify_one();
            thread_.join();
        }

    private:
        std::mutex mutex_;
        std::condition_variable wake_;
        bool finished_{false};
        std::thread thread_;  // last, because it uses the others at once
    };
}  // namespace ompl_tamp::cli
