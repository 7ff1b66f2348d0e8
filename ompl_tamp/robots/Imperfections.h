#pragma once

namespace ompl_tamp
{
    /** \brief What lies between a controller and a real robot, beside the noise on its motion. */
    struct Imperfections
    {
        double delay{0.};  ///< each command takes effect this many seconds later
        double lag{0.};    ///< the time constant with which the real control follows the command, in s

        double positionError{0.};  ///< the deviation of a measured position on each axis, in m
        double headingError{0.};   ///< the deviation of a measured heading, in rad

        /** \brief For a flying robot, the size of a steady acceleration from an unknown side, in m/s². */
        double disturbance{0.};
    };
}  // namespace ompl_tamp
