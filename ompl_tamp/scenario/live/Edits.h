#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

/** Changes to the world of a scenario, each of which leaves it as its file would have been read with that change.
    They throw std::invalid_argument for a name that does not fit. */
namespace ompl_tamp::detail
{
    /** Adds it, or replaces the obstacle of its name. */
    void putObstacle(Scenario &scenario, const Obstacle &obstacle);
    void putObstacle(Scenario &scenario, SolidWorld::Thing thing);

    void dropObstacle(Scenario &scenario, const std::string &name);

    /** Of those that have one. */
    std::vector<std::string> obstacleNamesOf(const Scenario &scenario);

    /** `scene` gives the object's shape, and says what its pose means. */
    void putObject(Scenario &scenario, const SceneModel &scene, std::size_t object, const Eigen::Isometry3d &pose);

    void putMap(Scenario &scenario, std::shared_ptr<const OccupancyGrid> map, bool boundsFollow);
}  // namespace ompl_tamp::detail
