#pragma once

#include <ompl_tamp/scene/detail/SceneModel.h>

/** How the first robot of a scene moves a fixture. While it holds a handle, what rests on the links that move is
    attached to them. */
namespace ompl_tamp::detail
{
    /** Whether one solid rests on a level face of another, give or take `tolerance`, in m. */
    bool isOnTopOf(const PlacedSolid &upper, const PlacedSolid &lower, double tolerance);

    /** The thing of that name, in any letter case, if it is a link that some joint moves. */
    std::optional<std::size_t> findHandle(const SolidWorld &world, const std::string &name);

    /** Whether the joints that follow the hand move the thing. */
    bool movesWithHandle(const SolidWorld &world, const HandleHold &hold, const SolidWorld::Thing &thing);

    void takeHold(const SceneModel &scene, std::size_t thing, SceneState &state);

    /** How far the hand is from where it would be on its handle, in m and rad. */
    struct HandleError
    {
        double distance{0.}, angle{0.};
    };

    /** Brings the handle as near to the hand as its joints allow, if one is held. */
    HandleError followHand(const SceneModel &scene, SceneState &state);

    void letGo(const SceneModel &scene, SceneState &state);
}  // namespace ompl_tamp::detail
