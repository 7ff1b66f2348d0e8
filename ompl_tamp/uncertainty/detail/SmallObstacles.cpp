#include <ompl_tamp/uncertainty/detail/SmallObstacles.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An obstacle that is expected to give this much evidence is not small. */
        constexpr double LARGE_EVIDENCE = 45.;

        /** The density of each kind on a map that shows none, for each cell. */
        constexpr double LEAST_PLANAR_DENSITY = 2e-7, LEAST_SPATIAL_DENSITY = 2e-9;

        /** Obstacles are counted in tiles of this side, each of which is taken to hold at most one. */
        constexpr int COUNTING_TILE = 16;

        /** A place with lower odds than these is only counted among the unseen obstacles. */
        constexpr double SHOWN_ODDS = 1e-3;

        /** A block must be expected to give this much evidence for its number to be estimated. */
        constexpr double COUNTED_EVIDENCE = 5.;

        /** Minus the prior log-odds that a map has any obstacle of a kind. One tile's evidence counts for no more. */
        constexpr double KIND_COST = 6.5;

        /** Blocks too small to stand out from the noise are taken to be at least this many times as common as the next
         * larger. */
        constexpr double SMALLER_SHARE = 0.75;

        constexpr int ESTIMATES = 20;

        /** A block stands out if its expected evidence is within this gap of the most that noise gives anywhere on the
            map, which is the logarithm of the number of cells. It must also have the least evidence. */
        constexpr double NOISE_EVIDENCE_GAP = 1.5, LEAST_DISTINCT_EVIDENCE = 8.;

        /** The sides of the blocks that are looked for, in cells. */
        std::vector<int> blockSides(bool planar)
        {
            return planar ? std::vector{1, 2, 3, 4, 6, 8, 11} : std::vector{1, 2, 3, 4, 5};
        }

        /** With this much information in a label the blocks explain all, and the likelihoods of larger stamps would
            overflow. */
        constexpr double DECISIVE_INFORMATION = 6.;

        /** A laser sees a pillar as a ring. These are the radii and the width of two sizes of pillar, in cells. */
        struct PillarRing
        {
            double inner, outer, width;
        };
        constexpr std::array<PillarRing, 2> PILLAR_RINGS{{{2., 3.7, 7.}, {3.2, 4.8, 9.}}};

        /** The side of the square that holds a ring or a patch of scattered cells. */
        constexpr int PATCH_SIDE = 11;

        /** The share of a stamp's cells that its obstacle occupies. */
        constexpr double RING_FILL = 0.75, SHORT_WALL_FILL = 0.85, PATCH_FILL = 0.25;

        /** A short wall is made long enough to be expected to give this much evidence. */
        constexpr double SHORT_WALL_EVIDENCE = 12.;

        /** Cells that are visited between two looks at the stop condition. */
        constexpr int VISITS_PER_STEP = 1024;

        /** A place whose odds have fallen below this share of those in the queue is queued again. */
        constexpr double STALE_ODDS_SHARE = 0.99;

        /** Log-odds are capped at this before they are exponentiated, which keeps a float finite. */
        constexpr float MOST_LOG_ODDS = 30.F;

        Stamp ringStamp(double inner, double outer)
        {
            Stamp stamp;
            for (const Eigen::Vector3i &cell : blockStamp({PATCH_SIDE, PATCH_SIDE, 1}))
                if (const double radius = std::hypot(cell.x(), cell.y()); radius >= inner && radius <= outer)
                    stamp.push_back(cell);
            return stamp;
        }
    }  // namespace

    SmallObstacles::SmallObstacles(LabelField &field, SolidCells &solids, double clutter)
      : field_(field)
      , solids_(solids)
      , clutter_(clutter)
      , labels_(field.labels)
      , labeled_(labels_.size())
      , neighbors_(field.around(1))
      , surroundings_(field.around(field.planar ? 2 : 1))
      , reached_(labels_.size())
      , tiles_((field.size.array() + COUNTING_TILE - 1) / COUNTING_TILE)
    {
        std::transform(labels_.begin(), labels_.end(), labeled_.begin(), [](int label) { return label * label; });

        const double distinctEvidence =
            std::max(std::log(field.size.cast<double>().prod()) - NOISE_EVIDENCE_GAP, LEAST_DISTINCT_EVIDENCE);
        for (const int side : blockSides(field.planar))
        {
            addKind({blockStamp({side, side, field.planar ? 1 : side})}, 1., side);
            const double evidence = kinds_.back().stamps[0].size() * field.information;
            counted_ += evidence < COUNTED_EVIDENCE ? 1 : 0;
            distinct_ += evidence < distinctEvidence ? 1 : 0;
            if (kinds_.size() > distinct_ + (field.planar ? 1 : 0))
                break;
        }
        distinct_ = std::min(distinct_, kinds_.size() - 1);
        counted_ = std::min(counted_, distinct_);
        if (field.planar && field.information < DECISIVE_INFORMATION)
        {
            for (const PillarRing &ring : PILLAR_RINGS)
                addKind({ringStamp(ring.inner, ring.outer)}, RING_FILL, ring.width);
            const int length = oddLength(SHORT_WALL_EVIDENCE / field.information, LONGEST_PLANAR_STAMP);
            std::vector<Stamp> walls(WALL_TURNS);
            for (int turn = 0; turn < WALL_TURNS; ++turn)
                walls[turn] = wallStamp(length, 1, turn);
            addKind(std::move(walls), SHORT_WALL_FILL, M_2_PI * length);
            // A patch of scattered cells. It fits the remains of anything, so it takes more to believe in it.
            addKind({blockStamp({PATCH_SIDE, PATCH_SIDE, 1})}, PATCH_FILL, PATCH_SIDE);
            kinds_.back().cost = 2. * KIND_COST;
        }
        ratios_.setZero(tiles_.prod(), kinds_.size() - counted_);
    }

    void SmallObstacles::addKind(std::vector<Stamp> stamps, double fill, double width)
    {
        const auto cells = static_cast<int>(stamps[0].size());
        const double marked = field_.evidenceOf(1, fill), unmarked = field_.evidenceOf(-1, fill);
        Kind &kind = kinds_.emplace_back(Kind{std::move(stamps), fill == 1., width, KIND_COST});
        kind.perVote = (marked - unmarked) / 2.;
        kind.perLabel = (marked + unmarked) / 2.;
        for (int count = -cells; count <= cells; ++count)
            kind.byVotes.push_back(std::exp(kind.perVote * count));
        for (int count = 0; count <= cells; ++count)
            kind.byLabels.push_back(std::exp(kind.perLabel * count));
    }

    void SmallObstacles::drop(std::size_t index)
    {
        for (const std::ptrdiff_t step : surroundings_)
            labels_[index + step] = labeled_[index + step] = 0;
    }

    bool SmallObstacles::dropLargeObstacles()
    {
        const auto reach = [&](std::size_t index)
        {
            if (field_.logOdds[index] <= -1.F || reached_[index])
                return;
            reached_[index] = true;
            component_.push_back(index);
        };
        for (int work = 0; work < VISITS_PER_STEP; ++work)
            if (dropped_ < component_.size() && component_.size() * field_.information > LARGE_EVIDENCE)
                drop(component_[dropped_++]);
            else if (expanded_ < component_.size())
            {
                const std::size_t index = component_[expanded_++];
                for (const std::ptrdiff_t step : neighbors_)
                    reach(index + step);
            }
            else if (visited_ < reached_.size())
            {
                component_.clear();
                expanded_ = dropped_ = 0;
                reach(visited_++);
            }
            else
                return false;
        return true;
    }

    std::size_t SmallObstacles::rowStart(int row) const
    {
        return field_.indexOf({0, row % field_.size.y(), row / field_.size.y()});
    }

    template <typename Visit>
    void SmallObstacles::weighRow(int row, const Kind &kind, const Visit &visit) const
    {
        const auto columns = static_cast<std::size_t>(field_.size.x());
        const double *byVotes = kind.byVotes.data() + kind.stamps[0].size();
        for (std::size_t x = 0; x < columns; x += LabelField::RUN)
            for (std::size_t turn = 0; turn < kind.stamps.size(); ++turn)
            {
                const std::size_t first = rowStart(row) + x;
                const LabelField::Votes votes = field_.vote(labels_, kind.stamps[turn], first);
                // For a solid block, only the sum of the labels matters.
                const auto labels =
                    kind.isSolid ? LabelField::Votes{} : field_.vote(labeled_, kind.stamps[turn], first);
                for (std::size_t i = 0; i < std::min(LabelField::RUN, columns - x); ++i)
                    visit(x + i, turn, labeled_[first + i] * byVotes[votes[i]] * kind.byLabels[labels[i]]);
            }
    }

    bool SmallObstacles::weighTiles()
    {
        if (weighed_ == field_.size.y() * field_.size.z())
            return false;
        const int row = weighed_++;
        const int tile =
            (row / field_.size.y() / COUNTING_TILE * tiles_.y() + row % field_.size.y() / COUNTING_TILE) * tiles_.x();
        for (std::size_t kind = counted_; kind < kinds_.size(); ++kind)
        {
            double *sums = &ratios_(tile, kind - counted_);
            const double share = 1. / kinds_[kind].stamps.size();
            weighRow(row, kinds_[kind],
                     [&](std::size_t x, std::size_t, double ratio) { sums[x / COUNTING_TILE] += share * ratio; });
        }
        places_ += std::count(&labeled_[rowStart(row)], &labeled_[rowStart(row)] + field_.size.x(), 1);
        return true;
    }

    bool SmallObstacles::estimateDensities()
    {
        Eigen::VectorXd densities(ratios_.cols());
        for (Eigen::Index i = 0; i < densities.size(); ++i)
            densities[i] = kinds_[counted_ + i].density;
        const Eigen::ArrayXd totals = 1. + (ratios_.matrix() * densities).array();
        const double least = field_.planar ? LEAST_PLANAR_DENSITY : LEAST_SPATIAL_DENSITY;
        const bool last = ++estimates_ > ESTIMATES;
        for (Eigen::Index i = 0; i < densities.size(); ++i)
        {
            double &density = kinds_[counted_ + i].density;
            const Eigen::ArrayXd shares = density * ratios_.col(i) / totals;
            // Expectation-maximisation, less one obstacle, since noise alone sometimes looks like one.
            if (!last)
            {
                density = least + std::max(shares.sum() - 1., 0.) / std::max(places_, 1.);
                continue;
            }
            // The estimate counts for as much as it explains the labels better than noise alone does.
            const double gain = -(1. - shares).max(std::exp(-KIND_COST)).log().sum() - density * places_;
            density = least + (density - least) / (1. + std::exp(kinds_[counted_ + i].cost - gain));
        }
        if (!last)
            return true;
        for (std::size_t kind = distinct_; kind-- > 0;)
            kinds_[kind].density =
                std::max(kind < counted_ ? 0. : kinds_[kind].density, SMALLER_SHARE * kinds_[kind + 1].density);
        // A map with patches of scattered cells is taken to have about as many single small blocks.
        const double scattered = std::max(clutter_, kinds_.back().isSolid ? 0. : kinds_.back().density);
        for (std::size_t kind = 0; kind <= distinct_; ++kind)
            kinds_[kind].density = std::max(kinds_[kind].density, scattered / (distinct_ + 1.));
        return false;
    }

    bool SmallObstacles::findPlaces()
    {
        if (searched_ == field_.size.y() * field_.size.z())
            return false;
        const int row = searched_++;
        const std::size_t first = rowStart(row);
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind)
        {
            const double prior = kinds_[kind].density / kinds_[kind].stamps.size();
            double count = 0.;
            weighRow(row, kinds_[kind],
                     [&](std::size_t x, std::size_t turn, double ratio)
                     {
                         if (prior * ratio < SHOWN_ODDS)
                             count += prior * ratio;
                         else
                             open_.push({prior * ratio, first + x, kind, turn});
                     });
            unseenCount_ += count;
            unseenWidths_ += count * kinds_[kind].width;
        }
        return true;
    }

    bool SmallObstacles::paint()
    {
        if (open_.empty())
            return false;
        Place place = open_.top();
        open_.pop();
        const Kind &kind = kinds_[place.kind];
        const Stamp &stamp = kind.stamps[place.turn];
        double evidence = 0.;
        for (const Eigen::Vector3i &step : stamp)
        {
            const std::size_t index = place.index + field_.offsetOf(step);
            evidence += kind.perVote * labels_[index] + kind.perLabel * labeled_[index];
        }
        // A likelier obstacle may have accounted for its labels since.
        if (const double odds = kind.density / kind.stamps.size() * std::exp(evidence);
            odds < STALE_ODDS_SHARE * place.odds)
        {
            if ((place.odds = odds) >= SHOWN_ODDS)
                open_.push(place);
            return true;
        }
        for (const Eigen::Vector3i &step : stamp)
        {
            const std::size_t index = place.index + field_.offsetOf(step);
            if (field_.labels[index] == 0)
                continue;
            field_.logOdds[index] = std::log(std::exp(std::min(field_.logOdds[index], MOST_LOG_ODDS)) + place.odds);
            if (place.odds < 1.)
                continue;
            labels_[index] = labeled_[index] = 0;
            solids_.seed(index);
        }
        return true;
    }

    UnseenObstacles SmallObstacles::unseenObstacles() const
    {
        return unseenCount_ > 0. ? UnseenObstacles{unseenCount_ / places_, unseenWidths_ / unseenCount_}
                                 : UnseenObstacles{};
    }
}  // namespace ompl_tamp::detail
