#include <ompl_tamp/robots/ModelVehicle.h>

#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/robots/detail/DrivePropagator.h>
#include <ompl_tamp/robots/detail/Values.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    DrivePropagator::DrivePropagator(const oc::SpaceInformationPtr &si, RobotModelPtr model, LinearDrive drive)
      : WheeledPropagator(si), model_(std::move(model)), drive_(std::move(drive))
    {
    }

    void DrivePropagator::propagate(const ob::State *state, const oc::Control *control, double duration,
                                    ob::State *result) const
    {
        if (result != state)
            std::copy_n(values(state), model_->stateSize(), values(result));
        model_->propagate(values(result), values(control), duration);
    }

    void DrivePropagator::command(const ob::State *, const Twist &wanted, double, oc::Control *control) const
    {
        const double speed = std::clamp(wanted.speed, -drive_.limits.reverseSpeed, drive_.limits.speed);
        const double turnRate = limited(wanted.turnRate, drive_.limits.turnRate);
        double *value = values(control);
        Eigen::Index i = 0;
        for (const RobotModel::ControlRange &range : model_->description().controls)
        {
            value[i] = std::clamp(speed * drive_.forward[i] + turnRate * drive_.turn[i], range.low, range.high);
            ++i;
        }
    }

    Twist DrivePropagator::peak(const ob::State *, const oc::Control *control, double) const
    {
        const Eigen::Vector3d velocity = drive_.velocityOf(values(control));
        return {velocity.head<2>().norm(), std::abs(velocity.z())};
    }

    oc::SpaceInformationPtr findVehicle(const RobotModelPtr &model, const Box2 &area, std::string *whyNot)
    {
        if (auto own = model->makeVehicle(area))
            return own;
        const std::optional<LinearDrive> drive = findLinearDrive(*model, area, whyNot);
        if (!drive)
            return nullptr;
        const RobotModel::Description &description = model->description();
        const auto states = std::make_shared<UnicycleStateSpace>(area);
        const auto controls = std::make_shared<oc::RealVectorControlSpace>(states, description.controls.size());
        controls->setBounds(controlBoundsOf(*model));
        auto si = std::make_shared<oc::SpaceInformation>(states, controls);
        si->setStatePropagator(std::make_shared<DrivePropagator>(si, model, *drive));
        si->setPropagationStepSize(description.step);
        si->setMinMaxControlDuration(1, MOST_HELD_STEPS);
        return si;
    }
}  // namespace ompl_tamp::detail

namespace ompl_tamp
{
    oc::SpaceInformationPtr makeVehicle(const RobotModelPtr &model, const Box2 &area)
    {
        std::string whyNot = "there is no model";
        auto si = model ? detail::findVehicle(model, area, &whyNot) : nullptr;
        if (!si)
            throw std::invalid_argument("the robot cannot be steered as a vehicle: " + whyNot);
        return si;
    }
}  // namespace ompl_tamp
