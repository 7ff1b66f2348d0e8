#pragma once

#include <ompl_tamp/scenario/Benchmark.h>

namespace ompl_tamp::detail
{
    /** runBenchmark() in two steps, so that a fault in any of several scenarios is found before the first run. */
    class PosedBenchmark
    {
    public:
        /** Poses `scenario`, which must outlive this, for each planner. Throws Error if one does not suit it. */
        PosedBenchmark(const Scenario &scenario, BenchmarkOptions options);

        /** Problem::warnings() of every planner. */
        std::vector<std::string> warnings() const;

        /** Frees each problem after its runs, so it can be called only once. */
        BenchmarkReport run() &&;

    private:
        const Scenario &scenario_;
        BenchmarkOptions options_;
        std::vector<std::unique_ptr<Problem>> problems_;
    };

    /** `name` with all but ASCII letters, digits, `-` and `_` replaced. OMPL's tools put names from a log into SQL and
        file names as they stand. */
    std::string plainName(const std::string &name);
}  // namespace ompl_tamp::detail
