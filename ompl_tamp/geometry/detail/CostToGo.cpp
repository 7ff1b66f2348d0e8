#include <ompl_tamp/geometry/detail/CostToGo.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr float DIAGONAL = 1.41421356F;

        /** Estimates that differ by less than a key are ties, which the search follows depth first. */
        constexpr float KEYS_PER_CELL = 32.F, LARGEST_KEY = 4e9F;
    }  // namespace

    CostToGo::CostToGo(const Box2 &bounds, double side, Weight weight, Vec2 focus, StopCondition stop)
      : grid_(bounds, side), weight_(std::move(weight)), focus_(grid_.locate(focus)), stop_(std::move(stop))
    {
    }

    void CostToGo::measure(Index index, Cell &cell)
    {
        cell.weight = static_cast<float>(weight_(grid_.center(index)));
        if (++measured_ % 64 == 0 && stop_ && stop_())
            throw Stopped("stopped while measuring the way to a target");
    }

    inline CostToGo::Cell *CostToGo::open(Index index)
    {
        if (!grid_.contains(index))
            return nullptr;
        Cell &cell = grid_[index];
        if (cell.weight == 0.F)
            measure(index, cell);
        return std::isinf(cell.weight) ? nullptr : &cell;
    }

    void CostToGo::reach(Index index, Cell &cell, float cost)
    {
        const int dx = std::abs(index.column - focus_.column), dy = std::abs(index.row - focus_.row);
        cell.cost = cost;
        const float estimate =
            cost + static_cast<float>(std::max(dx, dy)) + (DIAGONAL - 1.F) * static_cast<float>(std::min(dx, dy));
        open_.push(static_cast<std::uint32_t>(std::min(KEYS_PER_CELL * estimate, LARGEST_KEY)), index);
    }

    void CostToGo::addGoals(const Box2 &area, const std::function<bool(Vec2)> &isGoal)
    {
        const Index low = grid_.locate(area.min), high = grid_.locate(area.max);
        for (int row = low.row; row <= high.row; ++row)
            for (int column = low.column; column <= high.column; ++column)
                if (Cell *cell = isGoal(grid_.center({column, row})) ? open({column, row}) : nullptr)
                    reach({column, row}, *cell, 0.F);
    }

    void CostToGo::expand()
    {
        const Index index = open_.pop();
        Cell &cell = grid_[index];
        if (std::exchange(cell.settled, true))
            return;
        const auto relax = [&](int dx, int dy, float length)
        {
            const Index next{index.column + dx, index.row + dy};
            Cell *other = open(next);
            if (other != nullptr && !other->settled && toll)
                length *= static_cast<float>(toll(grid_.center(next), Vec2{-1. * dx, -1. * dy}));
            if (other != nullptr && !other->settled)
                if (const float cost = cell.cost + length * other->weight; cost < other->cost)
                {
                    other->nextColumn = static_cast<std::int8_t>(-dx);
                    other->nextRow = static_cast<std::int8_t>(-dy);
                    reach(next, *other, cost);
                }
            return other != nullptr;
        };
        const bool east = relax(1, 0, 1.F), west = relax(-1, 0, 1.F), north = relax(0, 1, 1.F),
                   south = relax(0, -1, 1.F);
        // A diagonal needs both of its sides open, or it would slip through a slanted wall.
        for (const int dx : {-1, 1})
            for (const int dy : {-1, 1})
                if ((dx > 0 ? east : west) && (dy > 0 ? north : south))
                    relax(dx, dy, DIAGONAL);
    }

    const CostToGo::Cell *CostToGo::settle(Index index)
    {
        const Cell *cell = open(index);
        while (cell != nullptr && !cell->settled && !open_.empty())
            expand();
        return cell != nullptr && cell->settled ? cell : nullptr;
    }

    double CostToGo::from(Vec2 point)
    {
        const Index index = grid_.locate(point);
        const Cell *cell = settle(index);
        if (cell == nullptr)
            return UNLIMITED;
        if (cell->cost == 0.F)
            return 0.;
        // Measured to the next cell, so that it falls steadily within a cell too.
        const Index next{index.column + cell->nextColumn, index.row + cell->nextRow};
        return grid_[next].cost * grid_.side() + cell->weight * (point - grid_.center(next)).norm();
    }

    std::vector<Vec2> CostToGo::route(Vec2 point)
    {
        std::vector<Vec2> centers;
        Index index = grid_.locate(point);
        for (const Cell *cell = settle(index); cell != nullptr; cell = cell->cost > 0.F ? &grid_[index] : nullptr)
        {
            centers.push_back(grid_.center(index));
            index = {index.column + cell->nextColumn, index.row + cell->nextRow};
        }
        return centers;
    }
}  // namespace ompl_tamp::detail
