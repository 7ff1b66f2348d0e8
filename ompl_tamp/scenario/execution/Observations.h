#pragma once

#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** Throws std::invalid_argument unless `observation` is one of `scene`, whose states have `stateSize` values. */
    void requireSoundObservation(const Observation &observation, const SceneModel &scene, std::size_t stateSize);
}  // namespace ompl_tamp::detail
