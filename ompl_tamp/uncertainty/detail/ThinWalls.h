#pragma once

#include <ompl_tamp/uncertainty/detail/SolidCells.h>
#include <ompl_tamp/uncertainty/detail/WallLine.h>

namespace ompl_tamp::detail
{
    /** Finds the walls of a planar grid that are so thin that only a long run of them stands out, at any angle.

        A scan notices the lines on which evidence piles up. The best is fitted to its wall and followed through its
        doors, so that a faint run is not taken for one. Its labels are then accounted for, and the others are
       scored again. */
    class ThinWalls
    {
    public:
        /** `solids` must have done its work by the first step, and is given the walls to spread from. */
        ThinWalls(LabelField &field, SolidCells &solids);

        /** Each does a little, and returns false when there is no more to do. They are called in this order. */
        bool dropThickCells();
        bool scan();
        bool follow();

        /** How many thin walls a path crosses undetected, for each cell of travel. */
        double hiddenWalls() const;

        /** The cells of the long walls that were found. */
        const std::vector<std::size_t> &cells() const
        {
            return cells_;
        }

    private:
        /** All the lines of one slope and width, with the evidence that has piled up on each. */
        struct ParallelLines
        {
            double slope;
            int width;
            Eigen::ArrayXf sums{};
            std::vector<int> noticedAt{};  ///< the last row in which each was high
        };

        struct Candidate
        {
            WallLine line;
            bool isBranch;
            double evidence;

            bool operator<(const Candidate &other) const
            {
                return evidence < other.evidence;
            }
        };

        void scanRow(int axis, int row);
        void offer(const WallLine &line, bool isBranch);
        void queue(const Candidate &candidate);
        void offerBranches(const WallLine &line, const WallChain::Fit &fit);

        /** Whether the cells on one side of a line are mostly known to be solid. */
        bool isSliver(const WallLine &line, const WallChain::Fit &fit) const;

        /** `real` is the probability that there is a wall on the line, and `margin` how far past the fit to go. */
        void paint(const WallLine &line, const WallChain::Fit &fit, int margin, double real, bool isLong);

        LabelField &field_;
        SolidCells &solids_;
        LabelField::Labels labels_;
        WallChain chain_;
        std::vector<ParallelLines> families_;
        int dropped_{0}, scanned_{0};  ///< rows
        std::priority_queue<Candidate> open_;
        std::array<double, 16> thinWalls_{};  ///< the long ones by their angle, modulo a right angle
        std::vector<std::size_t> cells_;
    };
}  // namespace ompl_tamp::detail
