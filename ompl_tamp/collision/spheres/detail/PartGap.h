#pragma once

#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>
#include <ompl_tamp/geometry/detail/Gap.h>

/** The narrow phase, for what the spheres cannot decide. */
namespace ompl_tamp::detail::spheres
{
    /** What a test of the solids must find out. */
    struct Question : GapLevels
    {
        bool mayClear;    ///< else the interval is so long that only a contact is worth FCL's time
        bool hullWillDo;  ///< for a part that is not convex or an octree, as long as the hulls are apart
    };

    /** A lower bound on the gap between a part of a body and another solid; or `question.contact` if it is not
        known but the interval may as well be split. `normal` carries a separating plane from test to test. */
    double partGap(const SphereRobot::Part &part, const Eigen::Isometry3d &body, const Solid &other,
                   const Eigen::Isometry3d &otherPose, const Question &question, Eigen::Vector3d &normal);
}  // namespace ompl_tamp::detail::spheres
