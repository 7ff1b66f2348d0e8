#pragma once

#include <ompl_tamp/task/arm/detail/Model.h>

namespace ompl_tamp::detail::arm
{
    /** A situation, as an ActionModel sees it. It borrows both. Its tool needs the arm to have a gripper. */
    class ArmSnapshot final : public Snapshot
    {
    public:
        ArmSnapshot(const Model &model, const Situation &situation) : model_(model), situation_(situation)
        {
        }

        std::vector<double> configuration() const override;
        Eigen::Isometry3d tool() const override;
        std::size_t objectCount() const override;
        const std::string &nameOf(std::size_t object) const override;
        Eigen::Isometry3d poseOf(std::size_t object) const override;
        std::optional<std::size_t> held() const override;

        const Situation &situation() const
        {
            return situation_;
        }

    private:
        const Model &model_;
        const Situation &situation_;
    };

    /** Having the base or the tool in a region, picking and placing, in space. `model` must outlive them. A grasp and
        a placement must suit each other, so the planner draws those two together, and the models only judge them. */
    BuiltInActions armActions(const Model &model);

    /** One for each of the task's actions. Throws BindingError, also for what the robot has no parts for. */
    std::vector<GroundBinding> bindActions(const Model &model);
}  // namespace ompl_tamp::detail::arm
