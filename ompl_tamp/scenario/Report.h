#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp
{
    /** \brief Writes one self-contained HTML page that shows and animates a plan, or its executions if \e simulation
        is given. Replaces \e file atomically, or throws FileError. */
    void writeReport(const std::filesystem::path &file, const Scenario &scenario, const Result &result,
                     const Simulation *simulation = nullptr);
}  // namespace ompl_tamp
