#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** Of several robots in an airspace, with the bodies of each in turn. They are placed by the joined state. */
    std::shared_ptr<SceneDrawing> drawingOfFleet(const Scenario &fleet);

    /** The same for several arms, and the stand-ins of any vehicles beside them. */
    std::shared_ptr<SceneDrawing> drawingOfTeam(const Scenario &team);
}  // namespace ompl_tamp::detail
