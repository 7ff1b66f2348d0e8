#pragma once

#include <ompl_tamp/steering/detail/BandedLeastSquares.h>
#include <ompl_tamp/steering/detail/ContactFinder.h>
#include <ompl_tamp/steering/detail/Transcription.h>

#include <optional>

namespace ompl_tamp::detail::steering
{
    /** Trajectory optimization by direct multiple shooting, from a guess that may break the dynamics. The variables are
        each knot's point, control and length. Controls keep their bounds exactly. Defects, obstacles, the state's
       bounds and the terminal set are quadratic penalties, which Levenberg-Marquardt steps reduce.

        Errors are measured in units: what each axis typically moves in one knot. */
    class MultipleShooting
    {
    public:
        struct Settings
        {
            double timeWeight{0.};  ///< about the share by which the optimum is too quick to be feasible
            double margin{0.1};     ///< from obstacles and bounds, in units
            bool fixedTime{false};
        };

        MultipleShooting(ChartedSystem &system, const TerminalSet &end, const Obstacles &obstacles);

        /** Starts from a trajectory, whose first point stays. */
        void setTrajectory(Transcription trajectory);

        const Transcription &trajectory() const
        {
            return knots_;
        }

        /** Takes up to `steps` steps, and ends early if the error is within `tolerance`, which it returns, or if
           progress has stalled. */
        bool descend(int steps, double tolerance);

        /** The largest defect or miss of the terminal set, in units. */
        double error() const
        {
            return error_;
        }

        /** Adds a collision probe to a knot, if some place in the given part of it is invalid. Returns whether it did.
         */
        bool watch(std::size_t knot, double fromShare, double toShare);

        /** A time-varying linear-quadratic regulator about the trajectory: one matrix for each knot. */
        std::vector<Eigen::MatrixXd> feedbackGains() const;

        Settings settings;

    private:
        /** A knot's dynamics, as last linearized. */
        struct Stage
        {
            Values trace;
            Eigen::MatrixXd jacobian;  ///< by the point, the control and the length, in units
            Eigen::VectorXd defect;    ///< in units
            std::vector<ContactProbe> probes;
        };

        /** Builds the local model. Returns its cost, or nothing if the dynamics gave no number. */
        std::optional<double> linearize();

        void linearizeDynamics(std::size_t knot);
        void addVariableBounds(std::size_t knot);
        void addProbe(std::size_t knot, ContactProbe &probe);
        void addTerminalSet();

        /** Sets `point_` to the place at a share of a knot, with its part of the defect taken out. */
        void locate(std::size_t knot, double share);

        /** The cost after a share of `step_` by the local model, and in truth. The second leaves the result in
         * `trial_`. */
        double predictedCost(double share) const;
        double actualCost(double share);

        /** Takes one step that lowers the cost from `cost`. False if there is none. */
        bool step(double cost);

        ChartedSystem &system_;
        const Chart &chart_;
        const TerminalSet &end_;
        const Obstacles &obstacles_;
        const std::size_t axes_, own_;  ///< the variables of a point, and of a knot

        Transcription knots_, trial_;
        std::vector<Stage> stages_;
        std::optional<ContactFinder> contacts_;
        BandedLeastSquares model_;
        Eigen::VectorXd weights_, scales_;  ///< the inverse of each axis's unit, and a long step for each variable
        double meanHolds_{1.}, damping_{1.}, error_{UNLIMITED};
        bool touches_{false};
        Values step_, point_, displacement_;
    };
}  // namespace ompl_tamp::detail::steering
