#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Json.h>

namespace ompl_tamp::detail
{
    /** What the page draws, as page/types.d.ts describes it. */
    Json reportData(const Scenario &scenario, const Result &result, const Simulation *simulation);

    /** The page, with `{{data}}` where that goes. Generated from page/ by the build. */
    const char *reportPage();
}  // namespace ompl_tamp::detail
