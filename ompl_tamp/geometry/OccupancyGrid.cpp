#include <ompl_tamp/geometry/OccupancyGrid.h>

#include <ompl_tamp/core/detail/Memo.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/CellScan.h>

namespace ompl_tamp
{
    OccupancyGrid::OccupancyGrid(int columns, int rows, double resolution, const Pose2 &origin,
                                 std::vector<float> cells)
      : columns_(detail::requirePositive("a grid's columns", columns))
      , rows_(detail::requirePositive("a grid's rows", rows))
      , resolution_(detail::requirePositive("a grid's resolution", resolution))
      , origin_(origin)
      , cells_(std::move(cells))
      , memo_(std::make_shared<detail::Memo>())
    {
        if (cells_.size() != static_cast<std::size_t>(columns) * rows)
            throw std::invalid_argument("a grid needs one value for each cell");
        // Each test is one comparison, for speed. A map of zeros and ones is read only once.
        const auto isNeither = [](float cell) { return cell * (1.F - cell) != 0.F; };
        const auto isWrong = [](float cell) { return !(cell * (1.F - cell) >= 0.F); };
        certain_ = detail::findCell(cells_.data(), cells_.size(), isNeither) == cells_.size();
        if (certain_)
            return;
        if (const std::size_t wrong = detail::findCell(cells_.data(), cells_.size(), isWrong); wrong < cells_.size())
            detail::requireInRange("a cell's probability", cells_[wrong], 0., 1.);
    }

    Shape OccupancyGrid::block(int column, int row, int columns, int rows) const
    {
        const Vec2 center = resolution_ * Vec2{column + columns / 2., row + rows / 2.};
        return Shape::box(Frame2::of(origin_).toWorld(center), resolution_ * Vec2{1. * columns, 1. * rows},
                          origin_.heading);
    }

    std::vector<Shape> OccupancyGrid::rectangles(double minProbability) const
    {
        if (certain_ && minProbability > 0. && minProbability <= 1.)
            return memo_->get<std::vector<Shape>>([&] { return findRectangles(1.); });
        return findRectangles(minProbability);
    }

    std::vector<Shape> OccupancyGrid::findRectangles(double minProbability) const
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
        // The least float that counts, so that the free cells are passed over in single precision.
        float least = static_cast<float>(std::clamp(minProbability, 0., 2.));
        if (least < minProbability)
            least = std::nextafter(least, 2.F);
        const auto nextCounted = [&](int column, int row)
        {
            const float *rest = cells_.data() + static_cast<std::size_t>(row) * columns_ + column;
            return column + static_cast<int>(detail::findCell(rest, columns_ - column,
                                                              [least](float cell) { return cell >= least; }));
        };
        for (int row = 0; row < rows_; ++row)
            for (int column = nextCounted(0, row); column < columns_; column = nextCounted(column + 1, row))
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
