#include <ompl_tamp/uncertainty/detail/CellPosterior.h>

namespace ompl_tamp::detail
{
    CellPosterior::CellPosterior(const VoxelGrid &labels, double errorRate, double clutter)
      : field_(labels, errorRate), solids_(field_)
    {
        const auto then = [this](auto &worker, auto... stages)
        { (stages_.emplace_back([&worker, stages] { return (worker.*stages)(); }), ...); };
        then(solids_, &SolidCells::score, &SolidCells::spread);
        // With next to no errors, a cell's own label decides.
        constexpr double NEGLIGIBLE_ERROR_RATE = 1e-7;
        if (errorRate < NEGLIGIBLE_ERROR_RATE)
            return;
        SmallObstacles &small =
            small_.emplace(field_, solids_, clutter * std::pow(labels.resolution(), field_.planar ? 2. : 3.));
        if (field_.planar)
        {
            then(walls_.emplace(field_, solids_), &ThinWalls::dropThickCells, &ThinWalls::scan, &ThinWalls::follow);
            then(solids_, &SolidCells::spread);
            stages_.emplace_back(
                [this, next = std::size_t{0}]() mutable
                {
                    if (next == walls_->cells().size())
                        return false;
                    small_->drop(walls_->cells()[next++]);
                    return true;
                });
        }
        then(small, &SmallObstacles::dropLargeObstacles, &SmallObstacles::weighTiles,
             &SmallObstacles::estimateDensities, &SmallObstacles::findPlaces, &SmallObstacles::paint);
        then(solids_, &SolidCells::spread);
    }

    void CellPosterior::advance(const StopCondition &stop)
    {
        while (!stages_.empty())
        {
            if (stop && stop())
                throw Stopped("stopped while inferring the map from its labels");
            if (!stages_.front()())
                stages_.pop_front();
        }
    }

    float CellPosterior::at(const Eigen::Vector3i &cell) const
    {
        // However solid its surroundings, a cell's own label counts: without errors, it decides.
        constexpr float surestPrior = 8.F;
        const std::size_t index = field_.indexOf(cell);
        const float value =
            std::min(field_.logOdds[index], surestPrior + static_cast<float>(field_.evidence) * field_.labels[index]);
        return value > LabelField::LEAST_LOG_ODDS ? 1.F / (1.F + std::exp(-value)) : 0.F;
    }

    UnseenObstacles CellPosterior::unseenObstacles() const
    {
        UnseenObstacles unseen = small_ ? small_->unseenObstacles() : UnseenObstacles{};
        unseen.walls = solids_.hiddenWalls() + (walls_ ? walls_->hiddenWalls() : 0.);
        return unseen;
    }
}  // namespace ompl_tamp::detail
