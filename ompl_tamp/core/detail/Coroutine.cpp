#include <ompl_tamp/core/detail/Coroutine.h>

#include <utility>

namespace ompl_tamp::detail
{
    Coroutine::~Coroutine()
    {
        if (!thread_.joinable())
            return;
        abandoned_ = true;
        handOver(true);
        thread_.join();
    }

    bool Coroutine::resume(const std::function<void()> &body)
    {
        handOver(true);
        if (!thread_.joinable())
            thread_ = std::thread(
                [this, body]
                {
                    try
                    {
                        body();
                    }
                    catch (...)
                    {
                        error_ = std::current_exception();
                    }
                    ended_ = true;
                    handOver(false);
                });
        await(false);
        if (!std::exchange(ended_, false))
            return true;
        thread_.join();
        if (error_)
            std::rethrow_exception(std::exchange(error_, nullptr));
        return false;
    }

    bool Coroutine::yield()
    {
        handOver(false);
        await(true);
        return !abandoned_;
    }

    void Coroutine::handOver(bool toBody)
    {
        const std::lock_guard lock(mutex_);
        bodysTurn_ = toBody;
        turned_.notify_one();
    }

    void Coroutine::await(bool asBody)
    {
        std::unique_lock lock(mutex_);
        turned_.wait(lock, [&] { return bodysTurn_ == asBody; });
    }
}  // namespace ompl_tamp::detail
