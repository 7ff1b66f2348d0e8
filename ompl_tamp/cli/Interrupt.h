#pragma once

#include <ompl_tamp/cli/Ticker.h>

namespace ompl_tamp::cli
{
    /** From now on Ctrl-C, SIGTERM and SIGHUP only ask the program to finish. A second one ends it at once. */
    void handleSignals();

    /** Whether the program has been asked to finish with what it has. */
    bool interrupted();

    /** Covers work that never looks at interrupted() and has nothing to keep, such as another library's parser.
        While it lives, an interruption calls `lastWords` on another thread and ends the program with Exit::Failure.
        The work must not write files or start processes, which would be left behind. */
    class ExitOnInterrupt
    {
    public:
        explicit ExitOnInterrupt(std::function<void()> lastWords = {});

    private:
        Ticker ticker_;
    };
}  // namespace ompl_tamp::cli
