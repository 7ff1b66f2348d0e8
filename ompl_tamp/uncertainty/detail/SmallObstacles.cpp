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

        /** A place with lower odds than these goes into the haze. */
        constexpr double SHOWN_ODDS = 1e-3;

        /** A block must be expected to give this much evidence for its number to be estimated. */
        constexpr double COUNTED_EVIDENCE = 5.;

        /** The usual doubt about a kind, which is also the most that one tile can count against it. */
        constexpr double DOUBT = 6.5;

        /** Blocks that are not plain are taken to be at least this many times as common as the next larger. */
        constexpr double SMALLER_SHARE = 0.75;

        constexpr int ESTIMATES = 20;

        /** What a laser sees of a pillar. */
        Stamp ringStamp(double inner, double outer)
        {
            Stamp stamp;
            for (const Eigen::Vector3i &cell : blockStamp({11, 11, 1}))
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

        // A block is plain if it now and then outdoes the best that the noise does anywhere.
        const double plainEvidence = std::max(std::log(field.size.cast<double>().prod()) - 1.5, 8.);
        for (const int side : field.planar ? std::vector{1, 2, 3, 4, 6, 8, 11} : std::vector{1, 2, 3, 4, 5})
        {
            addKind({blockStamp({side, side, field.planar ? 1 : side})}, 1., side);
            const double evidence = kinds_.back().stamps[0].size() * field.information;
            counted_ += evidence < COUNTED_EVIDENCE ? 1 : 0;
            plain_ += evidence < plainEvidence ? 1 : 0;
            if (kinds_.size() > plain_ + (field.planar ? 1 : 0))
                break;
        }
        plain_ = std::min(plain_, kinds_.size() - 1);
        counted_ = std::min(counted_, plain_);
        // With hardly any errors the blocks explain all, and the likelihoods of larger stamps would overflow.
        if (field.planar && field.information < 6.)
        {
            addKind({ringStamp(2., 3.7)}, 0.75, 7.);
            addKind({ringStamp(3.2, 4.8)}, 0.75, 9.);
            const int length = oddLength(12. / field.information, 25);
            std::vector<Stamp> walls(8);
            for (int turn = 0; turn < 8; ++turn)
                walls[turn] = wallStamp(length, 1, turn);
            addKind(std::move(walls), 0.85, M_2_PI * length);
            // A patch of scattered cells. It fits the remains of anything, so it takes more to believe in it.
            addKind({blockStamp({11, 11, 1})}, 0.25, 11.);
            kinds_.back().doubt = 2. * DOUBT;
        }
        ratios_.setZero(tiles_.prod(), kinds_.size() - counted_);
    }

    void SmallObstacles::addKind(std::vector<Stamp> stamps, double fill, double width)
    {
        const auto cells = static_cast<int>(stamps[0].size());
        const double marked = field_.evidenceOf(1, fill), unmarked = field_.evidenceOf(-1, fill);
        Kind &kind = kinds_.emplace_back(Kind{std::move(stamps), fill == 1., width, DOUBT});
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
        for (int work = 0; work < 1024; ++work)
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
            // Expectation-maximisation, less one: noise does put up a lone obstacle now and then.
            if (!last)
            {
                density = least + std::max(shares.sum() - 1., 0.) / std::max(places_, 1.);
                continue;
            }
            // The estimate counts for as much as it explains the labels better than noise alone does.
            const double gain = -(1. - shares).max(std::exp(-DOUBT)).log().sum() - density * places_;
            density = least + (density - least) / (1. + std::exp(kinds_[counted_ + i].doubt - gain));
        }
        if (!last)
            return true;
        for (std::size_t kind = plain_; kind-- > 0;)
            kinds_[kind].density =
                std::max(kind < counted_ ? 0. : kinds_[kind].density, SMALLER_SHARE * kinds_[kind + 1].density);
        // Where there are patches of specks, about as many specks lie about singly.
        const double specks = std::max(clutter_, kinds_.back().isSolid ? 0. : kinds_.back().density);
        for (std::size_t kind = 0; kind <= plain_; ++kind)
            kinds_[kind].density = std::max(kinds_[kind].density, specks / (plain_ + 1.));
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
            hazeCount_ += count;
            hazeWidths_ += count * kinds_[kind].width;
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
        if (const double odds = kind.density / kind.stamps.size() * std::exp(evidence); odds < 0.99 * place.odds)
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
            field_.logOdds[index] = std::log(std::exp(std::min(field_.logOdds[index], 30.F)) + place.odds);
            if (place.odds < 1.)
                continue;
            labels_[index] = labeled_[index] = 0;
            solids_.seed(index);
        }
        return true;
    }

    Haze SmallObstacles::haze() const
    {
        return hazeCount_ > 0. ? Haze{hazeCount_ / places_, hazeWidths_ / hazeCount_} : Haze{};
    }
}  // namespace ompl_tamp::detail
