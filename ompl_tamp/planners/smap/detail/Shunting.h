#pragma once

#include <ompl_tamp/planners/smap/detail/ArcSearch.h>

/** To and fro in a bay that is little longer than the car, where hybrid A*'s bins are too coarse. */
namespace ompl_tamp::detail::smap
{
    /** A path for a leg whose start or `end` is boxed in. It shunts out of each, and joins the two by hybrid A*. It may
        pass within a centimetre of things, and may steer at full lock. None if neither is boxed in. Throws Stopped. */
    std::optional<ArcPath> findShunting(const Leg &leg, const std::optional<Pose2> &end,
                                        const ArcSearchSettings &settings, const StopCondition &stop);

    /** The speed after each step of a drive from rest to rest that is exactly `length` long, and negative in reverse.
     */
    std::vector<double> strokeSpeeds(double length, double topSpeed, double acceleration, double step);
}  // namespace ompl_tamp::detail::smap
