#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Of several robots in an airspace, with the bodies of each in turn. They are placed by the joined state. */
    std::shared_ptr<SceneDrawing> drawingOfFleet(const Scenario &fleet);
}  // namespace ompl_tamp::detail
