#pragma once

#include <ompl_tamp/scenario/Scene.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** What a Scene does differently for an arm and for a robot with a model. A method throws std::invalid_argument
        for values that do not fit the robot, and Error for what makes no sense for it. Threads may share it. */
    class LiveRobot
    {
    public:
        using Values = std::vector<double>;

        virtual ~LiveRobot() = default;

        /** Null if it is none. */
        virtual const Arm *arm() const = 0;

        /** All that a `start` has, from the values that a user gives. It may be past the limits. */
        virtual Values configuration(const char *what, const Values &given) const = 0;

        /** Puts the query's start and goal into the scenario, with any warnings. */
        virtual void ask(const SceneQuery &query, Scenario &scenario) const = 0;

        /** An empty name stands for the gripper's link, or for the first body. */
        virtual std::size_t linkNamed(const std::string &name) const = 0;

        /** Its shape in the world. Only with `moving` false are the parts that no joint moves among them. */
        virtual std::vector<PlacedSolid> solidsAt(const Values &configuration, bool moving) const = 0;

        virtual bool touchesItself(const Values &configuration) const = 0;

        /** What an obstacle in space may have beside its shape. */
        virtual std::vector<std::string> obstacleKeys() const = 0;
    };

    /** Each prepares the scenario's robot. */
    std::unique_ptr<const LiveRobot> liveArm(const Scenario &scenario);
    std::unique_ptr<const LiveRobot> liveModel(const Scenario &scenario);
}  // namespace ompl_tamp::detail
