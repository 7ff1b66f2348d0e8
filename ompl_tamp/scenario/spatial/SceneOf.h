#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** The scene that a scenario describes, with what its robot holds attached. A scenario's fields are public, so
        this is built from them as they are now. Throws FileError if `holding` names no object. */
    SceneModelPtr sceneOf(const Scenario &scenario);
}  // namespace ompl_tamp::detail
