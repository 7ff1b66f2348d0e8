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
            const double rise = a.height - b.height, reach = a.radius + b.radius + gap;
            return apart.dot(apart) + rise * rise < reach * reach;
        }
    }  // namespace

    Footprint::Footprint(const RobotModel &model, const State &state, double room)
      : center{state[0], state[1]}, height(model.positionSize() == 3 ? state[2] : 0.), padding(room)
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
        return std::hypot(travel, height - other.height);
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
