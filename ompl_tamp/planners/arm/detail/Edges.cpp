#include <ompl_tamp/planners/arm/detail/Edges.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** An edge is cut into at most two to this power of pieces to keep the constraints. */
        constexpr int MOST_EDGE_HALVINGS = 9;

        /** A projected middle that is farther than this share of the edge from an end has jumped to another sheet. */
        constexpr double LONGEST_HALF = 0.85;

        double *cleared(Joints *gradient)
        {
            return gradient != nullptr ? gradient->setZero().data() : nullptr;
        }
    }  // namespace

    Path Edges::cornersTo(const Joints &from, const Joints &to) const
    {
        const Joints change = context.difference(from, to);
        if (context.model.arm.base != Arm::Base::Differential || !travels(change))
            return {to};
        const double distance = change.head<2>().norm();
        const auto turns = [&](double heading)
        { return std::pair(std::abs(wrapAngle(heading - from[2])), std::abs(wrapAngle(to[2] - heading))); };
        double heading = std::atan2(change[1], change[0]);
        if (distance < LONGEST_REVERSE && turns(heading).first + turns(heading).second > M_PI)
            heading += M_PI;
        // The arm moves throughout, in proportion to the base.
        const auto [before, after] = turns(heading);
        const double total = before + distance + after;
        Path corners{from + before / total * change, from + (before + distance) / total * change, to};
        corners[0].head<3>() << from[0], from[1], heading;
        corners[1].head<3>() << to[0], to[1], heading;
        project(corners[0]);
        project(corners[1]);
        return corners;
    }

    bool Edges::project(Joints &joints) const
    {
        return !constraints.restrictPath() || constraints.project(joints, context.lower, context.upper);
    }

    bool Edges::addProjectedEdge(const Joints &from, const Joints &to, int halvings, Path &way) const
    {
        const Joints change = context.difference(from, to);
        if (constraints.allowEdge(from, change))
        {
            way.push_back(to);
            return checker.isFree(from, change);
        }
        Joints middle = from + change / 2.;
        return halvings > 0 && project(middle) &&
               std::max((middle - from).norm(), (from + change - middle).norm()) <= LONGEST_HALF * change.norm() &&
               checker.isFree(middle) && addProjectedEdge(from, middle, halvings - 1, way) &&
               addProjectedEdge(middle, to, halvings - 1, way);
    }

    std::optional<Path> Edges::projected(Path path) const
    {
        if (!constraints.restrictPath())
            return path;
        Path way{path[0]};
        for (std::size_t i = 1; i < path.size(); ++i)
            if (!constraints.holdAt(path[i]) || !addProjectedEdge(path[i - 1], path[i], MOST_EDGE_HALVINGS, way))
                return std::nullopt;
        return way;
    }

    std::optional<Path> Edges::between(const Joints &from, const Joints &to) const
    {
        if (!constraints.restrictPath() && !isFree(from, to))
            return std::nullopt;
        Path path = cornersTo(from, to);
        path.insert(path.begin(), from);
        return projected(std::move(path));
    }

    bool Edges::isFree(const Joints &from, const Joints &to, Joints *gradient) const
    {
        double *values = cleared(gradient);
        if (constraints.restrictPath())
            return between(from, to).has_value();
        const auto isFreeThroughout = [&](const Joints &start, const Joints &way) {
            return spheres::isFree(checker.robot, checker.obstacles, {start.data(), way.data()}, checker.clearance,
                                   values);
        };
        return holdsForSegments(from, to, isFreeThroughout);
    }

    bool Edges::seemsFree(const Joints &from, const Joints &to, double spacing, Joints *gradient) const
    {
        double *values = cleared(gradient);
        const auto isFreeAtSamples = [&](const Joints &start, const Joints &way)
        {
            const auto samples = static_cast<std::size_t>(way.cwiseProduct(context.weights).norm() / spacing) + 1;
            return spheres::isFreeAtSamples(checker.robot, checker.obstacles, {start.data(), way.data()},
                                            checker.clearance, samples, values);
        };
        return constraints.restrictPath() || holdsForSegments(from, to, isFreeAtSamples);
    }
}  // namespace ompl_tamp::detail::arm
