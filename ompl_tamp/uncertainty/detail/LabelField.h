#pragma once

#include <ompl_tamp/collision/VoxelGrid.h>

namespace ompl_tamp::detail
{
    /** Cells as steps from a middle one. */
    using Stamp = std::vector<Eigen::Vector3i>;

    Stamp blockStamp(const Eigen::Vector3i &size);

    /** In the plane. Turns 0 to 3 are the axes and the diagonals, and 4 to 7 lie between those. */
    Stamp wallStamp(int length, int thickness, int turn);

    /** The directions that wallStamp() can turn a wall to. */
    constexpr int WALL_TURNS = 8;

    /** No stamp is longer than this many cells: in the plane, and in space. Their votes then fit in a byte. */
    constexpr int LONGEST_PLANAR_STAMP = 25, LONGEST_SPATIAL_STAMP = 17;

    /** The length of the longest stamp in space, a beam, for labels that each give this much `information`. */
    int beamLength(double information);

    /** An odd number near `length`, from 3 to `most`. */
    int oddLength(double length, int most);

    /** A grid's labels and what has been inferred from them so far. It has a rim of cells without labels, so that
        stamps need no bounds checks. */
    struct LabelField
    {
        /** Labels are summed in runs of a fixed length, which the compiler turns into vector instructions. */
        static constexpr std::size_t RUN = 64;
        using Votes = std::array<std::int8_t, RUN>;

        /** One for each cell: 1 for occupied, -1 for free, and 0 for neither, or for one that is accounted for. */
        using Labels = std::vector<std::int8_t>;

        /** Log-odds up to this count as a probability of zero. */
        static constexpr float LEAST_LOG_ODDS = -11.5F;

        LabelField(const VoxelGrid &grid, double rate);

        std::ptrdiff_t offsetOf(const Eigen::Vector3i &step) const
        {
            return (static_cast<std::ptrdiff_t>(step.z()) * padded.y() + step.y()) * padded.x() + step.x();
        }

        std::size_t indexOf(const Eigen::Vector3i &cell) const
        {
            return offsetOf(cell + rim);
        }

        /** The steps to the cells within `reach` along every axis of the grid, and to the cell itself. */
        std::vector<std::ptrdiff_t> around(int reach) const;

        /** For each cell of the run from `first`, the sum of `values` over a stamp of at most 127 cells. */
        Votes vote(const Labels &values, const Stamp &stamp, std::size_t first) const;

        /** The log-likelihood ratio of a label of 1 or -1, for an obstacle that occupies a share `fill` of its cells.
         */
        double evidenceOf(int label, double fill) const;

        /** The probability that the labels of a solid obstacle with so many cells give less evidence than `needed`. */
        double missRate(double cells, double needed) const;

        bool planar;
        double errorRate;
        double evidence;     ///< of a label of 1, for a solid obstacle
        double information;  ///< what each of its cells is expected to give
        Eigen::Vector3i size, rim, padded;
        Labels labels;
        std::vector<float> logOdds;
    };
}  // namespace ompl_tamp::detail
