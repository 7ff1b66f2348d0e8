#pragma once

#include <ompl_tamp/geometry/detail/Gap.h>

/** The probability that a standard normal shift, in the plane or in space, closes a gap. Distances are in standard
    deviations. */
namespace ompl_tamp::detail
{
    double shiftRisk(const Gap &gap, bool planar);

    /** That it closes any of them, by quadrature over the directions of the shift. */
    double shiftRisk(const std::vector<Gap> &gaps, bool planar);
}  // namespace ompl_tamp::detail
