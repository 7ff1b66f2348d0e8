#pragma once

#include <ompl_tamp/robots/Arm.h>

#include <ompl/base/goals/GoalRegion.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class GoalSet;
        struct Target;
    }  // namespace detail::arm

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

        /** \cond */
        ArmGoal(const ompl::base::SpaceInformationPtr &si, const std::vector<detail::arm::Target> &targets,
                double tolerance);

        const detail::arm::GoalSet &goalSet() const
        {
            return *goalSet_;
        }
        /** \endcond */

        /** \brief Empty for a goal on the tool. */
        const std::vector<double> &getConfiguration() const;

        /** \brief None for a goal on the configuration. */
        const std::optional<ToolPose> &getToolPose() const;

        /** \brief By how much the worst error exceeds its tolerance. */
        double distanceGoal(const ompl::base::State *state) const override;

    private:
        std::shared_ptr<const detail::arm::GoalSet> goalSet_;
        std::size_t count_;  ///< of the variables
        double tolerance_;
    };
}  // namespace ompl_tamp
