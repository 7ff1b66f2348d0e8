#pragma once

#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** What a PlanExecutor does its work with. */
    class Stepper
    {
    public:
        virtual ~Stepper() = default;

        /** Throws std::invalid_argument for what step() must not be given. */
        virtual void requireSound(const Observation &observation) const = 0;

        virtual const Command &step(const Observation &observation) = 0;
    };

    /** Throws std::invalid_argument unless `observation` is one of `scene`, whose states have `stateSize` values. */
    void requireSoundObservation(const Observation &observation, const SceneModel &scene, std::size_t stateSize);

    /** The planner that made `plan`, or the scenario's if it is from another program. */
    std::string plannerOf(const Scenario &scenario, const Result &plan);
}  // namespace ompl_tamp::detail
