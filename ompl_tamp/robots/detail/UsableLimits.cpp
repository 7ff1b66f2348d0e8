#include <ompl_tamp/robots/detail/UsableLimits.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/CarStateSpace.h>
#include <ompl_tamp/robots/UnicycleStateSpace.h>
#include <ompl_tamp/robots/detail/ControlBounds.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        void requireMeaningful(const VehicleLimits &limits)
        {
            requirePositive("a vehicle's speed limit", limits.speed);
            for (const double limit : {limits.acceleration, limits.turnRate, limits.turnAcceleration, limits.curvature,
                                       limits.curvatureRate})
                if (limit != UNLIMITED)
                    requirePositive("a vehicle's limit", limit);
            for (const double limit : {limits.reverseSpeed, limits.rightTurnRate, limits.rightCurvature})
                if (limit != UNLIMITED)
                    requireNonNegative("a vehicle's one-sided limit", limit);
            requireInRange("a vehicle's least speed", limits.leastSpeed, 0., limits.speed);
            if (limits.curvature == UNLIMITED && limits.turnRate == UNLIMITED)
                throw std::invalid_argument("a vehicle must limit its curvature or its turn rate");
        }

        /** Asks a vehicle at rest for motions, and sees whether the controls that it answers with are allowed. */
        class CommandProbe
        {
        public:
            CommandProbe(const Vehicle &vehicle, const ompl::control::SpaceInformation &si,
                         const ompl::base::State *state, double period)
              : vehicle_(vehicle)
              , si_(si)
              , period_(period)
              , rest_(makeState(si, state))
              , control_(makeControl(si))
              , clipped_(makeControl(si))
            {
                vehicle.setPose(rest_.get(), vehicle.pose(state));
                si.nullControl(control_.get());
            }

            bool allows(const Twist &wanted) const
            {
                vehicle_.command(rest_.get(), wanted, period_, control_.get());
                si_.copyControl(clipped_.get(), control_.get());
                return clipToBounds(*si_.getControlSpace(), clipped_.get()) &&
                       si_.equalControls(clipped_.get(), control_.get());
            }

            /** The largest share of `wanted` that is allowed. */
            double share(const Twist &wanted) const
            {
                double low = allows(wanted) ? 1. : 0.;
                for (double step = 0.5; low < 1. && step > 1e-6; step /= 2.)
                    if (const double s = low + step;
                        allows({s * wanted.speed, s * wanted.turnRate, s * wanted.curvature}))
                        low = s;
                return low;
            }

        private:
            const Vehicle &vehicle_;
            const ompl::control::SpaceInformation &si_;
            double period_;
            OwnedState rest_;
            OwnedControl control_, clipped_;
        };

        /** The magnitude that value `i` may have with either sign. */
        double eitherWay(const ob::RealVectorBounds &bounds, std::size_t i)
        {
            return std::min(-bounds.low[i], bounds.high[i]);
        }

        /** The built-in robots' speed and steering are their two controls or, in the second order, their last two
            state values. */
        void narrowBuiltIn(const oc::SpaceInformation &si, const CarStateSpace *car, VehicleLimits &limits)
        {
            const auto narrow = [](double &limit, double bound) { limit = std::min(limit, bound); };
            const ob::RealVectorBounds &controls = si.getControlSpace()->as<oc::RealVectorControlSpace>()->getBounds();
            const bool second = si.getStateDimension() == 5;
            const ob::RealVectorBounds &rates =
                second ? si.getStateSpace()->as<WheeledStateSpace>()->getBounds() : controls;
            const std::size_t speed = second ? 3 : 0;
            narrow(limits.speed, std::max(rates.high[speed], 0.));
            narrow(limits.reverseSpeed, std::max(-rates.low[speed], 0.));

            const double steering = eitherWay(rates, speed + 1), length = car ? car->getParameters().wheelbase : 1.;
            if (car == nullptr)
                narrow(limits.turnRate, steering);
            else if (steering < M_PI_2)
                narrow(limits.curvature, std::tan(steering) / length);
            if (second)
            {
                narrow(limits.acceleration, eitherWay(controls, 0));
                narrow(car != nullptr ? limits.curvatureRate : limits.turnAcceleration,
                       eitherWay(controls, 1) / length);
            }
        }

    }  // namespace

    VehicleLimits usableLimits(const Vehicle &vehicle, const ompl::control::SpaceInformation &si,
                               const ompl::base::State *state, double period)
    {
        VehicleLimits limits = vehicle.limits();
        requireMeaningful(limits);
        limits.reverseSpeed = std::min(limits.reverseSpeed, limits.speed);
        limits.turnRate = std::min(limits.turnRate, limits.rightTurnRate);
        limits.curvature = std::min(limits.curvature, limits.rightCurvature);

        const CommandProbe probe(vehicle, si, state, period);
        const bool stops = probe.allows({});
        if (!stops)
            limits.leastSpeed = limits.speed;

        const ob::StateSpace *space = si.getStateSpace().get();
        const auto *car = dynamic_cast<const CarStateSpace *>(space);
        // Only the spaces of the built-in car and unicycle can have such controls.
        if (si.getControlSpace()->getStateSpace().get() == space &&
            dynamic_cast<const WheeledControlSpace *>(si.getControlSpace().get()) != nullptr)
        {
            narrowBuiltIn(si, car, limits);
            return limits;
        }

        // Where a rate is limited, the control is that rate. Otherwise it is the value itself.
        const auto narrow = [&](double Twist::*part, double &value, double &rate)
        {
            Twist left, right;
            right.*part = -(left.*part = std::isinf(rate) ? value : rate * period);
            (std::isinf(rate) ? value : rate) *= std::min(probe.share(left), probe.share(right));
        };
        if (std::isinf(limits.acceleration))
        {
            limits.speed *= probe.share({limits.speed});
            limits.reverseSpeed *= probe.share({-limits.reverseSpeed});
        }
        else
            narrow(&Twist::speed, limits.speed, limits.acceleration);
        if (!stops)
            return limits;  // its steering cannot be tried at rest
        if (std::isinf(limits.curvature))
            narrow(&Twist::turnRate, limits.turnRate, limits.turnAcceleration);
        else
            narrow(&Twist::curvature, limits.curvature, limits.curvatureRate);
        return limits;
    }
}  // namespace ompl_tamp::detail
