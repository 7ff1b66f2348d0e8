#pragma once

#include <ompl_tamp/execution/detail/StateEstimator.h>
#include <ompl_tamp/scenario/execution/ExecutionMonitor.h>

namespace ompl_tamp::detail
{
    /** Stands between an imperfect robot and an ExecutionMonitor, which then drives an ideal one that is ahead by the
     * delay and the lag. An action, or the end of the run, is held back until the real robot has caught up. */
    class Compensator
    {
    public:
        Compensator(LoopModelPtr loop, const std::vector<double> &start);

        /** As the monitor's own step(). */
        const Command &step(ExecutionMonitor &monitor, const Observation &observation);

        StateEstimator &estimator()
        {
            return estimator_;
        }

        /** Call it if others have given the robot its controls. */
        void noteMotion()
        {
            unsettled_ = loop_->settlingTime;
        }

    private:
        /** Makes `ideal_` what the ideal robot would observe. It keeps the news that the monitor has yet to be given.
         */
        void translate(const Observation &observation);

        LoopModelPtr loop_;
        StateEstimator estimator_;
        Observation ideal_;
        Command command_;
        std::optional<Command> heldBack_;
        Pose2 chosenAt_;          ///< where the monitor took the robot to be, when it gave that command
        bool unreported_{false};  ///< the monitor has not seen `ideal_`
        double time_{0.};         ///< of the run, which goes on while the monitor is not asked
        double unsettled_{0.};    ///< the seconds until the monitor's last control has taken effect
    };

    /** `scan`, which was taken at `from`, as it would be at `to`. Neighbouring returns are joined by straight lines. */
    RangeScan movedScan(const RangeScan &scan, const Pose2 &from, const Pose2 &to);
}  // namespace ompl_tamp::detail
