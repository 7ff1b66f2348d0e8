#pragma once

#include <ompl_tamp/scenario/replay/TaskTrace.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp
{
    class ActionModel;
}

namespace ompl_tamp::detail
{
    /** The user's model of the action of that name; null if it has none. */
    const ActionModel *ownModelOf(const Scenario &scenario, const std::string &action);

    /** Follows a result's actions through the scene, and puts each to the user's model of it, in any world. */
    class OwnActions
    {
    public:
        explicit OwnActions(const Scenario &scenario);

        /** Throws Fault unless the action can happen with the robot at `state`. */
        void act(const Trajectory::Action &action, const std::vector<double> &state);

    private:
        const Scenario &scenario_;
        TaskTrace trace_;
        SceneModelPtr scene_;
        SceneState state_;
    };
}  // namespace ompl_tamp::detail
