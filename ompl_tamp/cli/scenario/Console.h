#pragma once

#include <ompl_tamp/cli/Arguments.h>
#include <ompl_tamp/cli/Interrupt.h>
#include <ompl_tamp/scenario/Scenario.h>

#include <ompl/base/Planner.h>

#include <optional>

/** What the commands that work on scenarios share. */
namespace ompl_tamp::cli
{
    /** Reads `--seed`, seeds OMPL with it, and quiets OMPL's log unless `--verbose` is given. Call it first. */
    std::uint32_t startOmpl(const Arguments &arguments);

    /** Prints one line, whatever control characters or line breaks users' text has put in it. */
    void printLine(const std::string &line);

    void printWarnings(const std::vector<std::string> &warnings);

    /** Loads a scenario and prints its warnings. */
    Scenario loadScenario(const std::string &file);

    /** Splits `name=value`, which was given to `option`. */
    std::pair<std::string, std::string> splitSetting(const std::string &option, const std::string &setting);

    /** While it lives, keeps a line on the terminal up to date with the planner's progress. Silent elsewhere. */
    class ProgressLine
    {
    public:
        explicit ProgressLine(const ompl::base::Planner &planner);
        ProgressLine(const ProgressLine &) = delete;
        ProgressLine &operator=(const ProgressLine &) = delete;
        ~ProgressLine();

    private:
        void show(const ompl::base::Planner &planner);

        int ticks_{0};
        std::optional<Ticker> ticker_;
    };
}  // namespace ompl_tamp::cli
