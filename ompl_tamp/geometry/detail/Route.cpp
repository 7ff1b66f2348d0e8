#include <ompl_tamp/geometry/detail/Route.h>

#include <ompl_tamp/core/detail/GraphSearch.h>
#include <tuple>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A corner that juts into the area. A shortest route bends only at these, and grazes them. */
        struct Bend
        {
            Vec2 position, before{}, after{};

            bool grazedAlong(Vec2 line) const
            {
                return line.cross(before) * line.cross(after) >= -1e-4 * line.squaredNorm();
            }
        };

        void appendBends(const Ring &ring, std::vector<Bend> &bends)
        {
            for (std::size_t i = 0, n = ring.size(); i < n; ++i)
            {
                const Vec2 in = ring[i] - ring[(i + n - 1) % n], out = ring[(i + 1) % n] - ring[i];
                if (in.cross(out) >= 0.)
                    continue;
                const Vec2 before = -1. * direction(in), after = direction(out);
                bends.push_back({ring[i] + 1e-7 * direction((after - before).left()), before, after});
            }
        }

        double lengthOf(const std::vector<Vec2> &route)
        {
            double length = 0.;
            for (std::size_t i = 1; i < route.size(); ++i)
                length += (route[i] - route[i - 1]).norm();
            return length;
        }

        /** Douglas and Peucker's simplification, with a tolerance that follows the clearance. */
        void keepCorners(const Area &area, const std::vector<Vec2> &points, const std::vector<double> &tolerance,
                         std::size_t first, std::size_t last, std::vector<Vec2> &kept)
        {
            std::size_t worst = (first + last) / 2;
            double most = 0.;
            for (std::size_t i = first + 1; i < last; ++i)
                if (const double off = (points[i] - nearestOnSegment(points[i], points[first], points[last])).norm();
                    off > most * tolerance[i])
                {
                    most = off / tolerance[i];
                    worst = i;
                }
            if (last == first + 1 || (most <= 1. && area.sees(points[first], points[last])))
                return kept.push_back(points[last]);
            keepCorners(area, points, tolerance, first, worst, kept);
            keepCorners(area, points, tolerance, worst, last, kept);
        }
    }  // namespace

    std::vector<Vec2> shortestRoute(const Area &area, Vec2 from, Vec2 to, const StopCondition &stop)
    {
        if (area.sees(from, to))
            return {from, to};
        std::vector<Bend> bends{{from}, {to}};
        for (const Ring &ring : area.rings())
            appendBends(ring, bends);

        // A* on the visibility graph. An edge is tested only when it comes up.
        using Search = GraphSearch<>;
        Search search(bends.size());
        search.offer({0, Search::NONE, 0.});
        unsigned tests = 0;
        const auto test = [&](const Search::Arrival &arrival)
        {
            if (++tests % 64 == 0 && stop && stop())
                throw Stopped("stopped while tracing a route");
            if (area.sees(bends[arrival.parent].position, bends[arrival.vertex].position))
                search.offer(arrival);
        };
        std::optional<Search::Id> here;
        while ((here = search.settle(test)) && *here != 1)
            for (Search::Id next = 1; next < bends.size(); ++next)
                if (const Vec2 line = bends[next].position - bends[*here].position;
                    !search.isSettled(next) && bends[*here].grazedAlong(line) && bends[next].grazedAlong(line))
                    search.offerUntested(
                        {next, *here, search.best(*here).cost + line.norm(), (to - bends[next].position).norm()});
        std::vector<Vec2> route;
        for (const Search::Id bend : here ? search.pathTo(*here) : std::vector<Search::Id>())
            route.push_back(bends[bend].position);
        return route;
    }

    std::vector<Vec2> subdivided(const std::vector<Vec2> &route, double spacing)
    {
        std::vector<Vec2> points{route.front()};
        for (std::size_t i = 1; i < route.size(); ++i)
        {
            const Vec2 leg = route[i] - route[i - 1];
            const int parts = static_cast<int>(std::min(std::ceil(leg.norm() / spacing), 2000.));
            for (int k = 1; k < parts; ++k)
                points.push_back(route[i - 1] + 1. * k / parts * leg);
            points.push_back(route[i]);
        }
        return points;
    }

    std::vector<Vec2> easedRoute(const Area &area, const std::vector<Vec2> &route, double clearance)
    {
        std::vector<Vec2> points = subdivided(route, 0.15);
        // In stages, so that no point runs so far ahead of its neighbours that a corner comes between them.
        for (const double share : {0.1, 0.4, 1.})
            for (std::size_t i = 1; i + 1 < points.size(); ++i)
                if (const Vec2 moved = area.eased(points[i], share * clearance); (moved - points[i]).norm() > 0. &&
                                                                                 area.sees(points[i - 1], moved) &&
                                                                                 area.sees(moved, points[i + 1]))
                    points[i] = moved;
        std::vector<double> tolerance(points.size());
        for (std::size_t i = 0; i < points.size(); ++i)
            tolerance[i] = 0.3 * std::min(area.clearance(points[i]), 2. * clearance) + 1e-9;
        std::vector<Vec2> kept{points.front()};
        keepCorners(area, points, tolerance, 0, points.size() - 1, kept);
        return kept;
    }

    std::vector<Vec2> roomyRoute(const Geos &geos, const Area &area, Vec2 from, Vec2 to, double clearance, double least)
    {
        std::vector<Vec2> route = shortestRoute(area, from, to);
        if (route.empty())
            return route;
        route = easedRoute(area, route, clearance);
        const double enough = 0.6 * clearance;
        const auto tight = [&](Vec2 point)
        {
            return area.clearance(point) < 0.7 * enough &&
                   std::min((point - from).norm(), (point - to).norm()) > 2. * clearance;
        };
        if (const std::vector<Vec2> points = subdivided(route, 0.1); std::none_of(points.begin(), points.end(), tight))
            return route;

        for (const auto &[depth, longest] :
             {std::pair{enough, 1.2 * lengthOf(route) + 10. * clearance}, std::pair{least, UNLIMITED}})
            for (const AreaPtr &inner : depth > 0. ? eroded(geos, area, depth) : FreeSpace())
            {
                const auto start = inner->nearestInside(from, 2. * clearance),
                           end = inner->nearestInside(to, 2. * clearance);
                if (!start || !end || !area.sees(from, *start) || !area.sees(*end, to))
                    continue;
                std::vector<Vec2> detour = shortestRoute(*inner, *start, *end);
                if (detour.empty() || lengthOf(detour) > longest)
                    continue;
                detour.insert(detour.begin(), from);
                detour.push_back(to);
                return easedRoute(area, detour, clearance);
            }
        return route;
    }
}  // namespace ompl_tamp::detail
