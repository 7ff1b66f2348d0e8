#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <vector>

namespace ompl_tamp
{
    /** \brief What a unicycle is told to do, in m/s and rad/s. */
    struct Velocity
    {
        double forward{0.};  ///< negative in reverse
        double turn{0.};     ///< positive to the left
    };

    /** \brief A planar range scan from the robot's centre, with angles from its heading. A range that is not finite, or
        not between zero and \e maxRange, is no return. Nor is one of 1000 km or more. */
    struct RangeScan
    {
        double firstAngle{-M_PI};      ///< in rad
        double angleStep{0.};          ///< in rad
        double maxRange{UNLIMITED};    ///< in m
        std::vector<double> ranges{};  ///< in m
    };
}  // namespace ompl_tamp
