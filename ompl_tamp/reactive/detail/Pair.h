#pragma once

#include <ompl_tamp/geometry/Shape.h>

namespace ompl_tamp::detail::reactive
{
    /** The disk round a robot and the object that it holds, centred on the robot's axis. */
    struct PairDisk
    {
        double lead;  ///< how far ahead of the robot its centre is
        double radius;

        /** For an object within `objectRadius` of `mount`, which is in the robot's frame. */
        static PairDisk of(double robotRadius, Vec2 mount, double objectRadius)
        {
            const double lead = std::max((mount.x + objectRadius - robotRadius) / 2., robotRadius / 4.);
            return {lead, std::max(lead + robotRadius, (mount - Vec2{lead, 0.}).norm() + objectRadius)};
        }

        Vec2 center(const Pose2 &robot) const
        {
            return robot.position + lead * Vec2::unit(robot.heading);
        }
    };
}  // namespace ompl_tamp::detail::reactive
