#pragma once

#include <ompl_tamp/robots/WheeledStateSpace.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief A unicycle's limits, in metres, radians and seconds, and how it is integrated. */
    struct UnicycleParameters
    {
        double maxSpeed{1.};     ///< in m/s
        double maxTurnRate{2.};  ///< in rad/s

        /** \brief 1: speed and turn rate are the controls. 2: they are states, and their rates are the controls. */
        int order{1};
        double maxAcceleration{0.25};      ///< second order only
        double maxTurnAcceleration{0.25};  ///< second order only

        /** \brief If positive, the model is discrete, as in Dynobench: Euler steps of at most this many seconds. */
        double eulerStep{0.};

        double maxReverseSpeed{UNLIMITED};  ///< if less than \e maxSpeed; 0 forbids reversing
    };

    /** \brief A unicycle's x, y and heading, followed in the second order by its speed and turn rate. */
    class UnicycleStateSpace : public WheeledStateSpace
    {
    public:
        /** \brief Throws std::invalid_argument for an empty area or a parameter out of range. */
        explicit UnicycleStateSpace(const Box2 &area, const UnicycleParameters &parameters = {});

        /** \brief The unicycle's order and limits. */
        const UnicycleParameters &getParameters() const
        {
            return parameters_;
        }

    private:
        UnicycleParameters parameters_;
    };

    /** \brief The controls of a UnicycleStateSpace: speed and turn rate, or their rates. */
    class UnicycleControlSpace : public WheeledControlSpace
    {
    public:
        /** \brief \e space must be a UnicycleStateSpace, whose parameters give the bounds. */
        explicit UnicycleControlSpace(const ompl::base::StateSpacePtr &space);
    };

    /** \brief Integrates the unicycle. It does not hold a state within its bounds: the validity checker should call
        satisfiesBounds(). */
    class UnicyclePropagator : public WheeledPropagator
    {
    public:
        /** \brief The states of \e si must be a UnicycleStateSpace's. */
        explicit UnicyclePropagator(const ompl::control::SpaceInformationPtr &si);

        /** \brief Holds \e control for \e duration seconds. \e result may be \e state. */
        void propagate(const ompl::base::State *state, const ompl::control::Control *control, double duration,
                       ompl::base::State *result) const override;
        VehicleLimits limits() const override;
        Twist twist(const ompl::base::State *state) const override;
        void command(const ompl::base::State *state, const Twist &wanted, double duration,
                     ompl::control::Control *control) const override;
        Twist peak(const ompl::base::State *state, const ompl::control::Control *control,
                   double duration) const override;

    private:
        UnicycleParameters unicycle_;
    };

    /** \brief A unicycle's spaces and propagator, with steps of 0.1 s. It lacks only a validity checker. */
    ompl::control::SpaceInformationPtr makeUnicycle(const Box2 &area, const UnicycleParameters &parameters = {});
}  // namespace ompl_tamp
