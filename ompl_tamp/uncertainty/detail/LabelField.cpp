#include <ompl_tamp/uncertainty/detail/LabelField.h>

#include <ompl_tamp/uncertainty/detail/ErrorRate.h>

namespace ompl_tamp::detail
{
    Stamp blockStamp(const Eigen::Vector3i &size)
    {
        Stamp stamp;
        const Eigen::Vector3i low = -size / 2;
        VoxelGrid::forEach({low, low + size - Eigen::Vector3i::Ones()},
                           [&](const Eigen::Vector3i &cell) { stamp.push_back(cell); });
        return stamp;
    }

    Stamp wallStamp(int length, int thickness, int turn)
    {
        // The axes, the diagonals, and the four directions between them. Some are made by swapping x and y.
        constexpr std::array<double, WALL_TURNS> SLOPES{0., 0., 1., -1., 0.45, 0.45, -0.45, -0.45};
        const double slope = SLOPES[turn];
        Stamp stamp = blockStamp({length, thickness, 1});
        for (Eigen::Vector3i &cell : stamp)
        {
            cell.y() += static_cast<int>(std::lround(slope * cell.x()));
            if (turn % 2 == 1 && turn != 3)
                std::swap(cell.x(), cell.y());
        }
        return stamp;
    }

    int oddLength(double length, int most)
    {
        return static_cast<int>(std::clamp<double>(length, 3., most)) | 1;
    }

    int beamLength(double information)
    {
        constexpr double EVIDENCE_PER_STRAND = 7.;  // that each line of cells along the beam is expected to give
        return oddLength(EVIDENCE_PER_STRAND / information, LONGEST_SPATIAL_STAMP);
    }

    LabelField::LabelField(const VoxelGrid &grid, double rate)
      : planar(grid.isPlanar())
      , errorRate(std::max(rate, LEAST_ERROR_RATE))
      , evidence(std::log((1. - errorRate) / errorRate))
      , information((1. - 2. * errorRate) * evidence)
      , size(grid.size())
      , rim(planar ? Eigen::Vector3i(LONGEST_PLANAR_STAMP / 2 + 1, LONGEST_PLANAR_STAMP / 2 + 1, 0)
                   : Eigen::Vector3i::Constant(beamLength(information) / 2 + 1))
      , padded(size + 2 * rim)
      , labels(padded.cast<std::size_t>().prod() + RUN)
      , logOdds(labels.size(), LEAST_LOG_ODDS)
    {
        for (int z = 0; z < size.z(); ++z)
            for (int y = 0; y < size.y(); ++y)
            {
                const float *row = &grid.cells()[grid.indexOf({0, y, z})];
                std::transform(row, row + size.x(), &labels[indexOf({0, y, z})],
                               [](float cell) { return (cell >= 1.F ? 1 : 0) - (cell <= 0.F ? 1 : 0); });
            }
    }

    std::vector<std::ptrdiff_t> LabelField::around(int reach) const
    {
        std::vector<std::ptrdiff_t> steps;
        const int side = 2 * reach + 1;
        for (const Eigen::Vector3i &step : blockStamp({side, side, planar ? 1 : side}))
            steps.push_back(offsetOf(step));
        return steps;
    }

    LabelField::Votes LabelField::vote(const Labels &values, const Stamp &stamp, std::size_t first) const
    {
        Votes votes{}, run{};
        for (const Eigen::Vector3i &cell : stamp)
        {
            std::copy_n(values.data() + first + offsetOf(cell), RUN, run.data());
            for (std::size_t i = 0; i < RUN; ++i)
                votes[i] = static_cast<std::int8_t>(votes[i] + run[i]);
        }
        return votes;
    }

    double LabelField::evidenceOf(int label, double fill) const
    {
        const double marked = fill * (1. - errorRate) + (1. - fill) * errorRate;
        return label > 0 ? std::log(marked / errorRate) : std::log((1. - marked) / (1. - errorRate));
    }

    double LabelField::missRate(double cells, double needed) const
    {
        const double deviation = 2. * evidence * std::sqrt(cells * errorRate * (1. - errorRate));
        return std::erfc((cells * information - needed) / deviation * M_SQRT1_2) / 2.;
    }
}  // namespace ompl_tamp::detail
