#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <ompl/base/Planner.h>
#include <ompl/control/SpaceInformation.h>

/** OMPL's own planners by name, such as "control.RRT" and "geometric.PRM". */
namespace ompl_tamp::detail
{
    std::vector<std::string> controlPlannerNames();
    std::vector<std::string> geometricPlannerNames();

    /** Whether a control planner needs the goal to have a position, as Syclop does. */
    bool needsGoalPosition(const std::string &name);

    /** The first two values of a state are its position in `area`, which Syclop decomposes. */
    ompl::base::PlannerPtr makeControlPlanner(const std::string &name, const ompl::control::SpaceInformationPtr &si,
                                              const Box2 &area);
    ompl::base::PlannerPtr makeGeometricPlanner(const std::string &name, const ompl::base::SpaceInformationPtr &si);

    /** Path length. Unless `optimize`, any length will do, so that an optimizing planner stops at its first solution.
     */
    ompl::base::OptimizationObjectivePtr makeLengthObjective(const ompl::base::SpaceInformationPtr &si, bool optimize);
}  // namespace ompl_tamp::detail
