#pragma once

#include <ompl_tamp/planners/arm/detail/Ramps.h>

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

    /** How a robot that is moving comes into a path. The path's first waypoint is where it would come to rest if it
        braked evenly over twice `halfSteps`, and that were smoothed over `window`. It is one more corner. */
    struct Entry
    {
        Joints position, velocity;
        int halfSteps, window;
    };

    /** Whether the blend round a waypoint is free. */
    using BlendTest = std::function<bool(const Waypoint &, const spheres::Motion &)>;

    struct TimingRules
    {
        BlendTest isFree;
        const Constraints &constraints;
        double accelerationShare{1.};  ///< of the limits
        std::optional<Entry> entry{};  ///< else it begins at rest
    };

    /** Times a path, as straight segments with parabolic blends (Kunz and Stilman, "Turning Paths Into Trajectories
       Using Parabolic Blends"), in whole steps, and smooths that if jerk is limited. A blend that is not free, or
       breaks a constraint, is drawn in towards its waypoint, and the robot stops there if that does not help. A
       differential base joins its turns and drives into curves. It is slowed until it keeps the limits on the tool's
       speed and on effort. Nothing if that fails, or if the robot cannot come in as the entry says. */
    std::optional<std::vector<Ramp>> timePath(const Context &context, const std::vector<Waypoint> &path,
                                              const TimingRules &rules);
}  // namespace ompl_tamp::detail::arm
