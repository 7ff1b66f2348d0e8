// What the benchmark programs share: their options, clocks, statistics and tables.
#pragma once

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <ompl/util/Console.h>
#include <ompl/util/RandomNumbers.h>
#include <sys/resource.h>

#include <ompl/base/PlannerTerminationCondition.h>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <iostream>
#include <numeric>

namespace ompl_tamp::benchmark
{
    using Row = std::vector<std::string>;

    /** Reads `[--quick] [--out DIR] [PART...]`. */
    struct Harness
    {
        /** Ends the program with status 2 if an option is unknown. */
        Harness(int argc, char **argv);

        bool wants(const std::string &part) const
        {
            return parts.empty() || std::count(parts.begin(), parts.end(), part) > 0;
        }

        /** Prints rows as a Markdown table, the first as its head, and writes them as NAME.csv. */
        void table(const std::string &name, const std::vector<Row> &rows) const
        {
            std::string csv;
            for (const Row &row : rows)
            {
                std::cout << "| " << detail::join(row, " | ") << " |\n";
                if (csv.empty())
                    std::cout << "| " << detail::join(Row(row.size(), "---"), " | ") << " |\n";
                Row cells = row;
                for (std::string &cell : cells)
                    if (cell.find(',') != std::string::npos)
                        cell.insert(0, 1, '"').push_back('"');
                csv += detail::join(cells, ",") + "\n";
            }
            std::cout << std::endl;
            if (!out.empty())
                detail::writeFile(out / (name + ".csv"), csv);
        }

        bool quick{false};
        std::filesystem::path out;
        std::vector<std::string> parts;
    };

    /** The whole of main() for a program with named parts: runs those that are wanted, in order, with OMPL seeded and
        quiet. A part that throws ends the program with status 1. */
    inline int runParts(int argc, char **argv,
                        const std::vector<std::pair<std::string, void (*)(const Harness &)>> &parts)
    try
    {
        ompl::RNG::setSeed(1);
        ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        const Harness harness(argc, argv);
        for (const auto &[name, part] : parts)
            if (harness.wants(name))
                part(harness);
        return 0;
    }
    catch (const std::exception &error)
    {
        std::cerr << error.what() << '\n';
        return 1;
    }

    inline std::filesystem::path sourceFile(const std::string &relative)
    {
        return std::filesystem::path(OMPL_TAMP_SOURCE_DIR) / relative;
    }

    /** A file under OMPL_TAMP_TEST_DATA. If it is not there, says that it is skipped. */
    inline std::optional<std::filesystem::path> dataFile(const std::string &relative)
    {
        const char *root = std::getenv("OMPL_TAMP_TEST_DATA");
        if (root != nullptr && std::filesystem::exists(std::filesystem::path(root) / relative))
            return std::filesystem::path(root) / relative;
        std::cout << "Skipped: OMPL_TAMP_TEST_DATA holds no " << relative << ".\n\n";
        return std::nullopt;
    }

    inline std::string figure(double value)
    {
        return std::isnan(value) ? "-"
               : value >= 100.   ? std::to_string(std::lround(value))
                                 : detail::formatNumber(value, 3);
    }

    inline double now()
    {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }

    /** Unlike the wall clock, this does not count what else the machine is doing. */
    inline double cpuSeconds()
    {
        return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    }

    /** Reading the CPU clock takes a system call, so it is read only now and then. */
    inline ompl::base::PlannerTerminationCondition afterCpuSeconds(double limit)
    {
        return {[end = cpuSeconds() + limit, polls = 0U, over = false]() mutable
                { return over = over || (++polls % 32 == 0 && cpuSeconds() > end); }};
    }

    inline double peakMegabytes()
    {
        rusage usage{};
        getrusage(RUSAGE_SELF, &usage);
        return static_cast<double>(usage.ru_maxrss) / 1024.;
    }

    inline double median(std::vector<double> values)
    {
        std::sort(values.begin(), values.end());
        return values.empty() ? std::nan("") : values[values.size() / 2];
    }

    /** The trials of one planner on one problem. A failure counts with the time that it was given. */
    struct Trials
    {
        std::vector<double> times, durations, actions;

        std::string solved() const
        {
            return std::to_string(durations.size()) + " of " + std::to_string(times.size());
        }

        /** Whether most of `planned` trials have failed, so that more cannot bring the median below the limit. */
        bool isLost(unsigned planned) const
        {
            return 2 * (times.size() - durations.size()) > planned;
        }

        std::string milliseconds() const
        {
            return (2 * durations.size() <= times.size() ? "> " : "") + figure(1e3 * median(times));
        }
    };

    inline double geometricMean(const std::vector<double> &values)
    {
        const double sum =
            std::accumulate(values.begin(), values.end(), 0., [](double a, double b) { return a + std::log(b); });
        return std::exp(sum / static_cast<double>(values.size()));
    }
}  // namespace ompl_tamp::benchmark
