#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

/** The parts of a planar environment that speak of motion: zones, Nav2's masks, and obstacles that move. */
namespace ompl_tamp::detail
{
    /** Adds a zone to `world` if the region `node`, which is the world's last, has a rule. */
    void readZone(const Yaml &node, PlanarWorld &world);

    /** A keep-out mask becomes obstacles, and a speed mask zones. The scenario has its robot already. */
    void readMasks(const Yaml &environment, Scenario &scenario);

    /** For an obstacle that has a `path`, and was read as `standing`. */
    MovingObstacle readMovingObstacle(const Yaml &node, const Obstacle &standing);
}  // namespace ompl_tamp::detail
