#pragma once

#include <ompl_tamp/execution/StochasticPropagator.h>

namespace ompl_tamp
{
    /** \brief A built-in unicycle or car, or a robot from makeVehicle(), with white noise on its pose, as in the GPRM
       paper.

        Over a step dt, x and y each gain N(0, (noise * top speed)^2 dt), and the heading gains
        N(0, (noise * top turn rate)^2 dt). A noisy first-order unicycle takes one Euler step before that; any other
        robot moves by its own propagator. */
    class NoisyVehicle final : public StochasticPropagator
    {
    public:
        /** \brief Throws std::invalid_argument for negative noise, or a propagator that is no WheeledPropagator. */
        NoisyVehicle(ompl::control::SpaceInformationPtr si, double noise);

        /** \brief The same with the deviations that x and y, and the heading, gain in a second. */
        NoisyVehicle(ompl::control::SpaceInformationPtr si, double positionNoise, double headingNoise);

        void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                       Random &random, ompl::base::State *result) const override;
        bool isDeterministic() const override;
        std::string identity() const override;

        /** \brief The standard deviation that x and y gain in a second. */
        double getPositionNoise() const
        {
            return positionNoise_;
        }

        /** \brief The standard deviation that the heading gains in a second. */
        double getHeadingNoise() const
        {
            return headingNoise_;
        }

    private:
        ompl::control::SpaceInformationPtr si_;
        double positionNoise_, headingNoise_;
        bool euler_;
    };
}  // namespace ompl_tamp
