#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** What the report draws of a world's zones, and of its moving obstacles for the first `duration` seconds. */
    std::vector<Layer> trafficLayers(const PlanarWorld &world, double duration);
}  // namespace ompl_tamp::detail
