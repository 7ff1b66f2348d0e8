#pragma once

#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/LinearDrive.h>
#include <ompl_tamp/robots/detail/ModelSpaces.h>

namespace ompl_tamp::detail
{
    /** A model with a LinearDrive as a Vehicle. It moves by the model's own equations. */
    class DrivePropagator final : public WheeledPropagator
    {
    public:
        DrivePropagator(const ompl::control::SpaceInformationPtr &si, RobotModelPtr model, LinearDrive drive);

        const RobotModelPtr &model() const
        {
            return model_;
        }

        void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                       ompl::base::State *result) const override;

        bool canPropagateBackward() const override
        {
            return false;
        }

        VehicleLimits limits() const override
        {
            return drive_.limits;
        }

        Twist twist(const ompl::base::State *) const override
        {
            return {};
        }

        void command(const ompl::base::State *state, const Twist &wanted, double duration,
                     ompl::control::Control *control) const override;
        Twist peak(const ompl::base::State *state, const ompl::control::Control *control,
                   double duration) const override;

    private:
        RobotModelPtr model_;
        LinearDrive drive_;
    };

    /** As makeVehicle(), but null for a robot that is no vehicle. The reason then goes to `whyNot`. */
    ompl::control::SpaceInformationPtr findVehicle(const RobotModelPtr &model, const Box2 &area,
                                                   std::string *whyNot = nullptr);
}  // namespace ompl_tamp::detail
