#include <ompl_tamp/cli/Interrupt.h>

#include <ompl_tamp/cli/Command.h>
#include <ompl_tamp/core/detail/Text.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <iostream>

namespace ompl_tamp::cli
{
    namespace
    {
        /** `timeout` and its like send one signal twice, to the process and to its group. That is not a second. */
        constexpr long ECHO_MILLISECONDS = 300;

        std::atomic<long> firstSignalAt{0};

        void onSignal(int number)
        {
            timespec clock{};
            ::clock_gettime(CLOCK_MONOTONIC, &clock);
            const long now = 1 + 1000 * clock.tv_sec + clock.tv_nsec / 1000000;
            if (long first = 0; !firstSignalAt.compare_exchange_strong(first, now) && now - first > ECHO_MILLISECONDS)
            {
                std::signal(number, SIG_DFL);
                std::raise(number);
            }
        }

        void exitIfInterrupted(const std::function<void()> &lastWords)
        {
            if (!interrupted())
                return;
            std::cerr << "ompl_tamp: interrupted\n";
            try
            {
                if (lastWords)
                    lastWords();
            }
            catch (const std::exception &error)
            {
                std::cerr << "ompl_tamp: " << detail::printable(error.what()) << '\n';
            }
            // No destructors, because the work is still using what they would destroy.
            std::_Exit(static_cast<int>(Exit::Failure));
        }
    }  // namespace

    void handleSignals()
    {
        struct sigaction action = {};
        action.sa_handler = &onSignal;
        action.sa_flags = SA_RESTART;
        for (const int number : {SIGINT, SIGTERM, SIGHUP})
            if (struct sigaction old = {};
                sigaction(number, nullptr, &old) == 0 && (number != SIGHUP || old.sa_handler != SIG_IGN))  // nohup
                sigaction(number, &action, nullptr);
        std::signal(SIGXFSZ, SIG_IGN);  // so that a file size limit is an ordinary write error
    }

    bool interrupted()
    {
        return firstSignalAt != 0;
    }

    ExitOnInterrupt::ExitOnInterrupt(std::function<void()> lastWords)
      : ticker_(std::chrono::milliseconds(20), [lastWords = std::move(lastWords)] { exitIfInterrupted(lastWords); })
    {
    }
}  // namespace ompl_tamp::cli
