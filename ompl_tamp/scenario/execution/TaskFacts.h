#pragma once

#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** An action of a plan, with the objects and regions that it is bound to; -1 where it has none. */
    struct BoundAction
    {
        Trajectory::Action action;
        std::optional<symbolic::ActionId> id{};
        int at{-1}, grasp{-1}, release{-1}, in{-1};
        std::string onto{};
        const ActionModel *model{nullptr};  ///< the user's
        std::string
            handle{};  ///< for a step that is no action of the task, the fixture's link that the gripper works on
        bool takesHandle{false};
    };

    /** Throws Fault for a name that the scene does not have. */
    BoundAction bindAction(const SceneModel &scene, Trajectory::Action action, std::optional<symbolic::ActionId> id,
                           const TaskTrace::Names &names);

    /** Keeps a task's facts true to the scene during a run. The bindings say what the facts mean: those that a
        release makes true say that its object lies where that release leaves it. */
    class TaskFacts
    {
    public:
        /** Both must outlive this, and the scenario's task must be grounded. */
        TaskFacts(const Scenario &scenario, const SceneModel &scene, double tolerance);

        /** Call it before the action changes the scene. */
        void apply(const BoundAction &action, SceneState &state);

        /** Takes back the effects of the last grasp or release of `object`, and returns where it was before that.
            Throws Error, with `setback` as its cause, if the facts cannot be told. */
        Attachment undo(std::size_t object, bool grasp, const std::string &setback, symbolic::FactSet &facts);

        /** For an object that has moved without the robot since `before`. If its facts no longer hold, they become
            those of the place where it lies, and the setback is returned. Throws Error if they cannot be told. */
        std::optional<std::string> reconcile(std::size_t object, const SceneState &before, SceneState &now);

    private:
        /** A grasp or a release of the run. */
        struct Handling
        {
            BoundAction action;
            symbolic::FactSet before, after;
            Attachment from;

            int object() const
            {
                return std::max(action.grasp, action.release);
            }
        };

        /** The task's grasps and releases of one object, and the facts that all of them take away and give back,
            such as that the hand is empty. */
        struct Transfers
        {
            std::vector<BoundAction> grasps, releases;
            std::vector<bool> isOfHand;  ///< by basic fact
        };

        Transfers transfersOf(std::size_t object) const;
        symbolic::FactSet afterOnUniform(symbolic::ActionId action, bool value) const;
        bool liesAsReleased(const SceneState &state, const BoundAction &release) const;
        bool saysReleased(const Transfers &transfers, const BoundAction &release, const symbolic::FactSet &facts) const;

        /** The facts once the object is taken from where they have it. Nothing if no grasp takes it from there. */
        std::optional<symbolic::FactSet> lifted(const Transfers &transfers, const symbolic::FactSet &facts) const;

        /** `facts`, with the hand's facts and the fluents of `hand`. */
        symbolic::FactSet withHandOf(const Transfers &transfers, const symbolic::FactSet &hand,
                                     symbolic::FactSet facts) const;

        /** Whether no part of the goal holds thanks to where the facts have the object. */
        bool claimsNoGoal(const Transfers &transfers, const symbolic::FactSet &facts) const;

        /** Changes the facts as if the object had been taken from where they have it and let go by `release`. False if
            no grasp takes it from there. */
        bool transfer(const Transfers &transfers, const BoundAction &release, symbolic::FactSet &facts) const;

        /** Its last `count` handlings, the latest first; fewer if it has had fewer. */
        std::vector<std::size_t> lastHandlings(std::size_t object, std::size_t count) const;
        void takeBack(const std::vector<std::size_t> &handlings, const std::string &setback, symbolic::FactSet &facts);

        const Scenario &scenario_;
        const symbolic::Task &task_;
        const SceneModel &scene_;
        double tolerance_;
        std::vector<Handling> handled_;
    };
}  // namespace ompl_tamp::detail
