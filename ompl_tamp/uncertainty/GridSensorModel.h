#pragma once

#include <ompl_tamp/collision/VoxelGrid.h>
#include <ompl_tamp/uncertainty/WorkspaceSensorModel.h>

namespace ompl_tamp
{
    /** \brief An occupancy grid, planar or not, in which each cell's label was flipped with a known probability.

        The prior is that obstacles are contiguous, so scattered labels count for little. How common thin walls and
       small obstacles are is estimated from the grid itself. A cell whose value is neither 0 nor 1 has no label, and
       keeps that value as its probability. All outside the grid is free. */
    class GridSensorModel : public WorkspaceSensorModel
    {
    public:
        /** \brief \e clutter is the least number of obstacles too small to stand out from the noise, in a square metre
            of a planar grid or a cubic metre of another. No estimate can find them if nothing slightly larger gives
            them away. Throws std::invalid_argument unless \e errorRate is from 0 to under 0.5, and \e clutter from 0
            to 1000. */
        GridSensorModel(KinematicTreePtr robot, VoxelGrid labels, double errorRate, double clutter = 0.);
        ~GridSensorModel() override;

        /** \brief The probability that each cell is occupied. */
        const VoxelGrid &posterior() const;

        /** \brief Sets the probability of each cell in \e region to what \e occupancy gives for its centre. A cell for
            which it gives nothing stays as it was. */
        void observe(const Eigen::AlignedBox3d &region,
                     const std::function<std::optional<double>(const Eigen::Vector3d &)> &occupancy);

        void prepare(const StopCondition &stop) const override;
        double motionRisk(const ompl::base::State *from, const ompl::base::State *to, double limit) const override;

        /** \brief The probability that a motion meets an obstacle that the noise hides, and that posterior() therefore
            does not show. It falls to zero where the cells have been observed. */
        double unseenRisk(const ompl::base::State *from, const ompl::base::State *to) const;

        /** \brief Includes unseenRisk(). */
        double pathRisk(const std::vector<const ompl::base::State *> &path) const override;
        double pathRiskFromFreeStart(const std::vector<const ompl::base::State *> &path) const override;

    private:
        struct Belief;

        std::unique_ptr<Belief> belief_;
    };
}  // namespace ompl_tamp
