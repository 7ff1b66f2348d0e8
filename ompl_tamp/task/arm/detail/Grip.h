#pragma once

#include <ompl_tamp/robots/Arm.h>

namespace ompl_tamp::detail::arm
{
    /** How a gripper meets an object. */
    struct Grip
    {
        double share{0.};      ///< of their way to closed, at which the fingers stop
        double offCenter{0.};  ///< how far the object is from midway between them, along the closing axis
        double width{0.};      ///< between the contacts

        /** In rad, the most that a contact is from square to the closing axis: by the squarest of the faces that its
            pad touches, and by the least square of those that it meets first. */
        double skew{0.}, worstSkew{0.};

        double stagger{0.};       ///< how far the two contacts are from facing each other
        double depth{UNLIMITED};  ///< how far inside the edge of its pad the shallower contact reaches

        /** Whether each contact lies within the other's friction cone, and the jaws hardly turn the object. */
        bool isAntipodal(double friction) const
        {
            constexpr double mostTurn = 0.06, mostStagger = 4e-3;
            return std::tan(skew) <= friction && stagger <= friction * width + 1e-3 &&
                   (skew <= mostTurn || stagger <= mostStagger);
        }
    };

    /** The grip of a suction cup, if its whole rim is within `gap` of the object, which is at `pose` in the tool's
        frame. */
    std::optional<Grip> seal(const Gripper &cup, const Solid &object, const Eigen::Isometry3d &pose, double gap);
}  // namespace ompl_tamp::detail::arm
