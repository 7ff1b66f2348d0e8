#include <ompl_tamp/uncertainty/detail/ThinWalls.h>

#include <numeric>
#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The evidence at which the scan notices a line. */
        constexpr float NOTICED_EVIDENCE = 8.F;

        /** Minus the prior log-odds of a fitted line on a map where no wall has been found yet, and those of a branch:
            a wall that leaves a long one at a right angle. */
        constexpr double LINE_COST = 24., BRANCH_COST = 8.;

        constexpr double LEAST_LINE_EVIDENCE = 10., LEAST_BRANCH_EVIDENCE = 3., LONG_WALL_EVIDENCE = 30.;

        /** On a larger map, the walls that were found count for less. */
        constexpr double USUAL_MAP_CELLS = 1e5;

        /** How many rows past its ends a wall may go on. */
        constexpr int WALL_MARGIN = 60;

        /** The scan looks at its sums once in so many rows. */
        constexpr int SCAN_PERIOD = 4;

        /** The widths of the lines that are scanned, in cells, each with its number of slopes from 0 to 1. */
        constexpr std::array<std::pair<int, int>, 2> SCANNED_LINES{{{1, 16}, {2, 8}}};

        /** A cell is in a thick obstacle if all within this radius are occupied. The labels one cell farther go too. */
        constexpr int THICK_RADIUS = 2;

        /** Each long thin wall that was found raises the prior odds of another by this factor, and by much more if the
            two are parallel or square to each other. */
        constexpr double ANY_WALL_SUPPORT = 3., ALIGNED_WALL_SUPPORT = 40.;

        /** A wall is thin if it is narrower than this many cells. */
        constexpr double THIN_WIDTH = 2.5;

        /** A line is the edge of something thicker if the solid cells beside it are more than this share of its own,
           and more than this many. */
        constexpr double SLIVER_SHARE = 0.6, LEAST_SLIVER_CELLS = 5.;

        /** No wall is certain, so that its log-odds stay finite. */
        constexpr double SUREST_WALL = 0.999;

        /** A branch is tried at these two offsets within each cell of its wall. */
        constexpr std::array BRANCH_PHASES{0.25, 0.75};
    }  // namespace

    ThinWalls::ThinWalls(LabelField &field, SolidCells &solids)
      : field_(field), solids_(solids), labels_(field.labels), chain_(field, labels_)
    {
        for (const auto &[width, slopes] : SCANNED_LINES)
            for (int slope = -slopes; slope <= slopes; ++slope)
                families_.push_back({static_cast<double>(slope) / slopes, width});
    }

    bool ThinWalls::dropThickCells()
    {
        if (dropped_ == field_.size.y())
            return false;
        const std::vector<std::ptrdiff_t> core = field_.around(THICK_RADIUS),
                                          surroundings = field_.around(THICK_RADIUS + 1);
        const std::size_t first = field_.indexOf({0, dropped_++, 0});
        for (std::size_t index = first; index < first + field_.size.x(); ++index)
            if (std::all_of(core.begin(), core.end(), [&](auto step) { return field_.logOdds[index + step] > 0.F; }))
                for (const std::ptrdiff_t step : surroundings)
                    labels_[index + step] = 0;
        return true;
    }

    bool ThinWalls::scan()
    {
        if (scanned_ == field_.size.x() + field_.size.y())
            return false;
        if (const int row = scanned_++; row < field_.size.x())
            scanRow(0, row);
        else
            scanRow(1, row - field_.size.x());
        return true;
    }

    void ThinWalls::scanRow(int axis, int row)
    {
        const int rows = field_.size[axis], columns = field_.size[1 - axis];
        Eigen::ArrayXXf evidence(columns, 2);
        for (int column = 0; column < columns; ++column)
        {
            evidence(column, 0) = chain_.evidenceAt(chain_.indexOf(axis, row, column));
            evidence(column, 1) = evidence(column, 0) + chain_.evidenceAt(chain_.indexOf(axis, row, column + 1));
        }
        for (ParallelLines &family : families_)
        {
            if (row == 0)
            {
                family.sums.setZero(columns + 2 * rows);
                family.noticedAt.assign(family.sums.size(), -2 * SCAN_PERIOD);
            }
            const double drift = 0.5 + family.slope * row, shift = std::floor(drift);
            const int first = rows - static_cast<int>(shift);
            auto sums = family.sums.segment(first, columns);
            sums = (sums + evidence.col(family.width - 1)).max(0.F).min(2.F * NOTICED_EVIDENCE);
            if (row % SCAN_PERIOD != 0)
                continue;
            for (int column = 0; column < columns; ++column)
            {
                if (sums[column] < NOTICED_EVIDENCE ||
                    std::exchange(family.noticedAt[first + column], row) == row - SCAN_PERIOD)
                    continue;
                WallLine line{axis, row, column + drift - shift, family.slope, static_cast<double>(family.width)};
                chain_.center(line);
                offer(line, false);
            }
        }
    }

    void ThinWalls::offer(const WallLine &line, bool isBranch)
    {
        queue({line, isBranch, chain_.fit(line, false).evidence});
    }

    void ThinWalls::queue(const Candidate &candidate)
    {
        if (candidate.evidence >= (candidate.isBranch ? LEAST_BRANCH_EVIDENCE : LEAST_LINE_EVIDENCE))
            open_.push(candidate);
    }

    bool ThinWalls::follow()
    {
        if (open_.empty())
            return false;
        Candidate candidate = open_.top();
        open_.pop();
        WallLine &line = candidate.line;
        WallChain::Fit fit = chain_.fit(line, false);
        // A better line may have accounted for its labels since.
        if (fit.evidence < candidate.evidence - 1.)
        {
            queue({line, candidate.isBranch, fit.evidence});
            return true;
        }
        const double asBranch = candidate.isBranch ? std::exp(fit.evidence - BRANCH_COST) : 0.;
        if (fit.evidence >= LEAST_LINE_EVIDENCE)
            fit = chain_.refine(line);
        const double angle = std::atan(line.axis == 0 ? line.slope : -line.slope) / M_PI_2 + 1.;
        double &alike = thinWalls_[std::lround(angle * thinWalls_.size()) % thinWalls_.size()];
        const double support =
            ANY_WALL_SUPPORT * std::accumulate(thinWalls_.begin(), thinWalls_.end(), 0.) + ALIGNED_WALL_SUPPORT * alike;
        const double weight = 1. + support * std::min(1., USUAL_MAP_CELLS / field_.size.prod());
        const double real = 1. - 1. / (1. + asBranch + weight * std::exp(fit.evidence - LINE_COST));
        // The edge of something thicker tells nothing of what lies beyond its ends.
        const bool narrow = line.width < THIN_WIDTH, sliver = narrow && isSliver(line, fit);
        const bool isLong = real > 0.5 && fit.evidence > LONG_WALL_EVIDENCE;
        paint(line, fit, sliver ? 0 : WALL_MARGIN, real, isLong);
        if (narrow && !sliver && isLong)
        {
            alike += 1.;
            offerBranches(line, fit);
        }
        return true;
    }

    double ThinWalls::hiddenWalls() const
    {
        // A thin wall is usually this many cells long, and a path would cross this many in a cell of travel.
        constexpr double usualLength = 80., crossings = 0.002;
        return crossings * field_.missRate(usualLength, LINE_COST);
    }

    bool ThinWalls::isSliver(const WallLine &line, const WallChain::Fit &fit) const
    {
        const auto isSolid = [&](int row, int column)
        { return field_.logOdds[chain_.indexOf(line.axis, row, column)] > 0.F ? 1 : 0; };
        int own = 0, before = 0, after = 0;
        for (int row = fit.first; row <= fit.last; ++row)
        {
            const auto [left, end] = line.columnsAt(row);
            own += isSolid(row, left);
            before += isSolid(row, left - 1);
            after += isSolid(row, end);
        }
        return std::max(before, after) > std::max(SLIVER_SHARE * own, LEAST_SLIVER_CELLS);
    }

    void ThinWalls::paint(const WallLine &line, const WallChain::Fit &fit, int margin, double real, bool isLong)
    {
        int first = fit.first, last = fit.last;
        while (first > fit.first - margin && chain_.reaches(line, first - 1))
            --first;
        while (last < fit.last + margin && chain_.reaches(line, last + 1))
            ++last;
        const std::vector<double> walls = chain_.posterior(line, first, last);
        for (int row = first; row <= last; ++row)
        {
            const double wall = walls[row - first], probability = std::min(real * wall, SUREST_WALL);
            const auto logOdds = static_cast<float>(std::log(probability / (1. - probability)));
            const auto [left, end] = line.columnsAt(row);
            for (int column = left - 1; column <= end; ++column)
            {
                const std::size_t index = chain_.indexOf(line.axis, row, column);
                if (wall > 0.5)
                    labels_[index] = 0;
                if (column < left || column == end || field_.labels[index] == 0)
                    continue;
                if (isLong && wall > 0.5)
                    cells_.push_back(index);
                if (logOdds <= field_.logOdds[index])
                    continue;
                field_.logOdds[index] = logOdds;
                if (logOdds > 1.F)
                    solids_.seed(index);
            }
        }
    }

    void ThinWalls::offerBranches(const WallLine &line, const WallChain::Fit &fit)
    {
        for (int row = fit.first; row <= fit.last; ++row)
        {
            const auto [left, end] = line.columnsAt(row);
            if (field_.logOdds[chain_.indexOf(line.axis, row, left)] > 0.F)
                for (const double phase : BRANCH_PHASES)
                    offer({1 - line.axis, (left + end) / 2, row + phase, -line.slope, line.width}, true);
        }
    }
}  // namespace ompl_tamp::detail
