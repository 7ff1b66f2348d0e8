#pragma once

#include <ompl_tamp/planners/arm/detail/Schedule.h>

namespace ompl_tamp::detail::arm
{
    /** Whether the base is differential, and blends in the state's coordinates would make it slide. */
    bool needsCurves(const Context &context, const std::vector<Knot> &knots);

    /** Joins the turns on the spot and the straight drives of a differential base into curves.

        No motion slides if it is given by the distance driven and the heading, so the path is blended in those
        coordinates, and a turn between two drives becomes an arc. That shifts the base off the path. Shooting then
        adjusts the distances and the headings until it again passes each place where it was to turn or stand. */
    Run driveCurves(const Context &context, const std::vector<Knot> &knots, const RateLimits &limits,
                    const BlendTest &isFree);
}  // namespace ompl_tamp::detail::arm
