#include <ompl_tamp/uncertainty/GridSensorModel.h>

#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/detail/CellPosterior.h>
#include <ompl_tamp/uncertainty/detail/ErrorRate.h>
#include <ompl_tamp/uncertainty/detail/RiskTiles.h>

#include <atomic>
#include <mutex>
#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp
{
    struct GridSensorModel::Belief
    {
        Belief(VoxelGrid labels, double rate) : grid(std::move(labels)), errorRate(detail::requireErrorRate(rate))
        {
        }

        /** Replaces the labels by probabilities, one row of tiles at a time. */
        void infer(const StopCondition &stop)
        {
            if (!inference)
                inference = std::make_unique<detail::CellPosterior>(grid, errorRate);
            inference->advance(stop);
            const Eigen::Vector3i &size = grid.size();
            const int side = tiles.side(), rows = (size.y() + side - 1) / side;
            for (; side * (tileRows / rows) < size.z(); ++tileRows)
            {
                if (stop && stop())
                    throw Stopped("stopped while weighing the map's labels");
                const Eigen::Vector3i low(0, side * (tileRows % rows), side * (tileRows / rows));
                const Eigen::AlignedBox3i cells(
                    low, (low + Eigen::Vector3i(size.x(), side, side)).cwiseMin(size) - Eigen::Vector3i::Ones());
                VoxelGrid::forEach(cells,
                                   [&](const Eigen::Vector3i &cell)
                                   {
                                       if (float &value = grid[grid.indexOf(cell)]; value <= 0.F || value >= 1.F)
                                           value = inference->at(cell);
                                   });
                tiles.update(cells);
            }
            missRate = inference->missRate();
            inference.reset();
        }

        VoxelGrid grid;
        double errorRate, missRate{0.};
        detail::RiskTiles tiles{grid};
        std::unique_ptr<detail::CellPosterior> inference;
        int tileRows{0};
        std::mutex mutex;
        std::atomic<bool> ready{false};
    };

    GridSensorModel::GridSensorModel(KinematicTreePtr robot, VoxelGrid labels, double errorRate)
      : WorkspaceSensorModel(std::move(robot)), belief_(std::make_unique<Belief>(std::move(labels), errorRate))
    {
    }

    GridSensorModel::~GridSensorModel() = default;

    void GridSensorModel::prepare(const StopCondition &stop) const
    {
        while (!belief_->ready)
        {
            const std::unique_lock lock(belief_->mutex, std::try_to_lock);
            if (lock && !belief_->ready)
            {
                belief_->infer(stop);
                belief_->ready = true;
            }
            else if (stop && stop())
                throw Stopped("stopped while another thread weighed the map's labels");
            else
                std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

    const VoxelGrid &GridSensorModel::posterior() const
    {
        prepare({});
        return belief_->grid;
    }

    void GridSensorModel::observe(const Eigen::AlignedBox3d &region,
                                  const std::function<std::optional<double>(const Eigen::Vector3d &)> &occupancy)
    {
        prepare({});
        VoxelGrid &grid = belief_->grid;
        const Eigen::AlignedBox3i cells = grid.cellsIn(region);
        // Nothing changes until all is read, in case the callback throws.
        std::vector<std::pair<std::size_t, float>> values;
        Eigen::AlignedBox3d changed;
        VoxelGrid::forEach(cells,
                           [&](const Eigen::Vector3i &cell)
                           {
                               const auto value = occupancy(grid.center(cell));
                               if (!value || *value == grid[grid.indexOf(cell)])
                                   return;
                               values.emplace_back(grid.indexOf(cell),
                                                   detail::requireInRange("occupancy", *value, 0., 1.));
                               changed.extend(grid.center(cell));
                           });
        if (values.empty())
            return;
        for (const auto &[index, value] : values)
            grid[index] = value;
        belief_->tiles.update(cells);
        const Eigen::Vector3d margin = 2. * grid.resolution() * Eigen::Vector3d(1., 1., grid.isPlanar() ? 1e9 : 1.);
        markChangedIn({changed.min() - margin, changed.max() + margin});
    }

    double GridSensorModel::motionRisk(const ob::State *from, const ob::State *to, double limit) const
    {
        prepare({});
        detail::Sweep sweep(robot(), JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to));
        detail::RiskTiles::Tally tally;
        belief_->tiles.collect(robot(), sweep, limit, tally);
        return 1. - tally.survival;
    }

    double GridSensorModel::pathRisk(const std::vector<const ob::State *> &path) const
    {
        prepare({});
        // The unseen walls that a path crosses for each cell it travels. The more are missed, the less it can steer by
        // the rest.
        const double hiddenWalls = belief_->missRate * (0.004 + 0.03 * belief_->missRate);
        detail::RiskTiles::Tally tally;
        double travel = 0.;
        for (std::size_t i = path.size() == 1 ? 0 : 1; i < path.size(); ++i)
        {
            detail::Sweep sweep(robot(), JointStateSpace::valuesOf(path[i == 0 ? 0 : i - 1]),
                                JointStateSpace::valuesOf(path[i]));
            belief_->tiles.collect(robot(), sweep, 1., tally);
            double farthest = 0.;
            for (std::size_t part = 0; part < robot().parts().size(); ++part)
                farthest = std::max(farthest, sweep.travel(part));
            travel += farthest;
        }
        return 1. - tally.survival * std::exp(-hiddenWalls * travel / belief_->grid.resolution());
    }
}  // namespace ompl_tamp
