#pragma once

#include <condition_variable>
#include <functional>
#include <thread>

namespace ompl_tamp::detail
{
    /** A function that can pause and be resumed. It has a thread of its own, and only one of the two is ever running.
     */
    class Coroutine
    {
    public:
        Coroutine() = default;
        Coroutine(const Coroutine &) = delete;
        Coroutine &operator=(const Coroutine &) = delete;
        ~Coroutine();

        /** Goes on with the body that has paused, or else begins `body`. True if it yields, and false if it returns.
            What it throws is thrown here. */
        bool resume(const std::function<void()> &body);

        /** For the body. False if it will never be resumed, and must end. */
        bool yield();

    private:
        void handOver(bool toBody);
        void await(bool asBody);

        std::thread thread_;
        std::mutex mutex_;
        std::condition_variable turned_;
        std::exception_ptr error_;
        bool bodysTurn_{false}, ended_{false}, abandoned_{false};
    };
}  // namespace ompl_tamp::detail
