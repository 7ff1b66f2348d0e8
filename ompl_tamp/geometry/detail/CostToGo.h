#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/detail/RadixHeap.h>
#include <ompl_tamp/geometry/detail/TileGrid.h>

#include <cstdint>

namespace ompl_tamp::detail
{
    /** The weighted distance over a grid from any point to a set of goal cells, worked out only as far as it is asked
        for: an A* that runs backwards towards one focus, and resumes for each point that it has not yet settled.
        (David Silver, "Cooperative Pathfinding", calls this reverse resumable A*.) Queries throw Stopped. */
    class CostToGo
    {
    public:
        /** The cost of a unit of distance in the cell with this centre: at least 1, and UNLIMITED if it is blocked. */
        using Weight = std::function<double(Vec2)>;

        CostToGo(const Box2 &bounds, double side, Weight weight, Vec2 focus, StopCondition stop);

        /** For ways that depend on their direction: the further factor, at least 1, on a move from `center` along
            `direction`. Set it before the first query. */
        std::function<double(Vec2 center, Vec2 direction)> toll;

        /** Makes goals of the open cells in `area` whose centres pass the test. */
        void addGoals(const Box2 &area, const std::function<bool(Vec2)> &isGoal);

        /** UNLIMITED if no chain of open cells leads from `point` to a goal. */
        double from(Vec2 point);

        /** The cell centres on the best way from `point`; empty if there is none. */
        std::vector<Vec2> route(Vec2 point);

    private:
        struct Cell
        {
            float cost{std::numeric_limits<float>::infinity()};
            float weight{0.F};  ///< 0 until it is asked for
            std::int8_t nextColumn{0}, nextRow{0};
            bool settled{false};
        };
        using Index = TileGrid<Cell>::Index;

        /** Null if the cell is blocked or outside the grid. */
        Cell *open(Index index);
        void measure(Index index, Cell &cell);
        void reach(Index index, Cell &cell, float cost);
        void expand();
        const Cell *settle(Index index);

        TileGrid<Cell> grid_;
        Weight weight_;
        Index focus_;
        StopCondition stop_;
        RadixHeap<Index> open_;
        unsigned measured_{0};
    };
}  // namespace ompl_tamp::detail
