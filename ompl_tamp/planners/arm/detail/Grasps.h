#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{
    /** How much of the friction cone a grasp may use. */
    enum class Cone
    {
        Inner,  ///< so little that the object stays as it is when the jaws close, and when the friction is overstated
        Whole
    };

    struct RatedGrasp
    {
        Eigen::Isometry3d pose;  ///< of the tool, in the object's frame
        double cost{0.};         ///< of its weaknesses, in radians of turning the wrist
    };

    /** Draws a grasp of an object whose rotation in the world is `rotation`: the user's, or else an antipodal or a
       sealed one. With a `spread` of 0 it is plain, such as square to a face and centred; at 1 it is any that holds. A
       draw may give nothing. */
    std::optional<RatedGrasp> drawGrasp(const Context &context, int object, const Eigen::Matrix3d &rotation,
                                        double spread, Cone cone);

    bool isWithin(Cone cone, const Gripper &gripper, const Grip &grip);

    /** Why the gripper can hold the object in no way, where that is plain. */
    std::optional<std::string> whyUngraspable(const Model &model, int object);
}  // namespace ompl_tamp::detail::arm
