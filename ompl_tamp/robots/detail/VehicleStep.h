#pragma once

#include <ompl_tamp/geometry/detail/ZoneIndex.h>

namespace ompl_tamp::detail
{
    /** One step of a Vehicle, as the rules of a zone see it. */
    struct VehicleStep
    {
        bool obeys(const ZoneIndex &zones) const
        {
            const Vec2 chord = to.position - from.position, before = Vec2::unit(from.heading);
            const Vec2 after = Vec2::unit(to.heading);
            if (startSpeed != 0. || endSpeed != 0.)
                return zones.allowsStep({from.position, startSpeed * before}, {to.position, endSpeed * after});
            // The control sets the speed, and may move the vehicle sideways too.
            const double speed = std::copysign(peakSpeed, chord.dot(before));
            const Vec2 mean = 1. / std::max(duration, 1e-9) * chord;
            return zones.allowsStep({from.position, speed * before}, {to.position, speed * after}) &&
                   zones.allowsStep({from.position, mean}, {to.position, mean});
        }

        Pose2 from, to;
        double startSpeed, endSpeed;  ///< as the states hold them
        double peakSpeed, duration;
    };
}  // namespace ompl_tamp::detail
