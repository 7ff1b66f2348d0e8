#pragma once

#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

/** A scene as a camera gives it: poses that are a little off, and points that are of everything. */
namespace ompl_tamp::detail
{
    /** The cloud's name among the obstacles of a scenario. */
    constexpr const char *CLOUD_NAME = "the point cloud";

    /** What is this much farther from the robot is cut out too, since no motion can begin so near to a contact. */
    constexpr double CLOUD_SKIN = 2e-4;

    /** The cloud without the points that listed solids account for. */
    PointCloud unexplainedPoints(PointCloud cloud, const SolidWorld &world);

    /** Honours an arm's `settle`, `cloud` and `octomap`. All else must be in `world`, and the robot in `scenario`. */
    void readMeasurements(const Yaml &environment, const Arm &arm, const Scenario &scenario, SolidWorld &world);
}  // namespace ompl_tamp::detail
