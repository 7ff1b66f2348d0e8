#pragma once

#include <ompl_tamp/task/arm/detail/Model.h>

#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

/** An ArmWorld as OMPL sees it. A state is one array: positions, velocities, whether a step to it broke a rule, the
    object in hand, the objects' poses, the fixtures' joints and the grip on a handle if there are fixtures, and the
   facts. */
namespace ompl_tamp::detail::arm
{
    inline double *valuesOf(const ompl::base::State *state)
    {
        return state->as<ompl::base::RealVectorStateSpace::StateType>()->values;
    }

    inline double *valuesOf(const ompl::control::Control *control)
    {
        return control->as<ompl::control::RealVectorControlSpace::ControlType>()->values;
    }

    ompl::control::SpaceInformationPtr makeArmSpaceInformation(const std::shared_ptr<const Model> &model);

    /** Null unless the space is an ArmWorld's. */
    const Model *modelOf(const ompl::base::SpaceInformation &si);

    /** The name of what a user has put in place of the world's own propagator or checks, if anything. The
        space must be an ArmWorld's. */
    std::optional<std::string> findReplacedPart(const ompl::control::SpaceInformation &si);

    Situation readState(const Model &model, const double *values);

    /** With the robot at rest. */
    void writeState(const Model &model, const Situation &situation, double *values);

    /** The last value of a control is 0 for nothing, or the number of an action from 1. After those come the events
       that take hold of the handle of each action, and then the one that lets go of a handle. */
    double takingHoldEvent(const Model &model, symbolic::ActionId action);
    double lettingGoEvent(const Model &model);

    std::optional<symbolic::ActionId> eventOf(const Model &model, const ompl::control::Control *control);

    /** Nothing if the action cannot happen at this state. */
    std::optional<Situation> afterEvent(const Model &model, symbolic::ActionId action, const double *values);
}  // namespace ompl_tamp::detail::arm
