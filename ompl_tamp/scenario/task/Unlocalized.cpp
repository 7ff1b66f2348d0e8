#include <ompl_tamp/scenario/task/Unlocalized.h>

#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/task/Margins.h>
#include <ompl_tamp/scenario/task/Noise.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The metres of detour that are worth a metre without a fix, a metre beside such a region, which a planner
            might cut into, and a metre with too little room. */
        constexpr double RECKONED_PRICE = 30., BESIDE_PRICE = 1., CRAMPED_PRICE = 5.;

        /** The grid has at most so many cells. */
        constexpr double MOST_DETOUR_CELLS = 4e4;

        /** A corridor reaches this many of the robot's radii to each side, which is room to turn in. */
        constexpr double CORRIDOR_RADII = 2.;

        std::vector<Vec2> destinationsOf(const Scenario &scenario)
        {
            std::vector<Vec2> places;
            if (!scenario.robot.goal.empty())
                places.push_back({scenario.robot.goal[0], scenario.robot.goal[1]});
            for (const MovableObject &object : scenario.world.objects)
                if (scenario.task || object.goal)
                    places.insert(places.end(),
                                  {object.shape.centroid(), object.goal.value_or(object.shape.centroid())});
            for (const Region &region : scenario.world.regions)
                if (scenario.task && region.localized)
                    places.push_back(region.shape.centroid());
            return places;
        }

        /** One box for each run of cells in a row that `isClosed`. */
        template <typename Test>
        std::vector<Shape> boxesOver(const Box2 &area, double cell, const Test &isClosed)
        {
            std::vector<Shape> boxes;
            const int columns = static_cast<int>(std::ceil(area.size().x / cell));
            for (int row = 0; row < area.size().y / cell; ++row)
                for (int column = 0, run = 0; column <= columns; ++column)
                    if (column < columns && isClosed(area.min + cell * Vec2{column + 0.5, row + 0.5}))
                        ++run;
                    else if (const int length = std::exchange(run, 0); length > 0)
                        boxes.push_back(Shape::box(area.min + cell * Vec2{column - 0.5 * length, row + 0.5},
                                                   {cell * length, cell}));
            return boxes;
        }
    }  // namespace

    Detour findDetour(const Scenario &scenario, double room)
    {
        const LoopModelPtr loop = loopModelOf(scenario);
        if (!loop || loop->unlocalized.empty())
            return {};
        const Shape body = outlineOf(scenario.robot);
        const Box2 &bounds = scenario.world.bounds;
        const double inner = std::max(-body.signedDistance({}), 0.), outer = outerRadiusOf(body);
        const double wanted = outer + scenario.robot.margin + room;
        const double cell = std::max(0.5 * outer, std::sqrt(bounds.size().x * bounds.size().y / MOST_DETOUR_CELLS));
        const PlanarIndex walls(fixedPieces(scenario.world), bounds);
        const auto weight = [&](Vec2 center)
        {
            const double clearance = walls.clearance(center, wanted);
            if (clearance <= std::max(inner - M_SQRT1_2 * cell, 0.))
                return UNLIMITED;
            double apart = UNLIMITED;
            for (const Shape &region : loop->unlocalized)
                apart = std::min(apart, region.signedDistance(center));
            return 1. + RECKONED_PRICE * static_cast<double>(apart <= 0.) +
                   BESIDE_PRICE * static_cast<double>(apart < wanted + cell) +
                   CRAMPED_PRICE * (1. - clearance / wanted);
        };

        Detour detour;
        const Vec2 start{scenario.robot.start[0], scenario.robot.start[1]};
        const std::vector<Vec2> places = destinationsOf(scenario);
        CostToGo costs(bounds, cell, weight, places.empty() ? start : places.front(), {});
        costs.addGoals(Box2{start, start}.grown(cell), [](Vec2) { return true; });
        const double carried = scenario.task ? 2. * largestObject(scenario.world) : 0.;
        const double width = CORRIDOR_RADII * outer + carried + scenario.robot.margin + room + cell;
        TileGrid<char> open(bounds, cell);
        for (const Vec2 place : places)
        {
            std::vector<Vec2> way = costs.route(place);
            way.push_back(start);
            double reckoned = 0.;
            for (std::size_t i = 0; i < way.size(); ++i)
            {
                reckoned = loop->isLocalized(way[i]) || i == 0 ? 0. : reckoned + (way[i] - way[i - 1]).norm();
                detour.reckoned = std::max(detour.reckoned, reckoned);
                for (int x = -static_cast<int>(width / cell); x <= width / cell; ++x)
                    for (int y = -static_cast<int>(width / cell); y <= width / cell; ++y)
                        open[open.locate(way[i] + cell * Vec2{1. * x, 1. * y})] = 1;
            }
        }
        const auto isUnderObject = [&](Vec2 center)
        {
            const auto isNear = [&](const MovableObject &object) { return object.shape.signedDistance(center) < cell; };
            return std::any_of(scenario.world.objects.begin(), scenario.world.objects.end(), isNear);
        };
        detour.closed = boxesOver(
            bounds, cell,
            [&](Vec2 center)
            { return !loop->isLocalized(center) && open[open.locate(center)] == 0 && !isUnderObject(center); });
        return detour;
    }

    Scenario withClosed(Scenario scenario, const std::vector<Shape> &closed)
    {
        for (const Shape &box : closed)
            scenario.world.obstacles.push_back({box, "a region without a fix"});
        return scenario;
    }
}  // namespace ompl_tamp::detail
