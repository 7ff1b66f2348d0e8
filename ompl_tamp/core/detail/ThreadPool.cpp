#include <ompl_tamp/core/detail/ThreadPool.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include <unistd.h>

namespace ompl_tamp::detail
{
    ThreadPool::ThreadPool(unsigned threads)
      : size_(threads != 0 ? threads : std::max(1U, std::thread::hardware_concurrency())), process_(getpid())
    {
    }

    ThreadPool::~ThreadPool()
    {
        forgetInheritedWorkers();
        {
            const std::lock_guard lock(mutex_);
            closing_ = true;
        }
        opened_.notify_all();
        for (std::thread &worker : workers_)
            worker.join();
    }

    void ThreadPool::forEach(std::size_t count, const Body &body, const StopCondition &stop)
    {
        forgetInheritedWorkers();
        while (workers_.size() + 1 < std::min<std::size_t>(size_, count))
            workers_.emplace_back(&ThreadPool::serve, this, static_cast<unsigned>(workers_.size() + 1));

        std::unique_lock lock(mutex_);
        body_ = &body;
        stop_ = &stop;
        count_ = count;
        next_ = 0;
        abandoned_ = false;
        open_ = count > 1;
        ++loop_;
        lock.unlock();
        if (count > 1)
            opened_.notify_all();
        drain(0);

        // A worker that has not woken yet stays out, so a short loop never waits for one.
        lock.lock();
        open_ = false;
        while (!finished_.wait_for(lock, std::chrono::milliseconds(1), [this] { return busy_ == 0; }))
        {
            lock.unlock();
            try
            {
                checkpoint(0);
            }
            catch (...)
            {
                abandon();
            }
            lock.lock();
        }
        if (error_)
            std::rethrow_exception(std::exchange(error_, nullptr));
    }

    void ThreadPool::checkpoint(unsigned worker) const
    {
        if (abandoned_ || (worker == 0 && *stop_ && (*stop_)()))
            throw Stopped("stopped before the work was done");
    }

    void ThreadPool::serve(unsigned worker)
    {
        std::unique_lock lock(mutex_);
        for (std::size_t served = 0;;)
        {
            opened_.wait(lock, [&] { return closing_ || (open_ && loop_ != served); });
            if (closing_)
                return;
            served = loop_;
            ++busy_;
            lock.unlock();
            drain(worker);
            lock.lock();
            if (--busy_ == 0)
                finished_.notify_one();
        }
    }

    void ThreadPool::drain(unsigned worker)
    {
        try
        {
            for (std::size_t item = next_++; item < count_; item = next_++)
            {
                checkpoint(worker);
                (*body_)(item, worker);
            }
        }
        catch (...)
        {
            abandon();
        }
    }

    /** A child of fork() has the records of the parent's workers, but not the threads. Joining them, or destroying what
        they wait on, would never return. So these are made anew without being destroyed. */
    void ThreadPool::forgetInheritedWorkers()
    {
        if (const pid_t process = getpid(); std::exchange(process_, process) == process)
            return;
        new (&workers_) std::vector<std::thread>;
        new (&mutex_) std::mutex;
        new (&opened_) std::condition_variable;
        new (&finished_) std::condition_variable;
        busy_ = 0;
    }

    void ThreadPool::abandon()
    {
        const std::lock_guard lock(mutex_);
        if (!error_)
            error_ = std::current_exception();
        abandoned_ = true;
    }
}  // namespace ompl_tamp::detail
