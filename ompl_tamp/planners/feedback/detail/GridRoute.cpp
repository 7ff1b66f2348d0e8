#include <ompl_tamp/planners/feedback/detail/GridRoute.h>

#include <ompl_tamp/geometry/detail/CostToGo.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A cell is at least this many of the body's radii, so that two open neighbours have no wall between them.
         * Cells within as many of their sides from an end are never closed. */
        constexpr double CELL_RADII = 1.5, END_CELLS = 1.5;

        /** A finer grid than this would cost more than the rollouts. */
        constexpr double MOST_ROUTE_CELLS = 3e5;

        /** The metres of detour that are worth a metre with no room at all, and a metre through what may be there. */
        constexpr double CRAMPED_COST = 30., DOUBTFUL_COST = 100.;

        /** The same for a metre in a region that is shunned. */
        constexpr double SHUNNED_COST = 30.;

        /** A shortcut keeps this share of the room that the part which it replaces has. */
        constexpr double SHORTCUT_ROOM = 0.85;
    }  // namespace

    std::vector<Vec2> findGridRoute(const Hazards &hazards, Vec2 from, Vec2 to, double roomy,
                                    const std::vector<Shape> &shunned, const StopCondition &stop)
    {
        const Hazards::Fields &fields = *hazards.fields();
        const Vec2 size = hazards.bounds().size();
        const double body = hazards.footprint().outer;
        const double cell =
            std::max({CELL_RADII * body, fields.any.cell(), std::sqrt(size.x * size.y / MOST_ROUTE_CELLS)});
        const auto roomAt = [&](Vec2 point) { return fields.any.at(point) - body; };
        const auto isShunned = [&](Vec2 point, double within)
        {
            const auto holds = [&](const Shape &shape) { return shape.signedDistance(point) < within; };
            return std::any_of(shunned.begin(), shunned.end(), holds);
        };
        const auto weight = [&](Vec2 center)
        {
            if (const double room = roomAt(center); room > 0.)
                return (isShunned(center, cell) ? SHUNNED_COST : 1.) +
                       CRAMPED_COST * std::pow(std::max(0., 1. - room / roomy), 2);
            const bool atAnEnd = std::min((center - from).norm(), (center - to).norm()) < END_CELLS * cell;
            return atAnEnd || (fields.likely && fields.likely->at(center) > body) ? DOUBTFUL_COST : UNLIMITED;
        };
        CostToGo costs(hazards.bounds(), cell, weight, from, stop);
        costs.addGoals({to, to}, [](Vec2) { return true; });
        std::vector<Vec2> cells = costs.route(from);
        if (cells.size() < 2)
            return {};
        cells.front() = from;
        cells.back() = to;

        // Each point of a shortcut is held to the cell that is as far along the route.
        const auto isShortcut = [&](std::size_t first, std::size_t last)
        {
            for (std::size_t i = 2 * first + 1; i < 2 * last; ++i)
            {
                const double share = static_cast<double>(i - 2 * first) / static_cast<double>(2 * (last - first));
                const double had = std::min({roomy, roomAt(cells[i / 2]), roomAt(cells[(i + 1) / 2])});
                const Vec2 point = cells[first] + share * (cells[last] - cells[first]);
                if (isShunned(point, 0.) && !isShunned(cells[i / 2], 0.))
                    return false;
                if (had > 0. ? roomAt(point) < SHORTCUT_ROOM * had : (point - cells[i / 2]).norm() > cell)
                    return false;
            }
            return true;
        };
        std::vector<Vec2> corners;
        for (std::size_t first = 0; first + 1 < cells.size();)
        {
            std::size_t last = first + 1;
            for (std::size_t stride = 1; stride > 0;)
                if (last + stride < cells.size() && isShortcut(first, last + stride))
                    last += std::exchange(stride, 2 * stride);
                else
                    stride /= 2;
            corners.push_back(cells[first = last]);
        }
        corners.pop_back();
        return corners;
    }
}  // namespace ompl_tamp::detail
