#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

/** The `<joint>` elements of a URDF file. What cannot be meant as it is written is repaired, with a warning. */
namespace ompl_tamp::detail
{
    /** How far past a limit a measured position may be, in radians or metres, and still be moved onto it. */
    constexpr double LIMIT_TOLERANCE = 0.01;

    /** The encoders of a joint that stands still report speeds up to this. */
    constexpr double STILL_JOINT_SPEED = 1e-3;

    /** Whether it is revolute, continuous or prismatic. */
    bool moves(const Xml &joint);

    /** A unit vector. */
    Eigen::Vector3d axisOf(const Xml &joint);

    /** With the soft limits of its `<safety_controller>` if `soft`. */
    KinematicTree::Variable variableOf(const Xml &joint, bool soft = true);

    /** The limits of a joint that mimics another, which may have none. Its range is then infinite. */
    KinematicTree::Variable limitsOfMimic(const Xml &joint);

    /** Narrows the limits of `source` so that the joint which follows it keeps to its own `limits`. */
    void narrowByMimic(const Xml &mimic, const KinematicTree::Variable &limits, double multiplier, double offset,
                       KinematicTree::Variable &source);
}  // namespace ompl_tamp::detail
