#include <ompl_tamp/uncertainty/GridSensorModel.h>

#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/uncertainty/detail/CellPosterior.h>
#include <ompl_tamp/uncertainty/detail/ErrorRate.h>
#include <ompl_tamp/uncertainty/detail/RiskTiles.h>
#include <ompl_tamp/uncertainty/detail/ShiftRisk.h>

#include <atomic>
#include <mutex>
#include <thread>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** Small obstacles in a unit of area or volume. More than this would be solid. */
        constexpr double MOST_CLUTTER = 1000.;

        /** Whether a motion is over observed cells is sampled once in this many cells, up to this many times. */
        constexpr double CELLS_PER_SAMPLE = 4., MOST_MOTION_SAMPLES = 1000.;

        /** A cell of a planar grid stands for a column of any height, which is given as this many cells. */
        constexpr double COLUMN_CELLS = 1e9;

        /** The cells that a solid's front sweeps in each cell of travel, on average over directions, if obstacles are
            `width` cells wide. By Cauchy's formula, from the perimeter or the surface. */
        double crossSection(const Solid &solid, double width, const VoxelGrid &grid)
        {
            const Eigen::Array3d sides = solid.bounds().sizes().array() / grid.resolution() + width;
            if (solid.kind() == Solid::Kind::Sphere)
                return grid.isPlanar() ? sides.x() : M_PI_4 * sides.x() * sides.x();
            return grid.isPlanar() ? M_2_PI * (sides.x() + sides.y()) : sides.prod() * sides.inverse().sum() / 2.;
        }
    }  // namespace

    struct GridSensorModel::Belief
    {
        Belief(VoxelGrid labels, double errorRate, double clutter)
          : grid(std::move(labels))
          , inference(
                std::make_unique<detail::CellPosterior>(grid, detail::requireErrorRate(errorRate),
                                                        detail::requireInRange("clutter", clutter, 0., MOST_CLUTTER)))
        {
        }

        /** Replaces the labels by probabilities, one row of tiles at a time. */
        void infer(const StopCondition &stop)
        {
            inference->advance(stop);
            const Eigen::Vector3i &size = grid.size();
            const int side = tiles.side(), rows = (size.y() + side - 1) / side;
            for (; side * (tileRows / rows) < size.z(); ++tileRows)
            {
                if (stop && stop())
                    throw Stopped("stopped while inferring the map from its labels");
                const Eigen::Vector3i low(0, side * (tileRows % rows), side * (tileRows / rows));
                const Eigen::AlignedBox3i cells(
                    low, (low + Eigen::Vector3i(size.x(), side, side)).cwiseMin(size) - Eigen::Vector3i::Ones());
                VoxelGrid::forEach(cells,
                                   [&](const Eigen::Vector3i &cell)
                                   {
                                       float &value = grid[grid.indexOf(cell)];
                                       if (value > 0.F && value < 1.F)
                                           return;
                                       value = inference->at(cell);
                                       inferred[grid.indexOf(cell)] = true;
                                   });
                tiles.update(cells);
            }
            unseen = inference->unseenObstacles();
            inference.reset();
        }

        VoxelGrid grid;
        std::unique_ptr<detail::CellPosterior> inference;                     ///< until it is done
        std::vector<bool> inferred = std::vector<bool>(grid.cells().size());  ///< from labels, and not observed since
        detail::UnseenObstacles unseen;
        detail::RiskTiles tiles{grid};

        int tileRows{0};
        std::mutex mutex;
        std::atomic<bool> ready{false};
    };

    GridSensorModel::GridSensorModel(KinematicTreePtr robot, VoxelGrid labels, double errorRate, double clutter)
      : WorkspaceSensorModel(std::move(robot)), belief_(std::make_unique<Belief>(std::move(labels), errorRate, clutter))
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
                throw Stopped("stopped while another thread inferred the map");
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
                               const std::size_t index = grid.indexOf(cell);
                               if (!value || (*value == grid[index] && !belief_->inferred[index]))
                                   return;
                               values.emplace_back(index, detail::requireInRange("occupancy", *value, 0., 1.));
                               changed.extend(grid.center(cell));
                           });
        if (values.empty())
            return;
        for (const auto &[index, value] : values)
        {
            grid[index] = value;
            belief_->inferred[index] = false;
        }
        belief_->tiles.update(cells);
        const Eigen::Vector3d margin =
            2. * grid.resolution() * Eigen::Vector3d(1., 1., grid.isPlanar() ? COLUMN_CELLS : 1.);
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

    double GridSensorModel::unseenRisk(const ob::State *from, const ob::State *to) const
    {
        prepare({});
        const VoxelGrid &grid = belief_->grid;
        const detail::UnseenObstacles &unseen = belief_->unseen;
        const double *first = JointStateSpace::valuesOf(from), *last = JointStateSpace::valuesOf(to);
        const detail::Sweep sweep(robot(), first, last);
        const std::vector<KinematicTree::Part> &parts = robot().parts();
        double farthest = 0.;
        for (std::size_t part = 0; part < parts.size(); ++part)
            farthest = std::max(farthest, sweep.travel(part) / grid.resolution());

        // A part may meet unseen obstacles while its centre is in a cell that has not been observed.
        const int steps = static_cast<int>(std::clamp(std::ceil(farthest / CELLS_PER_SAMPLE), 1., MOST_MOTION_SAMPLES));
        std::vector<double> between(robot().variables().size());
        double expected = 0.;
        for (int step = 0; step < steps; ++step)
        {
            robot().interpolate(first, last, (step + 0.5) / steps, between.data());
            const std::vector<Eigen::Isometry3d> poses = robot().partPoses(between.data());
            double stride = 0.;
            for (std::size_t part = 0; part < parts.size(); ++part)
            {
                const Solid &solid = parts[part].placed.solid;
                const Eigen::Vector3d center = poses[part] * solid.bounds().center();
                const Eigen::AlignedBox3i cell = grid.cellsIn({center, center});
                if (cell.isEmpty() || !belief_->inferred[grid.indexOf(cell.min())])
                    continue;
                const double travel = sweep.travel(part) / grid.resolution() / steps;
                expected += unseen.density * travel * crossSection(solid, unseen.width, grid);
                stride = std::max(stride, travel);
            }
            expected += unseen.walls * stride;
        }
        return 1. - std::exp(-expected);
    }

    double GridSensorModel::pathRisk(const std::vector<const ob::State *> &path) const
    {
        prepare({});
        detail::RiskTiles::Tally tally;
        double unharmed = 1.;
        for (std::size_t i = path.size() == 1 ? 0 : 1; i < path.size(); ++i)
        {
            const ob::State *from = path[i == 0 ? 0 : i - 1];
            detail::Sweep sweep(robot(), JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(path[i]));
            belief_->tiles.collect(robot(), sweep, 1., tally);
            unharmed *= 1. - unseenRisk(from, path[i]);
        }
        return 1. - tally.survival * unharmed;
    }

    double GridSensorModel::pathRiskFromFreeStart(const std::vector<const ob::State *> &path) const
    {
        // The tiles are independent, and the start's are among the path's.
        const double risk = pathRisk(path), start = stateRisk(path[0], 1.);
        return start < detail::SURELY_OBSTRUCTED ? std::max(0., risk - start) / (1. - start) : risk;
    }
}  // namespace ompl_tamp
