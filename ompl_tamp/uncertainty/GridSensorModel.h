#pragma once

#include <ompl_tamp/geometry/VoxelGrid.h>
#include <ompl_tamp/uncertainty/WorkspaceSensorModel.h>

namespace ompl_tamp
{
    /** \brief An occupancy grid, planar or not, in which each cell's label was flipped with a known probability.

        The prior is that obstacles are contiguous and that small ones are rare. So scattered labels count for little,
        and an obstacle too small to stand out from them is not allowed for: under about 4 by 4 cells at an error
        rate of 20%. A cell whose value is neither 0 nor 1 has no label, and keeps that value as its probability. All
        outside the grid is free. */
    class GridSensorModel : public WorkspaceSensorModel
    {
    public:
        /** \brief Throws std::invalid_argument unless \e errorRate is from 0 to under 0.5. */
        GridSensorModel(KinematicTreePtr robot, VoxelGrid labels, double errorRate);
        ~GridSensorModel() override;

        /** \brief The probability that each cell is occupied. */
        const VoxelGrid &posterior() const;

        /** \brief Sets the probability of each cell in \e region to what \e occupancy gives for its centre. A cell for
            which it gives nothing stays as it was. */
        void observe(const Eigen::AlignedBox3d &region,
                     const std::function<std::optional<double>(const Eigen::Vector3d &)> &occupancy);

        void prepare(const StopCondition &stop) const override;
        double motionRisk(const ompl::base::State *from, const ompl::base::State *to, double limit) const override;

        /** \brief Also allows for walls that the noise hides altogether. */
        double pathRisk(const std::vector<const ompl::base::State *> &path) const override;

    private:
        struct Belief;

        std::unique_ptr<Belief> belief_;
    };
}  // namespace ompl_tamp
