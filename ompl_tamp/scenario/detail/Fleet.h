#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/HeightSpan.h>

/** Scenarios and results with several robots. */
namespace ompl_tamp::detail
{
    struct Fleet
    {
        /** The file as it was read with each robot alone. Use memberOf(), since a program may have changed it since. */
        std::vector<Scenario> members;

        /** By robot, for one that drives on the floor of an airspace. Unless there are arms, its member has a planar
         * world of its own. */
        std::vector<std::optional<HeightSpan>> spans;

        /** By robot, its place in the file, from 1. */
        std::vector<std::size_t> numbers;
    };

    /** Whether there are several, or the task binds its actions to a `robot`. */
    bool isFleet(const std::vector<Scenario> &members);

    /** All in the world of the first arm, or else of the first robot. Throws FileError if two have one name. */
    Scenario fleetOf(std::vector<Scenario> members, std::vector<std::optional<HeightSpan>> spans);

    inline std::size_t robotCount(const Scenario &scenario)
    {
        return 1 + scenario.otherRobots.size();
    }

    inline const RobotSpec &specOf(const Scenario &scenario, std::size_t robot)
    {
        return robot == 0 ? scenario.robot : scenario.otherRobots.at(robot - 1);
    }

    inline std::optional<HeightSpan> spanOf(const Scenario &scenario, std::size_t robot)
    {
        return scenario.fleet ? scenario.fleet->spans.at(robot) : std::nullopt;
    }

    /** One of the robots, alone in the same world and with the whole task. */
    Scenario memberOf(const Scenario &scenario, std::size_t robot);

    /** That of each. A scenario with one robot is its own member. */
    std::vector<Scenario> membersOf(const Scenario &scenario);

    /** The indices of the URDF robots of a fleet; and of the others, which drive or fly. */
    std::vector<std::size_t> armsIn(const Scenario &fleet);
    std::vector<std::size_t> vehiclesIn(const Scenario &fleet);

    /** Only these robots, in this order. They keep their labels, the world and the whole task. */
    Scenario partOf(const Scenario &fleet, const std::vector<std::size_t> &robots);
    Trajectory partOf(const Trajectory &plan, const std::vector<std::size_t> &robots);

    /** Its name, or else such as "robot 2". */
    std::string robotName(const Scenario &scenario, std::size_t robot);

    /** As messages refer to it, such as "robot 'left'" or "robot 2". */
    std::string robotLabel(const Scenario &scenario, std::size_t robot);

    /** The robot of that name, in any letter case. */
    std::optional<std::size_t> findRobot(const Scenario &scenario, const std::string &name);

    /** The starts of all the robots, one after the other. */
    std::vector<double> joinedStart(const Scenario &scenario);

    struct FleetAction
    {
        double time;
        std::size_t robot;
        const Trajectory::Action *action;
    };

    /** Those of all the `robots`, by time. An action past the last state of its robot is taken to be at that one. */
    std::vector<FleetAction> actionsInOrder(const Trajectory &fleet);

    /** Whether it has a control and a duration between each two states, and each state and control has that size. */
    bool hasSizes(const Trajectory &trajectory, std::size_t stateSize, std::size_t controlSize);

    /** Whether it has any, of its own or of its `robots`. */
    inline bool hasStates(const Trajectory &trajectory)
    {
        return !trajectory.states.empty() || !trajectory.robots.empty();
    }
}  // namespace ompl_tamp::detail
