#include <ompl_tamp/uncertainty/detail/CellPosterior.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr float LEAST_LOG_ODDS = -11.5F, SURE_LOG_ODDS = 1.F;

        /** The loss at each step of spreading, which is greater from a cell that is itself in much doubt. */
        constexpr float STEP_LOSS = 0.3F, DOUBTFUL_STEP_LOSS = 1.F, DOUBTFUL_LOG_ODDS = -2.9F;

        /** Whatever the labels say, the log-odds beside an obstacle fall no faster than this: its end may be hidden. */
        constexpr float FRINGE_LOG_ODDS = -3.8F, FRINGE_STEP_LOSS = 0.9F;

        /** Minus the prior log-odds that one cell stands out from a flat face. */
        constexpr float BUMP_COST = 5.2F;

        /** The evidence from which a pattern's context counts as a wall. */
        constexpr float CONTEXT_EVIDENCE = 11.F;

        /** The share of an outline's cells that a real pillar occupies. */
        constexpr double OUTLINE_FILL = 0.75;
    }  // namespace

    CellPosterior::CellPosterior(const VoxelGrid &labels, double errorRate)
      : errorRate_(std::max(errorRate, 1e-12))
      , evidence_(std::log((1. - errorRate_) / errorRate_))
      , patterns_(labels.isPlanar(), (1. - 2. * errorRate_) * evidence_)
    {
        const int layers = labels.isPlanar() ? 0 : 1;
        rim_ = labels.isPlanar() ? Eigen::Vector3i(5, 5, 0) : Eigen::Vector3i(2, 2, 2);
        for (const CellPattern &pattern : patterns_.solids)
            for (const auto *cells : {&pattern.cells, &pattern.context})
                for (const Eigen::Vector3i &cell : *cells)
                    rim_ = rim_.cwiseMax(cell.cwiseAbs());
        size_ = labels.size() + 2 * rim_;
        VoxelGrid::forEach({Eigen::Vector3i(-1, -1, -layers), Eigen::Vector3i(1, 1, layers)},
                           [&](const Eigen::Vector3i &step)
                           {
                               if (const int taxicab = step.cwiseAbs().sum(); taxicab > 0 && taxicab + layers <= 2)
                                   neighbors_.push_back(offsetOf(step));
                           });
        const Eigen::Vector3i reach = labels.isPlanar() ? Eigen::Vector3i(3, 3, 0) : Eigen::Vector3i(1, 1, 1);
        VoxelGrid::forEach({-reach, reach},
                           [&](const Eigen::Vector3i &step)
                           {
                               if (!step.isZero())
                                   window_.push_back(offsetOf(step));
                           });
        for (const CellPattern &outline : patterns_.outlines)
            histograms_.emplace_back(outline.cells.size() + 1);

        logOdds_.assign(size_.cast<std::size_t>().prod(), LEAST_LOG_ODDS);
        labels_.resize(logOdds_.size() + RUN);
        labeled_.resize(labels.isPlanar() ? labels_.size() : 0);
        for (int z = 0; z < labels.size().z(); ++z)
            for (int y = 0; y < labels.size().y(); ++y)
            {
                const float *row = &labels.cells()[labels.indexOf({0, y, z})];
                std::transform(row, row + labels.size().x(), &labels_[offsetOf(rim_ + Eigen::Vector3i(0, y, z))],
                               [](float cell) { return (cell >= 1.F ? 1 : 0) - (cell <= 0.F ? 1 : 0); });
            }
        next_ = offsetOf(rim_);
    }

    std::ptrdiff_t CellPosterior::offsetOf(const Eigen::Vector3i &step) const
    {
        return (static_cast<std::ptrdiff_t>(step.z()) * size_.y() + step.y()) * size_.x() + step.x();
    }

    CellPosterior::Votes CellPosterior::vote(const std::vector<std::int8_t> &values,
                                             const std::vector<Eigen::Vector3i> &cells, std::size_t first) const
    {
        // No pattern has more than 125 cells, so a byte holds the sum.
        Votes votes{}, run{};
        for (const Eigen::Vector3i &cell : cells)
        {
            std::copy_n(values.data() + first + offsetOf(cell), RUN, run.data());
            for (std::size_t i = 0; i < RUN; ++i)
                votes[i] = static_cast<std::int8_t>(votes[i] + run[i]);
        }
        return votes;
    }

    void CellPosterior::score(std::size_t first, std::size_t count)
    {
        const auto each = static_cast<float>(evidence_);
        std::array<float, RUN> best{}, value{};
        best.fill(LEAST_LOG_ODDS);
        for (const CellPattern &pattern : patterns_.solids)
        {
            const Votes votes = vote(labels_, pattern.cells, first), context = vote(labels_, pattern.context, first);
            const auto cost = static_cast<float>(pattern.cost);
            for (std::size_t i = 0; i < RUN; ++i)
                value[i] = each * votes[i] - cost;
            if (!pattern.context.empty())
                for (std::size_t i = 0; i < RUN; ++i)
                    value[i] += std::min(0.F, each * context[i] - CONTEXT_EVIDENCE);
            for (std::size_t i = 0; i < RUN; ++i)
                best[i] = best[i] > value[i] ? best[i] : value[i];
        }
        for (std::size_t i = 0; i < count; ++i)
            if (labels_[first + i] != 0 && (logOdds_[first + i] = best[i]) > LEAST_LOG_ODDS)
                open_.emplace(std::min(best[i], SURE_LOG_ODDS), first + i);
    }

    void CellPosterior::spread()
    {
        const auto [queued, index] = open_.top();
        open_.pop();
        if (queued < std::min(logOdds_[index], SURE_LOG_ODDS))
            return;
        const auto own = static_cast<float>(evidence_);
        const float from = queued - (queued > DOUBTFUL_LOG_ODDS ? STEP_LOSS : DOUBTFUL_STEP_LOSS);
        // In space an end is an edge of many cells, and is seldom hidden.
        const float fringe = std::min(queued, FRINGE_LOG_ODDS) -
                             (rim_.z() == 0 ? FRINGE_STEP_LOSS * (own > 2.F ? own / 2.F : 1.F) : 4.F);
        const float level = std::max(queued - 2.F, LEAST_LOG_ODDS);
        for (const std::ptrdiff_t step : neighbors_)
        {
            const std::size_t next = index + step;
            if (labels_[next] == 0 || logOdds_[next] >= std::max(from, fringe))
                continue;
            // A face advances as a whole, so a wall's end needs one label and its side needs many.
            int votes = +labels_[next];  // a vote of -1 or 1, not a character
            for (const std::ptrdiff_t around : window_)
                if (logOdds_[index + around] > level && logOdds_[next + around] <= level)
                    votes += labels_[next + around];
            const float support = std::max(own * votes, own * labels_[next] - BUMP_COST);
            if (const float value = std::max(fringe, from + std::min(support, 0.F)); value > logOdds_[next])
                open_.emplace(logOdds_[next] = value, next);
        }
    }

    void CellPosterior::explain(std::size_t first, std::size_t count)
    {
        for (std::size_t i = first; i < first + count; ++i)
        {
            if (std::any_of(neighbors_.begin(), neighbors_.end(),
                            [&](std::ptrdiff_t step) { return logOdds_[i + step] > -1.F; }))
                labels_[i] = 0;
            labeled_[i] = labels_[i] != 0 ? 1 : 0;
        }
    }

    double CellPosterior::outlineEvidence(int votes, int labels) const
    {
        const double marked = OUTLINE_FILL * (1. - errorRate_) + (1. - OUTLINE_FILL) * errorRate_;
        return ((labels + votes) * std::log(marked / errorRate_) +
                (labels - votes) * std::log((1. - marked) / (1. - errorRate_))) /
               2.;
    }

    void CellPosterior::countOutlines(std::size_t first, std::size_t count)
    {
        for (std::size_t kind = 0; kind < histograms_.size(); ++kind)
        {
            const auto &cells = patterns_.outlines[kind].cells;
            const Votes votes = vote(labels_, cells, first), labels = vote(labeled_, cells, first);
            for (std::size_t i = 0; i < count; ++i)
                if (labels[i] == static_cast<int>(cells.size()))
                    ++histograms_[kind][(labels[i] + votes[i]) / 2];
        }
    }

    void CellPosterior::estimateOutlineCosts()
    {
        // Expectation-maximisation of their share of the places, beside 10000 imagined places that have next to none.
        // A pillar fits several neighbouring places, which the last term takes back out.
        for (std::size_t kind = 0; kind < histograms_.size(); ++kind)
        {
            const std::vector<double> &places = histograms_[kind];
            const auto size = static_cast<int>(places.size() - 1);
            double share = 1e-3;
            for (int step = 0; step < 50; ++step)
            {
                double expected = 0.05;
                for (int marked = 0; marked <= size; ++marked)
                    expected += places[marked] /
                                (1. + std::exp(-outlineEvidence(2 * marked - size, size)) * (1. - share) / share);
                share = expected / std::accumulate(places.begin(), places.end(), 1e4);
            }
            patterns_.outlines[kind].cost = -std::log(share) + 2.5;
        }
    }

    void CellPosterior::paintOutlines(std::size_t first, std::size_t count)
    {
        const double perVote = outlineEvidence(1, 0), perLabel = outlineEvidence(0, 1);
        for (const CellPattern &outline : patterns_.outlines)
        {
            const Votes votes = vote(labels_, outline.cells, first), labels = vote(labeled_, outline.cells, first);
            for (std::size_t i = 0; i < count; ++i)
                if (const double evidence = perVote * votes[i] + perLabel * labels[i]; evidence > 0.)
                    for (const Eigen::Vector3i &cell : outline.cells)
                    {
                        float &value = logOdds_[first + i + offsetOf(cell)];
                        value = std::max(value, static_cast<float>(evidence - outline.cost));
                    }
        }
    }

    void CellPosterior::advance(const StopCondition &stop)
    {
        const std::size_t begin = offsetOf(rim_), end = logOdds_.size() - begin;
        for (std::size_t steps = 0; phase_ != Phase::Done; ++steps)
        {
            if (steps % 256 == 0 && stop && stop())
                throw Stopped("stopped while weighing the map's labels");
            if (phase_ == Phase::Spread ? open_.empty() : next_ >= end)
            {
                if (phase_ == Phase::CountOutlines)
                    estimateOutlineCosts();
                // Where there are next to no errors, a pillar's cells speak for themselves.
                const bool last = phase_ == Phase::Spread && (patterns_.outlines.empty() || errorRate_ < 1e-6);
                phase_ = last ? Phase::Done : static_cast<Phase>(static_cast<int>(phase_) + 1);
                next_ = begin;
                continue;
            }
            const std::size_t count = std::min(RUN, end - next_);
            if (phase_ == Phase::Spread)
            {
                spread();
                continue;
            }
            if (phase_ == Phase::Score)
                score(next_, count);
            else if (phase_ == Phase::Explain)
                explain(next_, count);
            else if (phase_ == Phase::CountOutlines)
                countOutlines(next_, count);
            else
                paintOutlines(next_, count);
            next_ += count;
        }
    }

    float CellPosterior::at(const Eigen::Vector3i &cell) const
    {
        const float value = logOdds_[offsetOf(cell + rim_)];
        return value > LEAST_LOG_ODDS ? 1.F / (1.F + std::exp(-value)) : 0.F;
    }

    double CellPosterior::missRate() const
    {
        constexpr double noticed = 6.;
        const double mean = patterns_.wallCells * (1. - 2. * errorRate_) * evidence_;
        const double deviation = 2. * evidence_ * std::sqrt(patterns_.wallCells * errorRate_ * (1. - errorRate_));
        return std::erfc((mean - noticed) / deviation * M_SQRT1_2) / 2.;
    }
}  // namespace ompl_tamp::detail
