#include <ompl_tamp/task/arm/ArmGoal.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/arm/detail/GoalSet.h>
#include <ompl_tamp/task/arm/detail/Space.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        const Arm &armOf(const ob::SpaceInformationPtr &si)
        {
            const detail::arm::Model *model = si ? detail::arm::modelOf(*si) : nullptr;
            if (model == nullptr)
                throw std::invalid_argument("an ArmGoal needs the SpaceInformation of an ArmWorld");
            return model->arm;
        }
    }  // namespace

    ArmGoal::ArmGoal(const ob::SpaceInformationPtr &si, const std::vector<detail::arm::Target> &targets,
                     double tolerance)
      : GoalRegion(si)
      , goalSet_(std::make_shared<detail::arm::GoalSet>(armOf(si), targets))
      , count_(armOf(si).tree->variables().size())
      , tolerance_(detail::requirePositive("the goal's tolerance", tolerance))
    {
    }

    ArmGoal::ArmGoal(const ob::SpaceInformationPtr &si, std::vector<double> configuration, double tolerance)
      : ArmGoal(si, {detail::arm::configurationTarget(std::move(configuration), tolerance)}, tolerance)
    {
    }

    ArmGoal::ArmGoal(const ob::SpaceInformationPtr &si, const ToolPose &tool)
      : ArmGoal(si, {detail::arm::Target{tool}}, detail::arm::SERVO_TOLERANCE)
    {
    }

    const std::vector<double> &ArmGoal::getConfiguration() const
    {
        return goalSet_->targets()[0].configuration;
    }

    const std::optional<ToolPose> &ArmGoal::getToolPose() const
    {
        return goalSet_->targets()[0].tool;
    }

    double ArmGoal::distanceGoal(const ob::State *state) const
    {
        const double *values = detail::arm::valuesOf(state);
        double worst = goalSet_->distance(values, tolerance_);
        for (std::size_t i = 0; i < count_; ++i)
            worst = std::max(worst, std::abs(values[count_ + i]) - detail::arm::AT_REST);
        return worst;
    }
}  // namespace ompl_tamp
