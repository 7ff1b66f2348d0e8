#pragma once

#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/robots/RobotModel.h>

#include <Eigen/Core>

#include <optional>

namespace ompl_tamp::detail
{
    /** Time-varying LQR about a trajectory of any RobotModel. On the trajectory it gives the trajectory's own controls.
        Threads can share its const members. */
    class TrajectoryTracker
    {
    public:
        using Rows = std::vector<std::vector<double>>;

        /** Control k is held for `durations[k]`, and takes state k to state k + 1. */
        TrajectoryTracker(RobotModelPtr model, const Rows &states, const Rows &controls,
                          const std::vector<double> &durations);

        /** The control for step `k` at `state`. It is within its bounds and, as far as the linear model tells, keeps
           the state within its own. */
        void control(std::size_t k, const double *state, double *control) const;

        /** Narrows the bounds of one control at step `k`. */
        void confine(std::size_t k, Eigen::Index control, double low, double high);

        /** The same as control(), for the vector kernel, with no room or noise yet. None unless the robot has two
           controls, and a state that is a planar pose and up to two single values. */
        std::optional<LaneTrack> forLanes() const;

    private:
        /** control() goes along the rows. */
        using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

        struct Stage
        {
            Eigen::VectorXd state, control, next;
            Eigen::VectorXd low, high;  ///< of the control
            Matrix a, b;                ///< the next error, by this one and by the change of control
            Matrix gain;
            double duration;
        };

        /** `state` less `reference`, the short way round. */
        void subtract(const double *state, const double *reference, double *error) const;

        void linearize(Stage &stage) const;
        void solveRiccati();
        void keepStateInBounds(const Stage &stage, const double *error, double *control) const;

        RobotModelPtr model_;
        std::vector<Stage> stages_;
    };
}  // namespace ompl_tamp::detail
