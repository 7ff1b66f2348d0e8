#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    struct Waypoint
    {
        Joints joints;
        double clearance{LEAST_CLEARANCE};  ///< that its blend keeps
        bool touching{false};               ///< the load is still beside where it rests
        bool midway{false};                 ///< it is past the steps that leave and enter the margin
        double pace{0.};                    ///< the least seconds for a unit of joint-space length on the way to it
    };

    /** A constant acceleration, held for whole steps. */
    struct Ramp
    {
        Joints acceleration;
        unsigned steps;
    };

    /** Whether the blend round a waypoint is free. */
    using BlendTest = std::function<bool(const Waypoint &, const spheres::Motion &)>;

    /** Times a path from rest to rest, as straight segments with parabolic blends (Kunz and Stilman, "Turning Paths
       Into Trajectories Using Parabolic Blends"), in whole steps. A blend that is not free is drawn in towards its
       waypoint, and the robot stops there if that does not help. A differential base joins its turns and drives into
       curves. */
    std::vector<Ramp> timePath(const Context &context, const std::vector<Waypoint> &path, const BlendTest &isFree);
}  // namespace ompl_tamp::detail::arm
