#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/python/Conversions.h>
#include <ompl_tamp/python/QuietLog.h>

#include <ompl/base/Planner.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace ompl_tamp::python
{
    /** Looks after one long call from Python: it releases the interpreter's lock, keeps the time limit, notices Ctrl-C,
        reports progress, silences OMPL's log, and carries an exception from a callback past the planner, which would
       swallow it. */
    class Supervisor
    {
    public:
        /** `progress` is None, or is called with a dict now and then. Make and destroy this with the lock held. */
        explicit Supervisor(double seconds = UNLIMITED, py::object progress = py::none());

        /** Any thread may poll it, for as long as this object lives. */
        StopCondition stop()
        {
            return [this] { return isOver(); };
        }

        /** Adds the planner's figures to the reports, until run() ends. */
        void watch(ompl::base::PlannerPtr planner)
        {
            planner_ = std::move(planner);
        }

        /** Runs `work` without the lock. A Python exception that arose meanwhile is raised in place of its result. */
        void run(const std::function<void()> &work);

        /** The one whose run() this thread is in, if any. */
        static Supervisor *current();

        /** Runs `callback` with the lock, from within run(). If it raises, the work is stopped. */
        template <typename Callback>
        auto call(const Callback &callback) -> decltype(callback())
        {
            const py::gil_scoped_acquire lock;
            try
            {
                if (!error_)
                    return callback();
            }
            catch (...)
            {
                error_ = std::current_exception();
                failed_ = true;
            }
            throw Error("a Python callback has raised an exception");
        }

        /** As call(), but throws Stopped once the time limit is well past. A planner polls for its limit only after
            some number of calls, which for a slow callback is too late. */
        template <typename Callback>
        auto callInTime(const Callback &callback) -> decltype(callback())
        {
            refuseIfLate();
            return call(callback);
        }

        /** From now on, callInTime() is the same as call(). */
        void allowLateCalls()
        {
            allowsLateCalls_ = true;
        }

    private:
        using Clock = std::chrono::steady_clock;

        double elapsed() const;
        bool isOver();
        void refuseIfLate() const;
        void attend(double now);

        QuietLog quiet_;
        Clock::time_point began_{Clock::now()};
        double seconds_, nextSignalCheck_, nextReport_;
        py::object progress_;
        ompl::base::PlannerPtr planner_;
        std::thread::id thread_{std::this_thread::get_id()};
        std::exception_ptr error_;  ///< guarded by the interpreter's lock
        std::atomic<bool> failed_{false}, allowsLateCalls_{false};
    };

    /** Seeds OMPL's own generators as the program does. */
    void seedOmpl(std::uint32_t seed);
}  // namespace ompl_tamp::python
