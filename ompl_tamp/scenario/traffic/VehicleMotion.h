#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/geometry/detail/ZoneIndex.h>
#include <ompl_tamp/robots/Vehicle.h>

namespace ompl_tamp::detail
{
    /** A Vehicle whose states and controls are plain values. It has scratch data, so only one thread may use it. */
    class VehicleMotion
    {
    public:
        explicit VehicleMotion(const ompl::control::SpaceInformationPtr &spaces);

        const VehicleLimits &limits() const
        {
            return limits_;
        }

        Twist twist(const double *state) const;

        /** The control that brings the motion nearest to `wanted` after `duration`. */
        void command(const double *state, const Twist &wanted, double duration, double *control) const;

        /** The control that slows to `speed`, and keeps the curvature that `control` would give. */
        void slowTo(double speed, const double *state, double duration, double *control) const;

        /** Changes `state` in place. Returns the speed along the heading at the end, whatever holds it. */
        double propagate(double *state, const double *control, double duration) const;

        /** Changes `control` as little as keeps the state's speeds and steering within their limits, also to the last
            bit. Otherwise as propagate(). */
        double propagateWithinLimits(double *state, double *control, double duration) const;

        /** Slows `control` if it would break a rule of a zone within `reach` of where it leads. */
        void obey(const ZoneIndex &zones, double reach, const double *state, double duration, double *control) const;

    private:
        /** The motion at the end of a control, which leaves its state in `to_`. */
        Twist outcome(const double *state, const double *control, double duration) const;

        ompl::control::SpaceInformationPtr spaces_;
        const Vehicle &vehicle_;
        VehicleLimits limits_;
        std::size_t stateSize_, controlSize_;
        OwnedState from_, to_;
        OwnedControl control_;
    };
}  // namespace ompl_tamp::detail
