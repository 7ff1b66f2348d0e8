#pragma once

#include <ompl_tamp/robots/WheeledStateSpace.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief The defaults are the car of Plaku and Hager's SMAP paper. */
    struct CarParameters
    {
        double wheelbase{0.5};                    ///< in m
        double maxSpeed{3.};                      ///< in m/s
        double maxSteer{50. * M_PI / 180.};       ///< in rad
        double maxAcceleration{1.};               ///< in m/s²
        double maxSteerRate{100. * M_PI / 180.};  ///< in rad/s

        /** \brief 2: speed and steering angle are states, and their rates are the controls.
            1: they are the controls, and the state is the pose alone. */
        int order{2};

        double maxReverseSpeed{UNLIMITED};  ///< if less than \e maxSpeed; 0 forbids reversing
    };

    /** \brief A car's x, y, heading, speed and steering angle. The heading turns at speed * tan(steer) / wheelbase. */
    class CarStateSpace : public WheeledStateSpace
    {
    public:
        /** \brief Throws std::invalid_argument for an empty area or a parameter out of range. */
        explicit CarStateSpace(const Box2 &area, const CarParameters &parameters = {});

        /** \brief The car's size and limits. */
        const CarParameters &getParameters() const
        {
            return parameters_;
        }

    private:
        CarParameters parameters_;
    };

    /** \brief The controls of a CarStateSpace: acceleration and steering rate. */
    class CarControlSpace : public WheeledControlSpace
    {
    public:
        /** \brief \e space must be a CarStateSpace, whose parameters give the bounds. */
        explicit CarControlSpace(const ompl::base::StateSpacePtr &space);
    };

    /** \brief Integrates the car to well under a millimetre a step. It does not hold a state within its bounds:
        the validity checker should call satisfiesBounds(). */
    class CarPropagator : public WheeledPropagator
    {
    public:
        /** \brief The states of \e si must be a CarStateSpace's. */
        explicit CarPropagator(const ompl::control::SpaceInformationPtr &si);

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
        CarParameters car_;
    };

    /** \brief A car's spaces and propagator, with steps of 0.1 s. It lacks only a validity checker. */
    ompl::control::SpaceInformationPtr makeCar(const Box2 &area, const CarParameters &parameters = {});
}  // namespace ompl_tamp
