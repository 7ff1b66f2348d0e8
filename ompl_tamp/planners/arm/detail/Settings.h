#pragma once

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
}  // namespace ompl_tamp::detail::arm
