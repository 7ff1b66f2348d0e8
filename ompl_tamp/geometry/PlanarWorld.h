#pragma once

#include <ompl_tamp/geometry/OccupancyGrid.h>
#include <ompl_tamp/geometry/Shape.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp
{
    /** \brief Something fixed that is in the way. */
    struct Obstacle
    {
        Shape shape;               ///< in the world's frame
        std::string name{};        ///< for messages, and for a jump onto it
        double height{UNLIMITED};  ///< of its flat top; unlimited if it cannot be climbed or jumped over
        double probability{1.};    ///< that it exists, independently of the others
        bool known{true};          ///< false hides it from planning
        std::string condition{};   ///< a PDDL formula such as "(closed d1)"; if given, it exists only while this holds
    };

    /** \brief Something that the robot can move, where it lies at the start. */
    struct MovableObject
    {
        Shape shape;                 ///< in the world's frame
        std::string name{};          ///< as the task refers to it
        double height{UNLIMITED};    ///< in m
        std::optional<Vec2> goal{};  ///< for its centroid
        double goalTolerance{0.1};   ///< in m

        /** \brief For a pallet, which is a rectangle: the edges that forks can enter, each by its first vertex. */
        std::vector<std::size_t> openSides{};
    };

    /** \brief A named area, which is no obstacle. */
    struct Region
    {
        Shape shape;           ///< in the world's frame
        std::string name{};    ///< as the task refers to it
        bool localized{true};  ///< false if a robot gets no fix of its pose while its position is inside
    };

    /** \brief An area with a rule of the road, which holds while the robot's position is inside it. */
    struct TrafficZone
    {
        Shape shape;                        ///< in the world's frame
        std::string name{};                 ///< for messages
        double maxSpeed{UNLIMITED};         ///< in m/s
        std::optional<double> direction{};  ///< the robot's velocity has no part against this heading
    };

    /** \brief An obstacle that moves along a known path, and does not turn. Time is counted from the plan's start. */
    struct MovingObstacle
    {
        /** \brief Where the obstacle's centroid is at one time. */
        struct Waypoint
        {
            double time{0.};  ///< in s
            Vec2 position;    ///< in the world
        };

        Shape shape;  ///< about its centroid, wherever that is given

        /** \brief At least one, in order of time. It moves straight between them at a steady speed, and stands still
            before the first and after the last. */
        std::vector<Waypoint> path;

        std::string name{};  ///< for messages
        bool known{true};    ///< false hides it from planning
    };

    /** \brief A world seen from above. The whole robot stays inside \e bounds. */
    struct PlanarWorld
    {
        Box2 bounds;                                 ///< in m
        std::vector<Obstacle> obstacles{};           ///< what is fixed
        std::vector<MovableObject> objects{};        ///< what can be moved
        std::vector<Region> regions{};               ///< what a task's actions refer to
        std::shared_ptr<const OccupancyGrid> map{};  ///< further obstacles, as cells; may be null
        std::vector<TrafficZone> zones{};            ///< speed limits and one-way aisles
        std::vector<MovingObstacle> movers{};        ///< obstacles with a path in time

        /** \brief How messages refer to an obstacle: by its name, or by its place in the list, from 1. */
        std::string obstacleLabel(std::size_t index) const
        {
            const std::string &name = obstacles[index].name;
            return "obstacle " + (name.empty() ? std::to_string(index + 1) : "'" + name + "'");
        }
    };
}  // namespace ompl_tamp
