#pragma once

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp::detail::arm
{
    /** docs/arms.md explains the parameters. */
    struct Settings
    {
        /** The longest step of a tree for an arm on a fixed base, as a distance in joint space. */
        double range{0.8};

        /** What a motion keeps from obstacles where it can, in m, for a servo that lags. */
        double clearance{0.006};

        /** The longest straight approach, retreat or lift, in m. It takes fingers past an object that they can hold. */
        double approachDistance{0.07};

        unsigned maxAttempts{0};     ///< 0 for no limit
        symbolic::SolverPtr solver;  ///< null for the built-in one
    };

    /** Makes them parameters of a planner, which passes its own declareReal() and declareCount(). */
    template <typename DeclareReal, typename DeclareCount>
    void declareSettings(Settings &s, const DeclareReal &declareReal, const DeclareCount &declareCount)
    {
        declareReal(
            "range", [&s](double step) { s.range = requireInRange("range", step, 0.15, 100); },
            [&s] { return s.range; }, ".15:.05:3.");
        declareReal(
            "clearance", [&s](double gap) { s.clearance = requireInRange("clearance", gap, 0.001, 1); },
            [&s] { return s.clearance; }, ".001:.001:.1");
        declareReal(
            "approach_distance",
            [&s](double length) { s.approachDistance = requireInRange("approach_distance", length, 0.006, 1); },
            [&s] { return s.approachDistance; }, ".01:.01:.3");
        declareCount(
            "max_attempts", [&s](unsigned count) { s.maxAttempts = count; }, [&s] { return s.maxAttempts; },
            "0:1:1000");
    }
}  // namespace ompl_tamp::detail::arm
