#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** For what is `left` of a scenario once its scene is in the state `now`. The fixtures in its `solids` are put
       where they are, and the limits that refer to the start keep referring to the first one. */
    void carryOverArmRules(const SceneModel &scene, const SceneState &now, Scenario &left, SolidWorld &solids);
}  // namespace ompl_tamp::detail
