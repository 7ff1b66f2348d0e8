#pragma once

#include <ompl_tamp/geometry/Shape.h>
#include <ompl_tamp/reactive/Signals.h>

namespace ompl_tamp::detail::reactive
{
    /** A scan all the way round, with no returns yet. */
    RangeScan emptyScan(unsigned rays, double range);

    /** Shortens the rays of such a scan, taken from `sensor`, that meet `shape`. */
    void castAt(const Shape &shape, const Frame2 &sensor, RangeScan &scan);
}  // namespace ompl_tamp::detail::reactive
