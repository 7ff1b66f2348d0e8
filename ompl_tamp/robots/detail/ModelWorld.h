#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/robots/RobotModel.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>

#include <ompl/control/SpaceInformation.h>

/** Any RobotModel among fixed obstacles, in the plane or in space. */
namespace ompl_tamp::detail
{
    /** A configuration is the model's state. The bodies stay inside the world's bounds, and objects are obstacles.
     * Clearances are measured to the size of a body, and `further`. */
    CollisionWorldPtr planarWorldFor(const RobotModelPtr &model, const PlanarWorld &world, double further = 0.);

    /** Gives the spaces from makeRobot() a validity checker, and a propagator that can check a whole step. A step that
        breaks a rule of the `zones` counts as contact. */
    const SweptPropagator &placeInWorld(const ompl::control::SpaceInformationPtr &robot, CollisionWorldPtr world,
                                        const std::vector<TrafficZone> &zones = {});
}  // namespace ompl_tamp::detail
