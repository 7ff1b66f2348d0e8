#include <ompl_tamp/geometry/OccupancyGrid.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp
{
    OccupancyGrid::OccupancyGrid(int columns, int rows, double resolution, const Pose2 &origin,
                                 std::vector<float> cells)
      : columns_(detail::requirePositive("a grid's columns", columns))
      , rows_(detail::requirePositive("a grid's rows", rows))
      , resolution_(detail::requirePositive("a grid's resolution", resolution))
      , origin_(origin)
      , cells_(std::move(cells))
    {
        if (cells_.size() != static_cast<std::size_t>(columns) * rows)
            throw std::invalid_argument("a grid needs one value for each cell");
        for (const float cell : cells_)
            if (!(cell >= 0.F && cell <= 1.F))
                detail::requireInRange("a cell's probability", cell, 0., 1.);
    }

    Shape OccupancyGrid::block(int column, int row, int columns, int rows) const
    {
        const Vec2 center = resolution_ * Vec2{column + columns / 2., row + rows / 2.};
        return Shape::box(Frame2::of(origin_).toWorld(center), resolution_ * Vec2{1. * columns, 1. * rows},
                          origin_.heading);
    }

    std::vector<Shape> OccupancyGrid::rectangles(double minProbability) const
    {
        std::vector<Shape> found;
        std::vector<int> coveredUntil(columns_, 0);
        const auto open = [&](int column, int row)
        { return row >= coveredUntil[column] && at(column, row) >= minProbability; };
        const auto runEnd = [&](int column, int row, int limit)
        {
            while (column < limit && open(column, row))
                ++column;
            return column;
        };
        for (int row = 0; row < rows_; ++row)
            for (int column = 0; column < columns_; ++column)
            {
                if (!open(column, row))
                    continue;
                const int end = runEnd(column, row, columns_);
                int top = row + 1;
                while (top < rows_ && runEnd(column, top, end) == end)
                    ++top;
                std::fill(coveredUntil.begin() + column, coveredUntil.begin() + end, top);
                found.push_back(block(column, row, end - column, top - row));
            }
        return found;
    }
}  // namespace ompl_tamp
