#pragma once

#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp
{
    /** \brief The options of `ompl_tamp bench`. */
    struct BenchmarkOptions
    {
        std::vector<BenchmarkSpec::Entry> planners;  ///< those to compare, each with its parameters
        unsigned runs{10};       ///< 0 for as many as fit in \e time, which is then each planner's total
        double time{10.};        ///< the limit for each run, in seconds
        double memory{4096.};    ///< in MB, for the whole process
        bool simplify{false};    ///< shorten the paths of OMPL's geometric planners; never ours, whose risk it ignores
        unsigned rollouts{200};  ///< executions from which the success of a plan with a stated probability is measured

        /** \brief For every planner. Its \e stop ends the benchmark, with the runs that are complete. */
        ProblemOptions problem;
    };

    /** \brief The log of one scenario, and a summary of it. */
    struct BenchmarkReport
    {
        /** \brief One planner's runs. */
        struct Row
        {
            std::string planner;    ///< its label, or else its name
            unsigned runs{0};       ///< that were made
            unsigned solved{0};     ///< that ended with an exact solution
            unsigned valid{0};      ///< solved, and without a fault in the replay
            double medianTime{0.};  ///< in seconds, over all of the runs
        };

        std::string log;        ///< in the format of ompl::tools::Benchmark
        std::vector<Row> rows;  ///< one for each planner

        /** \brief Problem::warnings() of every planner. */
        std::vector<std::string> warnings{};
    };

    /** \brief Runs each planner on \e scenario through ompl::tools::Benchmark, and adds our columns to every run.
        Throws Error before any run if a planner does not suit the scenario. */
    BenchmarkReport runBenchmark(const Scenario &scenario, const BenchmarkOptions &options);
}  // namespace ompl_tamp
