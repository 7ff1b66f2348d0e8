#include <ompl_tamp/cli/scenario/Console.h>

#include <ompl_tamp/core/detail/Text.h>

#include <sys/ioctl.h>
#include <unistd.h>

#include <iostream>

namespace ompl_tamp::cli
{
    std::uint32_t startOmpl(const Arguments &arguments)
    {
        const std::uint32_t seed = arguments.whole("seed", 1, 0);
        ompl::msg::setLogLevel(arguments.has("verbose") ? ompl::msg::LOG_INFO : ompl::msg::LOG_NONE);
        ompl::RNG::setSeed(seed != 0 ? seed : UINT32_MAX);
        return seed;
    }

    void printLine(const std::string &line)
    {
        std::string shown = detail::printable(line);
        std::replace(shown.begin(), shown.end(), '\n', ' ');
        std::cout << shown << '\n';
    }

    void printWarnings(const std::vector<std::string> &warnings)
    {
        for (const std::string &warning : warnings)
            std::cerr << "warning: " << detail::printable(warning) << '\n';
    }

    Scenario loadScenario(const std::string &file)
    {
        Scenario scenario = Scenario::load(file);
        printWarnings(scenario.warnings);
        return scenario;
    }

    std::pair<std::string, std::string> splitSetting(const std::string &option, const std::string &setting)
    {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos || equals == 0)
            throw UsageError(option + " takes name=value, not " + detail::quote(setting));
        return {setting.substr(0, equals), setting.substr(equals + 1)};
    }

    ProgressLine::ProgressLine(const ompl::base::Planner &planner)
    {
        if (::isatty(STDERR_FILENO) != 0)
            ticker_.emplace(std::chrono::milliseconds(500), [this, &planner] { show(planner); });
    }

    ProgressLine::~ProgressLine()
    {
        ticker_.reset();
        if (ticks_ > 0)
            std::cerr << "\r\x1b[K" << std::flush;
    }

    void ProgressLine::show(const ompl::base::Planner &planner)
    {
        std::string line = planner.getName() + ": " + std::to_string(++ticks_ / 2) + " s";
        for (const auto &[key, read] : planner.getPlannerProgressProperties())
            if (const auto value = detail::parseNumber(read()))
                line += ", " + key.substr(0, key.rfind(' ')) + " " + detail::formatNumber(*value, 4);
        winsize terminal{};
        ::ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal);
        std::cerr << '\r' << line.substr(0, terminal.ws_col > 1 ? terminal.ws_col - 1 : 79) << "\x1b[K" << std::flush;
    }
}  // namespace ompl_tamp::cli
