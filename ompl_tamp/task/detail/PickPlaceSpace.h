#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>

#include <ompl/control/spaces/DiscreteControlSpace.h>

namespace ompl_tamp::detail
{
    /** The spaces, propagator, control sampler and validity checker of a PickPlaceWorld. */
    ompl::control::SpaceInformationPtr makePickPlaceSpace(const std::shared_ptr<const PickPlaceModel> &model);

    inline ompl::control::Control *robotPart(const ompl::control::Control *control)
    {
        return control->as<ompl::control::CompoundControl>()->components[0];
    }

    /** The second part of a control: an action's index plus one, or zero for none. */
    inline int &eventPart(const ompl::control::Control *control)
    {
        return control->as<ompl::control::CompoundControl>()
            ->components[1]
            ->as<ompl::control::DiscreteControlSpace::ControlType>()
            ->value;
    }

    /** Whether `state` is within bounds and touches nothing, and no step on the way to it did. */
    bool isFree(const PickPlaceModel &model, const ompl::base::State *state);

    /** The action that happens when a step with `control` starts at `state`. */
    std::optional<symbolic::ActionId> firingEvent(const PickPlaceModel &model, const ompl::base::State *state,
                                                  const ompl::control::Control *control);
}  // namespace ompl_tamp::detail
