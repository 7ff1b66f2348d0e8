#include <ompl_tamp/scenario/fleet/Footprint.h>

#include <ompl_tamp/geometry/detail/Overlap.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** For balls this is exact, and all that there is to test. */
        bool boundsAreWithin(double gap, const Footprint &a, const Footprint &b)
        {
            const Vec2 apart = a.center - b.center;
            const double rise = std::max(0., a.heights.gapTo(b.heights)), reach = a.radius + b.radius + gap;
            return reach > 0. && apart.dot(apart) + rise * rise < reach * reach;
        }

        /** Between a ball and the prisms of another; negative if they overlap. */
        double gapFromBall(const Footprint &a, const Footprint &b)
        {
            const Footprint &ball = a.isBall ? a : b, &prisms = a.isBall ? b : a;
            double aside = UNLIMITED;
            for (const Shape &shape : prisms.shapes)
                aside = std::min(aside, shape.signedDistance(ball.center));
            const double above = ball.heights.gapTo(prisms.heights);
            return (std::min(aside, above) > 0. ? std::hypot(aside, above) : std::max(aside, above)) - ball.radius;
        }
    }  // namespace

    Footprint::Footprint(const RobotModel &model, const State &state, double room, std::optional<HeightSpan> span)
      : isBall(model.positionSize() == 3)
      , center{state[0], state[1]}
      , heights(isBall ? HeightSpan{state[2], state[2]} : span.value_or(HeightSpan()))
      , padding(room)
    {
        for (const Shape &body : model.description().bodies)
        {
            const Shape &placed = shapes.emplace_back(body.placed(model.bodyPose(state.data(), shapes.size())));
            radius = std::max(radius, (placed.centroid() - center).norm() + placed.radius());
        }
    }

    bool Footprint::meets(const Footprint &other) const
    {
        const double gap = padding + other.padding;
        if (!boundsAreWithin(gap, *this, other))
            return false;
        if (isBall != other.isBall)
            return gapFromBall(*this, other) < gap;
        for (const Shape &own : shapes)
            for (const Shape &theirs : other.shapes)
                if ((own.centroid() - theirs.centroid()).norm() < own.radius() + theirs.radius() + gap &&
                    own.distance(theirs) < gap)
                    return true;
        return false;
    }

    bool Footprint::overlaps(const Footprint &other, double depth) const
    {
        if (!boundsAreWithin(-depth, *this, other))
            return false;
        if (isBall != other.isBall)
            return gapFromBall(*this, other) < -depth;
        for (const Shape &own : shapes)
            for (const Shape &theirs : other.shapes)
                if (overlapByMoreThan(depth, own, theirs))
                    return true;
        return false;
    }

    double Footprint::travelTo(const Footprint &other) const
    {
        double travel = 0.;
        for (std::size_t body = 0; body < shapes.size(); ++body)
        {
            const Shape &a = shapes[body], &b = other.shapes[body];
            travel = std::max(travel, (a.centroid() - b.centroid()).norm());
            for (std::size_t i = 0; i < a.vertices().size(); ++i)
                travel = std::max(travel, (a.vertices()[i] - b.vertices()[i]).norm());
        }
        return std::hypot(travel, heights.low - other.heights.low);
    }

    std::vector<Shape> Footprint::shapesWithin(HeightSpan span, double margin) const
    {
        if (!isBall)
            return shapes;
        const double rise = std::max(0., heights.gapTo(span)), reach = radius + margin + padding;
        if (rise >= reach)
            return {};
        return {Shape::circle(center, std::max(padding, std::sqrt(reach * reach - rise * rise) - margin - padding))};
    }

    Footprint Footprint::grown(double room) const
    {
        Footprint larger = *this;
        larger.radius += room;
        for (Shape &shape : larger.shapes)
        {
            std::vector<Vec2> corners = shape.vertices();
            for (Vec2 &corner : corners)
                corner = corner + room / shape.radius() * (corner - shape.centroid());
            shape = shape.isCircle() ? Shape::circle(shape.centroid(), shape.radius() + room) : Shape::polygon(corners);
        }
        return larger;
    }
}  // namespace ompl_tamp::detail::fleet
