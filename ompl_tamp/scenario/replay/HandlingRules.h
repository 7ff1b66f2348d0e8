#pragma once

#include <ompl_tamp/scenario/replay/ArmTrace.h>

/** The rules of docs/grasping.md for what rests on what, for the replay. They share no code with ArmWorld's. All throw
    Fault. */
namespace ompl_tamp::detail
{
    /** How far a resting object may be from its support, or inside it. */
    constexpr double CONTACT_SLACK = 1e-3;

    void requireNothingOn(const std::vector<NamedSolid> &objects, std::size_t object);

    /** `objects` are as the release leaves them. */
    void requireSoundRelease(const SolidWorld &world, const ArmTrace::Bound &bound,
                             const std::vector<NamedSolid> &objects);

    void requireBaseOver(const NamedSolid &region, const double *configuration);
}  // namespace ompl_tamp::detail
