#pragma once

#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scene/detail/SceneRobot.h>

namespace ompl_tamp::detail
{
    class LiveRobot;
    struct ReplayParts;
    struct ReplayRules;
    struct RosRobot;

    /** One way for a scenario to describe its robot, with all that depends on it. The reader chooses the kind. What a
        kind cannot do, its function refuses with an Error. */
    struct RobotKind
    {
        std::vector<Family> families;

        /** Why it has no family for a planner that another kind has. */
        std::string (*whyNot)(const Scenario &, const std::string &planner);

        std::string keys;  ///< the section of the table of keys that its robot's are in

        /** Null if the robot's shapes and motion are not those of a model. */
        RobotModelPtr (*model)(const Scenario &);

        SceneRobotPtr (*sceneRobot)(const Scenario &);
        ReplayParts (*replayParts)(const Scenario &, const Trajectory &, const ReplayRules &);

        /** Whether the last waypoint of a path is at the robot's goal. */
        bool (*meetsGoal)(const Scenario &, const std::vector<double> &);

        std::unique_ptr<const LiveRobot> (*liveRobot)(const Scenario &);
        RosRobot (*rosRobot)(const Scenario &);

        bool appendsVelocities{false};  ///< a state between two controls has them after the values of a `start`
        bool plainPaths{false};         ///< another program reads its `.path` files, so they name no planner
    };

    /** Beside these there is modelKind(), for a RobotModel among shapes or solids. */
    const RobotKind &urdfKind();

    /** Several robots of those two kinds. What is of one robot alone is asked of memberOf() the scenario. */
    const RobotKind &modelFleetKind();
    const RobotKind &armFleetKind();

    /** OMPL.app's robots, which are meshes: a free body, and one with controls. */
    const RobotKind &rigidMeshKind();
    const RobotKind &drivenMeshKind();
}  // namespace ompl_tamp::detail
