#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>
#include <ompl_tamp/task/detail/Workspace.h>

namespace ompl_tamp::detail
{
    /** A grasp is aimed at this share of the reach, which leaves room for error on both sides. */
    constexpr double GRASP_GAP = 0.6;

    /** One pose for a grasp or a release that is chosen for what comes after it. */
    struct Stance
    {
        Pose2 pose;
        double margin;  ///< the most clearance that the robot can keep on its way there
    };

    /** Nothing if any pose will do, or if none is free. A grasp is chosen if the object is bulky, if it goes to a close
       fit, or if an earlier one has led to a failure: square to a face, so that robot and load are narrowest. A release
       is chosen if more objects are to follow into its region. */
    std::optional<Stance> chooseStance(const PickPlaceModel &model, const Scene &scene, const GroundBinding &binding,
                                       const Lookahead &lookahead);

    /** For an action with a model of the user's: a free pose that it proposes and accepts, and that is near. */
    std::optional<Stance> sampleStance(const PickPlaceModel &model, const Scene &scene, symbolic::ActionId action,
                                       const Lookahead &lookahead);

    /** Whether a robot that cannot reverse could drive on from `pose`, with its hands as they are in `scene`. */
    bool canDriveOn(const PickPlaceModel &model, const Scene &scene, const Pose2 &pose, double turnRadius);
}  // namespace ompl_tamp::detail
