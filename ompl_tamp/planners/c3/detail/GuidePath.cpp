#include <ompl_tamp/planners/c3/detail/GuidePath.h>

#include <ompl_tamp/geometry/detail/Route.h>
#include <ompl_tamp/planners/c3/detail/RelaxedSolution.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The room that a guide path keeps in hand, and the spacing of its points, in m. */
        constexpr double SPARE_ROOM = 0.05, GUIDE_SPACING = 0.15;

        /** Points that are nearer to each other than this, in m, belong to one narrow passage. */
        constexpr double PASSAGE_SPACING = 0.4;
        /** The most passages that get waypoints. */
        constexpr std::size_t MOST_PASSAGES = 60;

        /** Where on a passage's axis the load may be lined up, in the room that it needs to turn. */
        constexpr std::array<double, 7> LINE_UPS{0., 0.6, -0.6, 1.2, -1.2, 1.8, -1.8};

        /** A metre off the path counts for this many on it, so that the estimate falls along the path and not across
         * its bends. */
        constexpr double OFF_PATH_PRICE = 1.2;
    }  // namespace

    GuidePath::GuidePath(Vec2 target) : target_(target)
    {
    }

    GuidePath::GuidePath(FreeSpaces &freeSpaces, const Configuration &holding, Vec2 target) : target_(target)
    {
        const int object = holding.held;
        const Vec2 from = holding.objects[object].position;
        const double narrow = narrowWidth(freeSpaces, object), full = fullWidth(freeSpaces, object);
        const auto routeIn = [&](const FreeSpace &space, double range) -> std::vector<Vec2>
        {
            area_ = componentNear(space, from, range);
            const auto start = area_ ? area_->nearestInside(from, range) : std::nullopt;
            const auto end = area_ ? area_->nearestInside(target, range) : std::nullopt;
            return start && end ? shortestRoute(*area_, *start, *end, freeSpaces.stop) : std::vector<Vec2>();
        };
        std::vector<Vec2> corners = routeIn(freeSpaces.space(holding, holding.surface, narrow, object), narrow);
        if (corners.empty())
            corners = routeIn(freeSpaces.fixedSpace(holding.surface, narrow), narrow);
        if (corners.empty())
            return;

        const double turningRoom = (from - holding.robot.position).norm() +
                                   freeSpaces.terrain.objectShape(object).radius() + freeSpaces.margin;
        corners = easedRoute(*area_, corners, turningRoom + SPARE_ROOM - narrow);
        const std::vector<Vec2> points = subdivided(corners, GUIDE_SPACING);
        for (auto point = points.rbegin(); point != points.rend(); ++point)
            route_.push_back(
                {*point, route_.empty() ? 0. : route_.back().remaining + (*point - route_.back().position).norm()});
        for (const Vec2 corner : corners)
            waypoints_.push_back({corner, remaining(corner)});
        addLineUps(full + SPARE_ROOM - narrow, turningRoom);
    }

    /** On the axis of each narrow passage, the tightest first. */
    void GuidePath::addLineUps(double tight, double turningRoom)
    {
        std::vector<std::pair<double, Vec2>> necks;
        for (const Waypoint &point : route_)
            if (const Vec2 middle = area_->eased(point.position, tight + 0.01); area_->clearance(middle) < tight)
                necks.emplace_back(area_->clearance(middle), middle);
        std::stable_sort(necks.begin(), necks.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
        std::vector<Vec2> used;
        for (const auto &neck : necks)
        {
            const Vec2 middle = neck.second;
            if (used.size() > MOST_PASSAGES ||
                std::any_of(used.begin(), used.end(),
                            [&](Vec2 other) { return (other - middle).norm() < PASSAGE_SPACING; }))
                continue;
            used.push_back(middle);
            const Vec2 axis = direction(middle - area_->nearestOnBoundary(middle)).left();
            for (const double along : LINE_UPS)
                if (const Vec2 point = middle + along * turningRoom * axis; area_->contains(point))
                    waypoints_.push_back({point, remaining(point)});
        }
    }

    double GuidePath::remaining(Vec2 from) const
    {
        if (route_.empty())
            return (target_ - from).norm();
        const Vec2 inside = area_->nearestInside(from, UNLIMITED).value_or(from);
        double least = UNLIMITED, nearest = UNLIMITED, fallback = 0.;
        for (std::size_t i = 0; i < route_.size(); i += 2)
        {
            const double distance = (route_[i].position - from).norm(),
                         total = OFF_PATH_PRICE * distance + route_[i].remaining;
            if (distance < nearest)
            {
                nearest = distance;
                fallback = total + distance;
            }
            if (total < least && area_->sees(inside, route_[i].position))
                least = total;
        }
        return least < UNLIMITED ? least : fallback;
    }
}  // namespace ompl_tamp::detail::c3
