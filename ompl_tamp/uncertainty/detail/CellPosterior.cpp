#include <ompl_tamp/uncertainty/detail/CellPosterior.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr float LEAST_LOG_ODDS = -11.5F, SURE_LOG_ODDS = 4.F;

        /** What a neighbour's label counts for beside a cell's own, at most, and the loss at each step. */
        constexpr float NEIGHBOUR_EVIDENCE = 0.42F, STEP_LOSS = 0.25F;

        /** Cells are scored in runs of a fixed length, which the compiler turns into vector instructions. */
        constexpr std::size_t BLOCK = 64;

        std::vector<Eigen::Vector3i> blockCells(const Eigen::Vector3i &size)
        {
            std::vector<Eigen::Vector3i> cells;
            const Eigen::Vector3i low = -size / 2;
            VoxelGrid::forEach({low, low + size - Eigen::Vector3i::Ones()},
                               [&](const Eigen::Vector3i &cell) { cells.push_back(cell); });
            return cells;
        }
    }  // namespace

    CellPosterior::CellPosterior(const VoxelGrid &labels, double errorRate)
      : errorRate_(std::max(errorRate, 1e-12)), evidence_(std::log((1. - errorRate_) / errorRate_))
    {
        choosePatterns(labels.isPlanar());
        rim_ = {2, 2, labels.isPlanar() ? 0 : 2};
        for (const Pattern &pattern : patterns_)
            for (const Eigen::Vector3i &cell : pattern.cells)
                rim_ = rim_.cwiseMax(cell.cwiseAbs());
        size_ = labels.size() + 2 * rim_;
        for (Pattern &pattern : patterns_)
        {
            for (const Eigen::Vector3i &cell : pattern.cells)
                pattern.offsets.push_back(offsetOf(cell));
            const double marked = pattern.fill * (1. - errorRate_) + (1. - pattern.fill) * errorRate_;
            const double forMarked = std::log(marked / errorRate_),
                         forClear = std::log((1. - marked) / (1. - errorRate_));
            pattern.slope = static_cast<float>((forMarked - forClear) / 2.);
            pattern.intercept = static_cast<float>((forMarked + forClear) / 2. * pattern.cells.size() - pattern.cost);
        }
        for (const Eigen::Vector3i &step : blockCells({3, 3, labels.isPlanar() ? 1 : 3}))
            if (const int taxicab = step.cwiseAbs().sum(); taxicab == 1 || (taxicab == 2 && labels.isPlanar()))
                neighbours_.push_back(offsetOf(step));

        logOdds_.assign(size_.cast<std::size_t>().prod(), LEAST_LOG_ODDS);
        labels_.resize(logOdds_.size() + BLOCK);
        for (int z = 0; z < labels.size().z(); ++z)
            for (int y = 0; y < labels.size().y(); ++y)
                std::transform(&labels.cells()[labels.indexOf({0, y, z})],
                               &labels.cells()[labels.indexOf({0, y, z})] + labels.size().x(),
                               &labels_[offsetOf(rim_ + Eigen::Vector3i(0, y, z))],
                               [](float cell) { return (cell >= 1.F ? 1 : 0) - (cell <= 0.F ? 1 : 0); });
        scored_ = offsetOf(rim_);
        end_ = logOdds_.size() - scored_;
    }

    void CellPosterior::choosePatterns(bool planar)
    {
        // Patterns are as long as they need to be for their expected evidence to exceed their cost.
        const double perCell = (1. - 2. * errorRate_) * evidence_;
        const auto odd = [](double length, int most)
        { return static_cast<int>(std::clamp<double>(length, 3., most)) | 1; };
        patterns_.push_back({blockCells({1, 1, 1}), 14.});
        double wallCells = 0.;
        if (planar)
        {
            patterns_.push_back({blockCells({3, 3, 1}), 13.});
            const int side = odd(std::sqrt(20. / perCell) + 0.5, 13);
            patterns_.push_back({blockCells({side, side, 1}), 10.});
            // A laser sees only the outline of a pillar. With few errors, the thin walls below find that.
            if (errorRate_ >= 0.15)
                patterns_.push_back({blockCells({7, 7, 1}), 13., 0.5});
            for (const auto &[thickness, wanted, cost] : {std::tuple{1, 12., 12.}, {2, 18., 10.}, {3, 22., 9.5}})
                for (const int turn : {0, 1, 2, 3})
                {
                    Pattern wall{blockCells({odd(wanted / perCell / thickness, 25), thickness, 1}), cost};
                    for (Eigen::Vector3i &c : wall.cells)
                        c = turn == 1 ? Eigen::Vector3i(c.y(), c.x(), 0)
                                      : Eigen::Vector3i(c.x(),
                                                        c.y() + (turn == 2   ? c.x()
                                                                 : turn == 3 ? -c.x()
                                                                             : 0),
                                                        0);
                    wallCells = static_cast<double>(wall.cells.size());
                    patterns_.push_back(std::move(wall));
                }
        }
        else
        {
            const int side = odd(std::cbrt(22. / perCell) + 0.5, 5), plate = odd(std::sqrt(28. / perCell) + 0.5, 9);
            const int beam = odd(28. / perCell / 4., 17);
            patterns_.push_back({blockCells({side, side, side}), 14.});
            for (int axis = 0; axis < 3; ++axis)
            {
                Eigen::Vector3i flat = Eigen::Vector3i::Constant(plate), thin = Eigen::Vector3i::Constant(2);
                flat[axis] = 1;
                thin[axis] = beam;
                patterns_.push_back({blockCells(flat), 13.});
                patterns_.push_back({blockCells(thin), 13.});
            }
            wallCells = plate * plate;
        }
        const double deviation = 2. * evidence_ * std::sqrt(wallCells * errorRate_ * (1. - errorRate_));
        missRate_ = std::erfc((wallCells * perCell - 6.) / deviation * M_SQRT1_2) / 2.;
    }

    std::ptrdiff_t CellPosterior::offsetOf(const Eigen::Vector3i &step) const
    {
        return (static_cast<std::ptrdiff_t>(step.z()) * size_.y() + step.y()) * size_.x() + step.x();
    }

    void CellPosterior::score(std::size_t first, std::size_t count)
    {
        constexpr std::size_t part = 120;  // labels whose sum fits in a byte
        for (std::size_t at = first; at < first + count; at += BLOCK)
        {
            const std::size_t used = std::min(BLOCK, first + count - at);
            std::array<float, BLOCK> best{};
            best.fill(LEAST_LOG_ODDS);
            for (const Pattern &pattern : patterns_)
            {
                std::array<float, BLOCK> sum{};
                for (std::size_t begin = 0; begin < pattern.offsets.size(); begin += part)
                {
                    std::array<std::int8_t, BLOCK> votes{};
                    for (std::size_t k = begin; k < std::min(begin + part, pattern.offsets.size()); ++k)
                    {
                        const std::int8_t *labels = labels_.data() + at + pattern.offsets[k];
                        for (std::size_t i = 0; i < BLOCK; ++i)
                            votes[i] = static_cast<std::int8_t>(votes[i] + labels[i]);
                    }
                    for (std::size_t i = 0; i < BLOCK; ++i)
                        sum[i] += static_cast<float>(votes[i]);
                }
                for (std::size_t i = 0; i < BLOCK; ++i)
                    best[i] = std::max(best[i], pattern.slope * sum[i] + pattern.intercept);
            }
            for (std::size_t i = 0; i < used; ++i)
                if (labels_[at + i] != 0 && (logOdds_[at + i] = best[i]) > LEAST_LOG_ODDS)
                    open_.emplace(std::min(best[i], SURE_LOG_ODDS), at + i);
        }
    }

    void CellPosterior::spread(std::size_t index)
    {
        const auto own = static_cast<float>(evidence_);
        const float from = std::min(logOdds_[index], SURE_LOG_ODDS) - STEP_LOSS;
        for (const std::ptrdiff_t step : neighbours_)
        {
            const std::size_t next = index + step;
            if (labels_[next] == 0 || logOdds_[next] >= from)
                continue;
            int votes = 0;
            for (const std::ptrdiff_t around : neighbours_)
                votes += labels_[next + around];
            const float support = own * labels_[next] + std::min(NEIGHBOUR_EVIDENCE, 0.3F * own) * votes;
            if (const float value = from + std::min(support, 0.F); value > logOdds_[next])
                open_.emplace(logOdds_[next] = value, next);
        }
    }

    void CellPosterior::advance(const StopCondition &stop)
    {
        constexpr std::size_t cellsAtOnce = 8192, stepsAtOnce = 2048;
        while (scored_ < end_ || !open_.empty())
        {
            if (stop && stop())
                throw Stopped("stopped while weighing the map's labels");
            const std::size_t count = std::min(cellsAtOnce, end_ - scored_);
            score(scored_, count);
            scored_ += count;
            for (std::size_t step = 0; count == 0 && step < stepsAtOnce && !open_.empty(); ++step)
            {
                const auto [value, index] = open_.top();
                open_.pop();
                if (value >= std::min(logOdds_[index], SURE_LOG_ODDS))
                    spread(index);
            }
        }
    }

    float CellPosterior::at(const Eigen::Vector3i &cell) const
    {
        const float value = logOdds_[offsetOf(cell + rim_)];
        return value > LEAST_LOG_ODDS ? 1.F / (1.F + std::exp(-value)) : 0.F;
    }
}  // namespace ompl_tamp::detail
