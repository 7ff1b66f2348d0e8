#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <vector>

namespace ompl_tamp
{
    /** \brief Square cells, each with its probability of being occupied. Cell (0, 0) has its corner at the origin;
        columns run along the origin's heading and rows to its left. */
    class OccupancyGrid
    {
    public:
        /** \brief \e cells holds the rows one after another. Throws std::invalid_argument if they do not fit. */
        OccupancyGrid(int columns, int rows, double resolution, const Pose2 &origin, std::vector<float> cells);

        int columns() const
        {
            return columns_;
        }

        int rows() const
        {
            return rows_;
        }

        double resolution() const
        {
            return resolution_;
        }

        const Pose2 &origin() const
        {
            return origin_;
        }

        const std::vector<float> &cells() const
        {
            return cells_;
        }

        float at(int column, int row) const
        {
            return cells_[static_cast<std::size_t>(row) * columns_ + column];
        }

        /** \brief The area that a block of cells covers. */
        Shape block(int column, int row, int columns = 1, int rows = 1) const;

        /** \brief Disjoint rectangles that cover exactly the cells with at least this probability. */
        std::vector<Shape> rectangles(double minProbability) const;

    private:
        int columns_, rows_;
        double resolution_;
        Pose2 origin_;
        std::vector<float> cells_;
    };
}  // namespace ompl_tamp
