#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/HeightSpan.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

/** Robots that drive on the floor of an airspace. Each is an upright prism, and plans in a planar world of its own. */
namespace ompl_tamp::detail::fleet
{
    /** The heights that `member` takes up, by the `height` of its `robot`. Nothing unless it drives in an airspace. */
    std::optional<HeightSpan> readHeightSpan(const Yaml &robot, Scenario &member);

    /** What lies within those heights, seen from above. No obstacle is smaller than it should be, and no region larger.
        A region that lies wholly outside them keeps its number, with its whole outline. */
    PlanarWorld sectionOf(const SolidWorld &airspace, HeightSpan span);

    /** Gives each robot of the fleet that drives its section of the solids as they are now. A fleet with arms
        stays as it is, since its solids move. */
    Scenario withSections(Scenario fleet);

    bool reaches(HeightSpan span, const PlacedSolid &solid);

    /** A shape that is drawn out through those heights. */
    SolidObstacle upright(const Shape &shape, HeightSpan span);
}  // namespace ompl_tamp::detail::fleet
