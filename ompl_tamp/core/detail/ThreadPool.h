#pragma once

#include <ompl_tamp/core/Stop.h>

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include <sys/types.h>

namespace ompl_tamp::detail
{
    /** A parallel loop. The outcome does not depend on the number of threads as long as each item writes only to a
        place of its own. One thread at a time may use a pool. Workers start with the first loop that needs them,
        and start again in a child of fork(). */
    class ThreadPool
    {
    public:
        /** Called with an item and the worker that runs it, below size(). The calling thread is worker 0. */
        using Body = std::function<void(std::size_t item, unsigned worker)>;

        /** 0 threads means one for each core. */
        explicit ThreadPool(unsigned threads);
        ThreadPool(const ThreadPool &) = delete;
        ThreadPool &operator=(const ThreadPool &) = delete;
        ~ThreadPool();

        unsigned size() const
        {
            return size_;
        }

        /** Runs every item below `count`. The first exception ends the loop and is rethrown here, once no item is
            running. `stop` is polled on the calling thread only, and ends the loop with Stopped. */
        void forEach(std::size_t count, const Body &body, const StopCondition &stop = {});

        /** For a long item to call now and then. Throws Stopped if the loop is ending. */
        void checkpoint(unsigned worker) const;

    private:
        void serve(unsigned worker);
        void drain(unsigned worker);
        void abandon();
        void forgetInheritedWorkers();

        unsigned size_;
        pid_t process_;  ///< that the workers belong to
        std::vector<std::thread> workers_;
        std::mutex mutex_;
        std::condition_variable opened_, finished_;
        const Body *body_{nullptr};
        const StopCondition *stop_{nullptr};
        std::size_t count_{0}, loop_{0};
        unsigned busy_{0};
        bool open_{false}, closing_{false};
        std::exception_ptr error_;
        std::atomic<std::size_t> next_{0};
        std::atomic<bool> abandoned_{false};
    };
}  // namespace ompl_tamp::detail
