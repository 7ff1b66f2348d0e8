#include <ompl_tamp/uncertainty/detail/SolidCells.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr float SURE_LOG_ODDS = 1.F;

        /** The loss at each step of spreading, which is greater from a cell that is itself in much doubt. In the plane
            it can be greater too, since walls are followed to their ends by other means. */
        constexpr float STEP_LOSS = 0.3F, PLANAR_STEP_LOSS = 0.7F, DOUBTFUL_STEP_LOSS = 1.F, DOUBTFUL_LOG_ODDS = -2.9F;

        /** Whatever the labels say, the log-odds beside an obstacle fall no faster than this: its end may be hidden. */
        constexpr float FRINGE_LOG_ODDS = -3.8F, FRINGE_STEP_LOSS = 1.3F;

        /** Minus the prior log-odds that one cell stands out from a flat face. */
        constexpr float BUMP_COST = 5.2F;

        /** In space the end of an obstacle is an edge of many cells, and is seldom hidden, so the fringe falls faster.
         */
        constexpr float SPATIAL_FRINGE_STEP_LOSS = 4.F;

        /** Minus the prior log-odds of each pattern at a given place. */
        constexpr float CELL_COST = 14.F, SMALL_SQUARE_COST = 15.F, SQUARE_COST = 12.5F, THICK_WALL_COST = 13.5F,
                        CUBE_COST = 15.F, BEAM_COST = 14.F, PLATE_COST = 14.F;

        /** A pattern is made large enough to be expected to give this much evidence, so that it stands out at the given
            error rate. A wall's is for each line of cells along it. */
        constexpr double SQUARE_EVIDENCE = 20., WALL_STRAND_EVIDENCE = 7.4, CUBE_EVIDENCE = 22., PLATE_EVIDENCE = 28.;

        /** The longest sides in cells, at which the votes of a pattern still fit in a byte. */
        constexpr int LONGEST_SQUARE = 11, LONGEST_CUBE = 5, LONGEST_PLATE = 9;

        constexpr int THICK_WALL_CELLS = 3;

        /** Cells that are spread from between two looks at the stop condition. */
        constexpr int SPREADS_PER_STEP = 256;

        /** A wall is missed if it gives less evidence than this. A path crosses this many missed walls for each cell of
            travel, and more where many are missed, since it can then steer less by the rest. */
        constexpr double MISSED_WALL_EVIDENCE = 6., CROSSINGS_PER_CELL = 0.004, BLIND_CROSSINGS_PER_CELL = 0.03;

        float stepLoss(float logOdds, bool planar)
        {
            if (logOdds <= DOUBTFUL_LOG_ODDS)
                return DOUBTFUL_STEP_LOSS;
            return planar ? PLANAR_STEP_LOSS : STEP_LOSS;
        }
    }  // namespace

    SolidCells::SolidCells(LabelField &field)
      : field_(field), window_(field.around(field.planar ? 3 : 1)), next_(field.indexOf({0, 0, 0}))
    {
        window_.erase(window_.begin() + window_.size() / 2);
        for (const Eigen::Vector3i &step : blockStamp({3, 3, field.planar ? 1 : 3}))
            if (const int taxicab = step.cwiseAbs().sum(); taxicab == 1 || (taxicab == 2 && field.planar))
                neighbors_.push_back(field.offsetOf(step));

        const double information = field.information;
        patterns_.push_back({blockStamp({1, 1, 1}), CELL_COST});
        if (field.planar)
        {
            const int side = oddLength(std::sqrt(SQUARE_EVIDENCE / information) + 0.5, LONGEST_SQUARE);
            patterns_.push_back({blockStamp({3, 3, 1}), SMALL_SQUARE_COST});
            patterns_.push_back({blockStamp({side, side, 1}), SQUARE_COST});
            const int length = oddLength(WALL_STRAND_EVIDENCE / information, LONGEST_PLANAR_STAMP);
            for (int turn = 0; turn < WALL_TURNS; ++turn)
                patterns_.push_back({wallStamp(length, THICK_WALL_CELLS, turn), THICK_WALL_COST});
            return;
        }
        const int side = oddLength(std::cbrt(CUBE_EVIDENCE / information) + 0.5, LONGEST_CUBE);
        patterns_.push_back({blockStamp({side, side, side}), CUBE_COST});
        for (int axis = 0; axis < 3; ++axis)
        {
            Eigen::Vector3i beam = Eigen::Vector3i::Constant(2);
            Eigen::Vector3i plate =
                Eigen::Vector3i::Constant(oddLength(std::sqrt(PLATE_EVIDENCE / information) + 0.5, LONGEST_PLATE));
            beam[axis] = beamLength(information);
            plate[axis] = 1;
            patterns_.push_back({blockStamp(beam), BEAM_COST});
            patterns_.push_back({blockStamp(plate), PLATE_COST});
        }
    }

    bool SolidCells::score()
    {
        const std::size_t end = field_.indexOf(field_.size - Eigen::Vector3i::Ones()) + 1;
        if (next_ >= end)
            return false;
        const auto each = static_cast<float>(field_.evidence);
        std::array<float, LabelField::RUN> best{};
        best.fill(LabelField::LEAST_LOG_ODDS);
        for (const Pattern &pattern : patterns_)
        {
            const LabelField::Votes votes = field_.vote(field_.labels, pattern.stamp, next_);
            for (std::size_t i = 0; i < best.size(); ++i)
            {
                const float value = each * votes[i] - pattern.cost;
                best[i] = best[i] > value ? best[i] : value;
            }
        }
        for (std::size_t i = 0; i < best.size() && next_ < end; ++i, ++next_)
            if (field_.labels[next_] != 0 && (field_.logOdds[next_] = best[i]) > LabelField::LEAST_LOG_ODDS)
                seed(next_);
        return true;
    }

    void SolidCells::seed(std::size_t index)
    {
        open_.emplace(std::min(field_.logOdds[index], SURE_LOG_ODDS), index);
    }

    bool SolidCells::spread()
    {
        for (int work = 0; work < SPREADS_PER_STEP && !open_.empty(); ++work)
        {
            const auto [queued, index] = open_.top();
            open_.pop();
            if (queued >= std::min(field_.logOdds[index], SURE_LOG_ODDS))
                spreadFrom(index, queued);
        }
        return !open_.empty();
    }

    void SolidCells::spreadFrom(std::size_t index, float queued)
    {
        const LabelField::Labels &labels = field_.labels;
        std::vector<float> &logOdds = field_.logOdds;

        const auto own = static_cast<float>(field_.evidence);
        const float from = queued - stepLoss(queued, field_.planar);
        const float fringe = std::min(queued, FRINGE_LOG_ODDS) -
                             (field_.planar ? FRINGE_STEP_LOSS * std::max(own / 2.F, 1.F) : SPATIAL_FRINGE_STEP_LOSS);
        const float level = std::max(queued - 2.F, LabelField::LEAST_LOG_ODDS);
        for (const std::ptrdiff_t step : neighbors_)
        {
            const std::size_t next = index + step;
            if (labels[next] == 0 || logOdds[next] >= std::max(from, fringe))
                continue;
            // A face advances as a whole, so a wall's end needs one label and its side needs many.
            int votes = +labels[next];  // a vote of -1 or 1, not a character
            for (const std::ptrdiff_t around : window_)
                if (logOdds[index + around] > level && logOdds[next + around] <= level)
                    votes += labels[next + around];
            const float support = std::max(own * votes, own * labels[next] - BUMP_COST);
            if (const float value = std::max(fringe, from + std::min(support, 0.F)); value > logOdds[next])
                open_.emplace(logOdds[next] = value, next);
        }
    }

    double SolidCells::hiddenWalls() const
    {
        const double missed = field_.missRate(patterns_.back().stamp.size(), MISSED_WALL_EVIDENCE);
        return missed * (CROSSINGS_PER_CELL + BLIND_CROSSINGS_PER_CELL * missed);
    }
}  // namespace ompl_tamp::detail
