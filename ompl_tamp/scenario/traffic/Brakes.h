#pragma once

#include <ompl_tamp/execution/detail/TrajectoryTracker.h>
#include <ompl_tamp/scenario/Result.h>

namespace ompl_tamp::detail
{
    /** Brings any robot model to rest and keeps it there. A robot whose controls are its speeds just stops. Any other
        is regulated by LQR about the equilibrium at an anchor, which it drags along for as long as it is too fast to
        stay. That reference governor keeps the errors small, so a drone brakes at a tilt that it can hold. */
    class Brakes
    {
    public:
        explicit Brakes(RobotModelPtr model);

        /** The control with which the robot stands still or hovers near `state`. An aeroplane has none. */
        std::optional<std::vector<double>> restingControl(const double *state) const
        {
            return equilibriumNear(state) ? std::optional(rest_) : std::nullopt;
        }

        /** Whether the robot stops in no time. */
        bool areInstant() const
        {
            return instant_;
        }

        /** The largest of the state's values that are zero at rest, each in its own unit. */
        double fastestRate(const double *state) const;

        /** `anchor` is empty at the first call. The robot must be able to stop. */
        std::vector<double> control(const std::vector<double> &state, std::vector<double> &anchor) const;

        /** What control() does from `state` until the robot is at rest, in steps of at least `spacing` seconds. It has
            no controls. */
        Trajectory predict(std::vector<double> state, double spacing) const;

    private:
        struct Regulator
        {
            std::vector<double> equilibrium;
            TrajectoryTracker tracker;
            std::vector<std::vector<std::size_t>> velocities;  ///< the values that move it sideways, and upwards
        };

        /** With the position of `state`, and its heading if that is free. */
        std::optional<std::vector<double>> equilibriumNear(const double *state) const;

        const Regulator &regulatorFor(const std::vector<double> &state) const;

        RobotModelPtr model_;
        std::vector<double> rest_;
        bool instant_;
        mutable std::map<long, Regulator> regulators_;  ///< by sector of the heading
    };
}  // namespace ompl_tamp::detail
