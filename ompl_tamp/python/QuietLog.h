#pragma once

#include <ompl/util/Console.h>

namespace ompl_tamp::python
{
    /** Silences OMPL's log for as long as any of these lives, and then gives it back the level that the user had. Make
        and destroy one with the interpreter's lock held. */
    class QuietLog
    {
    public:
        QuietLog()
        {
            if (count_++ == 0)
                level_ = ompl::msg::getLogLevel();
            ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        }

        QuietLog(const QuietLog &) = delete;
        QuietLog &operator=(const QuietLog &) = delete;

        ~QuietLog()
        {
            if (--count_ == 0)
                ompl::msg::setLogLevel(level_);
        }

    private:
        static inline unsigned count_{0};
        static inline ompl::msg::LogLevel level_{};
    };
}  // namespace ompl_tamp::python
