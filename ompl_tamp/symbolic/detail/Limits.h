#pragma once

#include <cstddef>

/** What the reader and the grounder refuse. docs/pddl.md states these to users. */
namespace ompl_tamp::symbolic::detail
{
    constexpr std::size_t MAX_FILE_BYTES = std::size_t{32} << 20;
    constexpr std::size_t MAX_TOKENS = 4'000'000;
    constexpr std::size_t MAX_NESTING = 100;
    constexpr std::size_t MAX_VARIABLES = 100;  ///< in scope at once
    constexpr std::size_t MAX_UNFOLDING = 100;  ///< of derived atoms, in a condition after a durative action's start
    constexpr std::size_t MAX_DURATION_BOUNDS = 100;  ///< of one action; each pair of them is compared
    constexpr std::size_t MAX_WARNINGS = 20;
    constexpr double MAX_COST = 1e15;
    constexpr std::size_t MAX_TYPES = 2'000;
    constexpr std::size_t MAX_ACTIONS = 2'000'000;
    constexpr std::size_t MAX_ATOMS = 4'000'000;  ///< reachable atoms; also ground conditional effects, and comparisons
    constexpr std::size_t MAX_LITERALS = 50'000'000;  ///< in all ground formulas together
}  // namespace ompl_tamp::symbolic::detail
