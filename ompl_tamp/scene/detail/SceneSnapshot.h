#pragma once

#include <ompl_tamp/scene/detail/SceneModel.h>
#include <ompl_tamp/task/ActionModel.h>

namespace ompl_tamp::detail
{
    /** A scene, as the actions of its first robot see it when that is at `robot`. It borrows the model. */
    class SceneSnapshot final : public Snapshot
    {
    public:
        SceneSnapshot(const SceneModel &model, SceneState state, const double *robot)
          : model_(model), state_(std::move(state))
        {
            std::copy_n(robot, state_.robots[0].size(), state_.robots[0].begin());
        }

        std::vector<double> configuration() const override
        {
            return state_.robots[0];
        }

        Eigen::Isometry3d tool() const override
        {
            return model_.frameOf(state_, model_.handOf(0)) * model_.robots[0]->endEffectors[0].tool;
        }

        std::size_t objectCount() const override
        {
            return model_.objects.size();
        }

        const std::string &nameOf(std::size_t object) const override
        {
            return model_.objects.at(object).name;
        }

        Eigen::Isometry3d poseOf(std::size_t object) const override
        {
            return model_.poseOf(state_, object);
        }

        std::optional<std::size_t> held() const override
        {
            return state_.heldBy(model_.handOf(0));
        }

    private:
        const SceneModel &model_;
        SceneState state_;
    };
}  // namespace ompl_tamp::detail
