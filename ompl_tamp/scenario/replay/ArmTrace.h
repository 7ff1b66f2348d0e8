#pragma once

#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/Handles.h>
#include <ompl_tamp/scene/detail/SceneSnapshot.h>

namespace ompl_tamp::detail
{
    /** Follows an arm's actions through its scenario, for the replay, the report and the ROS export. It uses the tree's
     * own kinematics, so that it also checks the planner's. */
    class ArmTrace
    {
    public:
        using Bound = TaskTrace::Names;

        explicit ArmTrace(const Scenario &scenario);

        /** Throws Fault if the task does not allow it now. */
        Bound apply(const Trajectory::Action &action)
        {
            return task.advance(action);
        }

        /** Moves the object or the handle that `bound` names into the hand or out of it. Throws Fault if there is none.
         */
        void handOver(const Bound &bound, const double *configuration);

        /** Another robot has left an object at a pose; or, with none, has it in hand, so that it is out of this one's
         * world. */
        void put(std::size_t object, const std::optional<Eigen::Isometry3d> &pose);

        Eigen::Isometry3d toolAt(const double *configuration) const;

        /** Where the objects are, with those that the robot carries. */
        std::vector<NamedSolid> objectsAt(const double *configuration) const;

        NamedSolid objectAt(std::size_t object, const double *configuration) const;

        const SceneModel &scene() const
        {
            return *scene_;
        }

        /** The state, with the robot at `configuration`, and any handle in its hand. */
        SceneState &at(const double *configuration) const;

        /** With the fixtures as they were when the gripper last took a handle or let one go. */
        const SolidWorld &world() const
        {
            return *world_;
        }

        const std::optional<HandleHold> &handle() const
        {
            return state_.handle;
        }

        /** The name of the handle that was let go last. */
        std::string lastHandle;

        /** The object in the gripper. */
        std::optional<std::size_t> held() const;

        /** The link that the object is attached to, if it does not rest. */
        const std::optional<LinkId> &parentOf(std::size_t object) const
        {
            return state_.objects[object].parent;
        }

        /** Throws Fault if there is none. */
        static std::size_t find(const std::vector<NamedSolid> &solids, const std::string &name);

        TaskTrace task;

    private:
        void workHandle(const Bound &bound, const double *configuration);

        SceneModelPtr scene_;
        std::shared_ptr<const SolidWorld> world_;
        mutable SceneState state_;
    };

    /** The positions at `time` into a step of constant acceleration. */
    std::vector<double> positionsAfter(const std::vector<double> &state, const std::vector<double> &control,
                                       double time);

    /** Turns each event on a fixture's handle into a step among the actions, `grasp` or `release`. For a scenario that
       has fixtures. */
    void addHandleSteps(Trajectory &plan);

    /** The same, if this scenario has any. */
    Trajectory withHandleSteps(const Scenario &scenario, Trajectory plan);

    /** Moves each grasp and release to its event, for a caller who works the gripper when the action comes. The rest
           for the gripper's time then follows it. */
    void moveActionsToEvents(Trajectory &plan);

    bool isAtRest(const std::vector<double> &state);

    /** Whether states, controls and durations have the sizes of an arm's trajectory with this many variables. */
    bool isTimed(const Trajectory &trajectory, std::size_t count);
}  // namespace ompl_tamp::detail
