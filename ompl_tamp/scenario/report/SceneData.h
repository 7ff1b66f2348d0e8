#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Json.h>

namespace ompl_tamp::detail
{
    /** Adds the 3D view's `scene` to the page's data, and replaces its `track`. The scenario must have a drawing. */
    void putScene(const Scenario &scenario, const Result &result, const Trajectory &shown, Json &data);
}  // namespace ompl_tamp::detail
