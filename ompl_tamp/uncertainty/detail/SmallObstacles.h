#pragma once

#include <ompl_tamp/uncertainty/detail/SolidCells.h>

namespace ompl_tamp::detail
{
    /** Obstacles that are likely to be somewhere, though no cell is likely enough to hold one for it to show. */
    struct UnseenObstacles
    {
        double density{0.};  ///< obstacles for each cell
        double width{0.};    ///< their mean width, in cells
        double walls{0.};    ///< walls that are crossed for each cell of travel
    };

    /** Allows for obstacles that barely stand out from the noise, or do not: blocks, pillars, short walls and
        patches of scattered cells.

        How common each kind is, is estimated from the labels that large obstacles leave unexplained. The smallest
        blocks cannot be counted, so their number is taken from that of the next larger. */
    class SmallObstacles
    {
    public:
        /** `solids` is given the obstacles to spread from. There are at least `clutter` small blocks for each cell. */
        SmallObstacles(LabelField &field, SolidCells &solids, double clutter);

        /** Accounts for the labels around a cell of a large obstacle. */
        void drop(std::size_t index);

        /** Each does a little, and returns false when there is no more to do. They are called in this order. */
        bool dropLargeObstacles();
        bool weighTiles();
        bool estimateDensities();
        bool findPlaces();
        bool paint();

        UnseenObstacles unseenObstacles() const;

    private:
        struct Kind
        {
            std::vector<Stamp> stamps;  ///< one for each direction
            bool isSolid;
            double width;
            double cost;  ///< minus the prior log-odds that a map has any
            double perVote{0.}, perLabel{0.};
            std::vector<double> byVotes{}, byLabels{};  ///< factors of the likelihood ratio
            double density{1e-4};
        };

        struct Place
        {
            double odds;
            std::size_t index, kind, turn;

            bool operator<(const Place &other) const
            {
                return std::tie(odds, index, kind, turn) < std::tie(other.odds, other.index, other.kind, other.turn);
            }
        };

        void addKind(std::vector<Stamp> stamps, double fill, double width);

        /** Calls `visit(x, turn, ratio)` with the likelihood ratio of each stamp of a kind, at each labelled cell. */
        template <typename Visit>
        void weighRow(int row, const Kind &kind, const Visit &visit) const;

        std::size_t rowStart(int row) const;

        LabelField &field_;
        SolidCells &solids_;
        double clutter_;
        std::vector<Kind> kinds_;               ///< first the blocks, from the smallest
        std::size_t counted_{0}, distinct_{0};  ///< the first block that can be counted, and the first that stands out
        LabelField::Labels labels_, labeled_;
        std::vector<std::ptrdiff_t> neighbors_, surroundings_;

        std::size_t visited_{0}, expanded_{0}, dropped_{0};
        std::vector<bool> reached_;
        std::vector<std::size_t> component_;

        Eigen::Vector3i tiles_;
        Eigen::ArrayXXd ratios_;  ///< for each tile and kind, the sum of the likelihood ratios of its places
        double places_{0.};
        int weighed_{0}, estimates_{0}, searched_{0};

        std::priority_queue<Place> open_;
        double unseenCount_{0.}, unseenWidths_{0.};
    };
}  // namespace ompl_tamp::detail
