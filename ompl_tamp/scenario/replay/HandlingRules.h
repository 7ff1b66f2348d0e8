#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>

/** The rules of docs/arms.md for a grasp and a release, for the replay. They share no code with ArmWorld's. All throw
    Fault. */
namespace ompl_tamp::detail
{
    /** How far a resting object may be from its support, or inside it. */
    constexpr double CONTACT_SLACK = 1e-3;

    void requireNothingOn(const std::vector<NamedSolid> &objects, std::size_t object);
    void requireJawsFit(const Gripper &gripper, const Eigen::Isometry3d &tool, const NamedSolid &object);

    /** `objects` are as the release leaves them. */
    void requireSoundRelease(const SolidWorld &world, const ArmTrace::Bound &bound,
                             const std::vector<NamedSolid> &objects);

    void requireBaseOver(const NamedSolid &region, const double *configuration);
}  // namespace ompl_tamp::detail
