#pragma once

#include <ompl_tamp/uncertainty/detail/LabelField.h>

namespace ompl_tamp::detail
{
    /** A straight band across a planar grid, on which runs of wall may alternate with doors. Rows are counted
        along the axis that it is nearer to, and columns along the other. */
    struct WallLine
    {
        int axis;     ///< of the rows: 0 for x, 1 for y
        int row;      ///< where the wall was noticed
        double left;  ///< the column where the band begins in that row
        double slope;
        double width;

        /** The first column in a row, and the one after the last. */
        std::pair<int, int> columnsAt(int other) const
        {
            // Truncation is quicker than floor(), and the same for a positive number.
            constexpr int lift = 1 << 28;
            const double edge = left + slope * (other - row) + lift;
            return {static_cast<int>(edge) - lift, static_cast<int>(edge + width) - lift};
        }
    };

    /** The likelihood of the labels along lines, by a hidden Markov chain whose states are wall, door and open floor.
     */
    class WallChain
    {
    public:
        /** The likeliest wall through a line's own row. */
        struct Fit
        {
            double evidence;  ///< less what its length and its doors cost
            int first, last;  ///< rows
        };

        /** Both must outlive this. */
        WallChain(const LabelField &field, const LabelField::Labels &labels);

        std::size_t indexOf(int axis, int row, int column) const
        {
            return field_.indexOf(axis == 0 ? Eigen::Vector3i(row, column, 0) : Eigen::Vector3i(column, row, 0));
        }

        float evidenceAt(std::size_t index) const
        {
            return evidence_[labels_[index] + 1];
        }

        /** Whether the line is on the grid in a row. */
        bool reaches(const WallLine &line, int row) const;

        /** Moves a line's own row back to the middle of the evidence that leads up to it. */
        void center(WallLine &line) const;

        /** Without doors it is much quicker, as it need not look far past the wall's ends. */
        Fit fit(const WallLine &line, bool throughDoors) const;

        /** Moves, turns and widens a line while that improves its fit. */
        Fit refine(WallLine &line) const;

        /** Given that there is a wall, its probability in each row from `first` to `last`. */
        std::vector<double> posterior(const WallLine &line, int first, int last) const;

    private:
        float evidenceOf(const WallLine &line, int row) const;

        const LabelField &field_;
        const LabelField::Labels &labels_;
        std::array<float, 3> evidence_;
    };
}  // namespace ompl_tamp::detail
