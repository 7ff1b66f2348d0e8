#pragma once

#include <ompl_tamp/robots/Arm.h>

#include <ompl/base/goals/GoalRegion.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class InverseKinematics;
    }

    /** \brief The states of an ArmWorld at which the arm is at rest, at a configuration or with its tool at a pose. Use
        it alone, or as the final goal of a SymbolicGoal. Both constructors throw std::invalid_argument unless \e si is
        an ArmWorld's and the goal fits its robot. */
    class ArmGoal : public ompl::base::GoalRegion
    {
    public:
        /** \brief Each value must be within \e tolerance. */
        ArmGoal(const ompl::base::SpaceInformationPtr &si, std::vector<double> configuration, double tolerance = 0.01);

        /** \brief Any configuration that puts a link where \e tool says. */
        ArmGoal(const ompl::base::SpaceInformationPtr &si, const ToolPose &tool);

        /** \brief Empty for a goal on the tool. */
        const std::vector<double> &getConfiguration() const
        {
            return configuration_;
        }

        /** \brief None for a goal on the configuration. */
        const std::optional<ToolPose> &getToolPose() const
        {
            return tool_;
        }

        /** \brief By how much the worst error exceeds its tolerance. */
        double distanceGoal(const ompl::base::State *state) const override;

    private:
        KinematicTreePtr tree_;
        std::vector<double> configuration_;
        double tolerance_{0.};
        std::optional<ToolPose> tool_;
        std::shared_ptr<const detail::arm::InverseKinematics> kinematics_;
    };
}  // namespace ompl_tamp
