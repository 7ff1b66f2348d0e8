#pragma once

#include <ompl_tamp/robots/RobotModel.h>
#include <ompl_tamp/scenario/detail/HeightSpan.h>

#include <optional>

/** Several robots that drive or fly. docs/fleets.md describes the search. */
namespace ompl_tamp::detail::fleet
{
    using State = std::vector<double>;

    /** A robot's bodies at one state. They are upright prisms, but the one circle of a robot that flies stands for a
     * ball. */
    struct Footprint
    {
        /** That of no robot, which meets nothing. */
        Footprint() = default;

        /** `span` is that of a robot which drives in an airspace. */
        Footprint(const RobotModel &model, const State &state, double room, std::optional<HeightSpan> span = {});

        /** Whether they are nearer than their two paddings. */
        bool meets(const Footprint &other) const;

        /** Whether one is more than `depth` inside the other, whatever their paddings. */
        bool overlaps(const Footprint &other, double depth) const;

        /** The farthest that a corner, or the centre of a circle, is from its place in the other. */
        double travelTo(const Footprint &other) const;

        /** With each corner this much farther from its shape's centre. */
        Footprint grown(double room) const;

        /** What a robot that takes up `span`, and keeps a `margin`, must drive round. */
        std::vector<Shape> shapesWithin(HeightSpan span, double margin) const;

        std::vector<Shape> shapes;
        bool isBall{false};
        Vec2 center;
        HeightSpan heights;  ///< of the prisms, or of a ball's centre
        double radius{0.};   ///< about that centre, of all the shapes
        double padding{0.};  ///< such as the robot's margin, and how far it gets from here within half a step
    };

    using FootprintPtr = std::shared_ptr<const Footprint>;
}  // namespace ompl_tamp::detail::fleet
