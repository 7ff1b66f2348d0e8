#pragma once

#include <ompl/util/Console.h>

#include <mutex>

namespace ompl_tamp::detail
{
    /** Collects OMPL's warnings and errors while it lives: setParam() gives its reason in no other way. */
    class LogCapture : public ompl::msg::OutputHandler
    {
    public:
        LogCapture()
        {
            ompl::msg::useOutputHandler(this);
            ompl::msg::setLogLevel(ompl::msg::LOG_WARN);
        }

        LogCapture(const LogCapture &) = delete;
        LogCapture &operator=(const LogCapture &) = delete;

        ~LogCapture() override
        {
            ompl::msg::useOutputHandler(previous_);
            ompl::msg::setLogLevel(level_);
        }

        void log(const std::string &text, ompl::msg::LogLevel, const char *, int) override
        {
            last = text;
        }

        std::string last;

    private:
        static inline std::mutex oneAtATime_;
        std::lock_guard<std::mutex> lock_{oneAtATime_};
        ompl::msg::OutputHandler *previous_{ompl::msg::getOutputHandler()};
        ompl::msg::LogLevel level_{ompl::msg::getLogLevel()};
    };
}  // namespace ompl_tamp::detail
