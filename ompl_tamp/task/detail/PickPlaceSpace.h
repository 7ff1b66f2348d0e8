#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ompl_tamp::detail
{
    /** The spaces, propagator, control sampler and validity checker of a PickPlaceWorld. */
    ompl::control::SpaceInformationPtr makePickPlaceSpace(const std::shared_ptr<const PickPlaceModel> &model);

    /** The model behind such spaces; null for others, or if their propagator or validity checker was replaced. */
    const PickPlaceModel *pickPlaceModelOf(const ompl::control::SpaceInformation &si);

    /** Whether `state` is within bounds and touches nothing, and no step on the way to it did. */
    bool isFree(const PickPlaceModel &model, const ompl::base::State *state);

    /** The action that happens when a step with `control` starts at `state`. */
    std::optional<symbolic::ActionId> firingEvent(const PickPlaceModel &model, const ompl::base::State *state,
                                                  const ompl::control::Control *control);
}  // namespace ompl_tamp::detail
