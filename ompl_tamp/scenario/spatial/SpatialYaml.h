#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Yaml.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <set>

/** The parts of a 3D scenario's reader. All throw FileError. */
namespace ompl_tamp::detail
{
    double readLength(const Yaml &node);

    /** A list of three numbers, or a map of `x`, `y` and `z`. */
    Eigen::Vector3d readVector(const Yaml &node);

    /** From the keys `position` and `rpy`, each of which may be left out. */
    Eigen::Isometry3d readPlacement(const Yaml &node, const char *position);

    /** `keys` are allowed beside those of every solid. */
    PlacedSolid readSolid(const Yaml &node, std::vector<std::string> keys);

    /** An obstacle, without its label. `keys` are those of its kind of robot. If given, `mesh` stands for its file. */
    SolidWorld::Thing readThing(const Yaml &node, std::vector<std::string> keys, const Solid *mesh = nullptr);

    inline std::vector<std::string> armObstacleKeys()
    {
        return {"probability", "sigma", "known"};
    }

    inline std::vector<std::string> airObstacleKeys()
    {
        return {"known"};
    }

    /** Adds the environment's obstacles to `world`, and their names to `names`. */
    void readObstacles(const Yaml &environment, const std::vector<std::string> &keys, std::set<std::string> &names,
                       SolidWorld &world, Scenario &scenario);

    /** Refuses a name that is among `names` in any letter case, and adds it. */
    std::string claimSolidName(const Yaml &name, std::set<std::string> &names);

    /** The index of the link, or else an error at `blamed`. */
    std::size_t findLink(const KinematicTree &tree, const std::string &name, const Yaml &blamed);

    /** The same, or else std::invalid_argument. */
    std::size_t findLink(const KinematicTree &tree, const std::string &name);

    struct UrdfRobot;
    Gripper readGripper(const Yaml &node, const KinematicTree &tree, const UrdfRobot &robot);

    /** A `gripper` that names one of the SRDF's end effectors, or that adds `time` and `friction` to the arm's. */
    struct EndEffector;
    Gripper readEndEffector(const Yaml &node, const std::vector<EndEffector> &hands);

    /** A list of three positive numbers. */
    Eigen::Vector3d readTolerances(const Yaml &list);

    /** One of `x`, `y` and `z`, perhaps with a minus. */
    Eigen::Vector3d readAxis(const Yaml &node);

    /** Adds the environment's fixtures to `world`. */
    void readFixtures(const Yaml &environment, std::set<std::string> &names, SolidWorld &world, Scenario &scenario);

    /** A robot's `tool_goal`. */
    ToolPose readToolGoal(const Yaml &node, const Arm &arm);

    /** The robot, its start and its goal. Returns the obstacles of the MoveIt scene, which is read with the robot
        because each bears on the other. */
    std::vector<SolidWorld::Thing> readUrdfRobot(const Yaml &robot, const Yaml &environment, SpatialProblem &problem,
                                                 Scenario &scenario);

    std::shared_ptr<SceneDrawing> drawingOf(const KinematicTreePtr &tree, const SolidWorld &world);
}  // namespace ompl_tamp::detail
