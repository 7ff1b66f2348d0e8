#pragma once

#include <ompl_tamp/scenario/Result.h>

#include <variant>

namespace ompl_tamp::detail
{
    /** Whichever of a plan and its runs `file` holds. Throws FileError. */
    std::variant<Result, Simulation> loadPlanOrRuns(const std::filesystem::path &file);
}  // namespace ompl_tamp::detail
