#include <ompl_tamp/execution/NoisyVehicle.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/robots/detail/Vehicles.h>

namespace ompl_tamp
{
    namespace
    {
        VehicleLimits wheeledLimitsOf(const ompl::control::SpaceInformationPtr &si)
        {
            return detail::vehicleOf<WheeledPropagator>(
                       si, "NoisyVehicle needs a built-in unicycle or car, or a robot from makeVehicle()")
                ->limits();
        }
    }  // namespace

    NoisyVehicle::NoisyVehicle(ompl::control::SpaceInformationPtr si, double noise) : si_(std::move(si))
    {
        const VehicleLimits limits = wheeledLimitsOf(si_);
        positionNoise_ = detail::requireNonNegative("noise", noise) * limits.speed;
        headingNoise_ = noise * detail::topTurnRate(limits);
        euler_ = noise > 0. && detail::StockVehicle(*si_).isPlainUnicycle();
    }

    NoisyVehicle::NoisyVehicle(ompl::control::SpaceInformationPtr si, double positionNoise, double headingNoise)
      : NoisyVehicle(std::move(si), 0.)
    {
        positionNoise_ = detail::requireNonNegative("positionNoise", positionNoise);
        headingNoise_ = detail::requireNonNegative("headingNoise", headingNoise);
        euler_ = !isDeterministic() && detail::StockVehicle(*si_).isPlainUnicycle();
    }

    void NoisyVehicle::propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                                 Random &random, ompl::base::State *result) const
    {
        auto &moved = *result->as<WheeledStateSpace::StateType>();
        if (euler_)
        {
            const Pose2 pose = state->as<WheeledStateSpace::StateType>()->getPose();
            const double *rates = detail::values(control);
            moved.setPose(
                {pose.position + duration * rates[0] * Vec2::unit(pose.heading), pose.heading + duration * rates[1]});
        }
        else
            si_->getStatePropagator()->propagate(state, control, duration, result);
        if (isDeterministic())
            return;
        const double root = std::sqrt(duration);
        const Vec2 push{random.gaussian(), random.gaussian()};
        moved.setPose({moved.getPose().position + root * positionNoise_ * push,
                       moved.getYaw() + root * headingNoise_ * random.gaussian()});
    }

    bool NoisyVehicle::isDeterministic() const
    {
        return positionNoise_ == 0. && headingNoise_ == 0.;
    }

    std::string NoisyVehicle::identity() const
    {
        return "white noise " + detail::formatNumber(positionNoise_) + " " + detail::formatNumber(headingNoise_);
    }
}  // namespace ompl_tamp
