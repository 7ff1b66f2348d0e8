#pragma once

#include <ompl_tamp/robots/RobotModel.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief The spaces of \e model with a propagator that is a Vehicle, as PickPlaceWorld, GPRM and GRRT need.

        They are the model's own makeVehicle() if it has one. Otherwise they are worked out from rate(), for a robot
        with one body whose state is its pose, and whose velocity is linear in its controls: a differential drive, or
        one with mecanum or omnidirectional wheels. Its plans then drive along its heading and turn on the spot.
        Throws std::invalid_argument, with the reason, for any other. */
    ompl::control::SpaceInformationPtr makeVehicle(const RobotModelPtr &model, const Box2 &area);
}  // namespace ompl_tamp
