#pragma once

#include <ompl_tamp/geometry/Shape.h>

#include <vector>

#include <memory>

namespace ompl_tamp
{
    namespace detail
    {
        class Memo;
    }

    /** \brief Square cells, each with its probability of being occupied. Cell (0, 0) has its corner at the origin;
        columns run along the origin's heading and rows to its left. */
    class OccupancyGrid
    {
    public:
        /** \brief \e cells holds the rows one after another. Throws std::invalid_argument if they do not fit. */
        OccupancyGrid(int columns, int rows, double resolution, const Pose2 &origin, std::vector<float> cells);

        /** \brief The number of cells along the origin's x axis. */
        int columns() const
        {
            return columns_;
        }

        /** \brief The number of cells along its y axis. */
        int rows() const
        {
            return rows_;
        }

        /** \brief The side of a cell, in m. */
        double resolution() const
        {
            return resolution_;
        }

        /** \brief The pose of the outer corner of the first cell. */
        const Pose2 &origin() const
        {
            return origin_;
        }

        /** \brief The probability that each cell is occupied, row after row. */
        const std::vector<float> &cells() const
        {
            return cells_;
        }

        /** \brief The probability that one cell is occupied. It must be in the grid. */
        float at(int column, int row) const
        {
            return cells_[static_cast<std::size_t>(row) * columns_ + column];
        }

        /** \brief The area that a block of cells covers. */
        Shape block(int column, int row, int columns = 1, int rows = 1) const;

        /** \brief Disjoint rectangles that cover exactly the cells with at least this probability. */
        std::vector<Shape> rectangles(double minProbability) const;

        /** \brief Whether every cell is surely free or surely occupied. */
        bool isCertain() const
        {
            return certain_;
        }

    private:
        std::vector<Shape> findRectangles(double minProbability) const;
        int columns_, rows_;
        double resolution_;
        Pose2 origin_;
        std::vector<float> cells_;
        bool certain_{true};
        std::shared_ptr<detail::Memo> memo_;  ///< copies share it
    };
}  // namespace ompl_tamp
