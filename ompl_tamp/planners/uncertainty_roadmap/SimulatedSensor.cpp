#include <ompl_tamp/planners/uncertainty_roadmap/SimulatedSensor.h>

#include <ompl_tamp/core/detail/Require.h>

namespace ompl_tamp
{
    namespace
    {
        /** With nothing in range, the risk is from something farther off. The range then grows by this factor, that
         * often. */
        constexpr double RANGE_GROWTH = 1.4;
        constexpr int RANGE_GROWTHS = 12;
    }  // namespace

    GuidedSensing::Sensor simulatedSensor(const std::shared_ptr<PoseSensorModel> &model,
                                          std::vector<PoseSensorModel::Sighting> truth, double range)
    {
        detail::requirePositive("the sensor's range", range);
        if (!model || truth.size() != model->sightings().size())
            throw std::invalid_argument("the true world must have the same obstacles as the observed one");
        return [model, truth = std::move(truth), range](const GuidedSensing::Place &place)
        {
            std::vector<std::size_t> near;
            for (int step = 0; step < RANGE_GROWTHS && near.empty(); ++step)
                near = model->sightingsNear(place.from.get(), place.to.get(), range * std::pow(RANGE_GROWTH, step));
            for (const std::size_t i : near)
                if (const auto &seen = model->sightings()[i];
                    i < truth.size() && (seen.sigma > 0. || seen.probability < 1.))
                    model->observe(i, truth[i]);
        };
    }

    GuidedSensing::Sensor simulatedSensor(const std::shared_ptr<GridSensorModel> &model, VoxelGrid truth, double range)
    {
        detail::requirePositive("the sensor's range", range);
        if (!model)
            throw std::invalid_argument("the sensor needs a model to update");
        return [model, truth = std::move(truth), range](const GuidedSensing::Place &place)
        {
            const Eigen::AlignedBox3d swept = model->sweptBounds(place.from.get(), place.to.get());
            model->observe({(swept.min().array() - range).matrix(), (swept.max().array() + range).matrix()},
                           [&](const Eigen::Vector3d &point) -> std::optional<double>
                           {
                               const Eigen::AlignedBox3i cell = truth.cellsIn({point, point});
                               return cell.isEmpty() ? 0. : truth.cells()[truth.indexOf(cell.min())];
                           });
        };
    }
}  // namespace ompl_tamp
