#include <ompl_tamp/python/Supervisor.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::python
{
    namespace
    {
        /** Taking the lock may cost a busy interpreter's switch interval, 5 ms, so it is not done more often. */
        constexpr double SIGNAL_PERIOD = 0.05;
        constexpr double REPORT_PERIOD = 0.5;

        /** The seconds after its limit in which a planner that has noticed it may still put its result together. */
        constexpr double GRACE_PERIOD = 0.2;

        thread_local Supervisor *running = nullptr;
    }  // namespace

    Supervisor::Supervisor(double seconds, py::object progress)
      : seconds_(seconds), nextSignalCheck_(SIGNAL_PERIOD), nextReport_(REPORT_PERIOD), progress_(std::move(progress))
    {
    }

    Supervisor *Supervisor::current()
    {
        return running;
    }

    void Supervisor::run(const std::function<void()> &work)
    {
        const std::shared_ptr<void> atEnd(nullptr, [outer = std::exchange(running, this)](void *) { running = outer; });
        try
        {
            const py::gil_scoped_release unlocked;
            work();
            planner_.reset();
        }
        catch (...)
        {
            if (!error_)
                throw;
        }
        if (error_)
            std::rethrow_exception(error_);
    }

    double Supervisor::elapsed() const
    {
        return std::chrono::duration<double>(Clock::now() - began_).count();
    }

    void Supervisor::refuseIfLate() const
    {
        if (!allowsLateCalls_ && elapsed() > seconds_ + GRACE_PERIOD)
            throw Stopped("the time ran out in the robot's own functions");
    }

    bool Supervisor::isOver()
    {
        const double now = elapsed();
        if (std::this_thread::get_id() == thread_ && now >= nextSignalCheck_ && !failed_)
            try
            {
                nextSignalCheck_ = now + SIGNAL_PERIOD;
                call([&] { attend(now); });
            }
            catch (const Error &)
            {
                return true;  // OMPL's planners do not expect their termination condition to throw
            }
        return failed_ || now >= seconds_;
    }

    void Supervisor::attend(double now)
    {
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        if (progress_.is_none() || now < nextReport_)
            return;
        nextReport_ = now + REPORT_PERIOD;
        std::map<std::string, double> figures{{"time", now}};
        // OMPL's planners may poll while they hold the locks that their figures need.
        if (planner_ && planner_->params().hasParam("paper"))
            for (const auto &[key, read] : planner_->getPlannerProgressProperties())
                if (const auto value = detail::parseNumber(read()))
                    figures[key.substr(0, key.rfind(' '))] = *value;
        progress_(figures);
    }

    void seedOmpl(std::uint32_t seed)
    {
        ompl::RNG::setSeed(seed != 0 ? seed : UINT32_MAX);
    }
}  // namespace ompl_tamp::python
