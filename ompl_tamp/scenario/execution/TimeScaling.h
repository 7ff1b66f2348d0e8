#pragma once

#include <ompl_tamp/scenario/Result.h>

namespace ompl_tamp::detail
{
    /** Path-consistent time scaling of an arm's trajectory. Its clock runs at a pace from 0 to 1, which changes as fast
        as the joints' accelerations allow. The arm stays on the path that was planned, so it can go on from any stop.
     */
    class TimeScaling
    {
    public:
        /** A moment of the trajectory, and how fast its clock runs. */
        struct Phase
        {
            std::size_t step{0};
            double offset{0.};  ///< the seconds into that step
            double pace{1.};
        };

        /** It borrows `steps`, which must leave some of each joint's `maxAcceleration` unused. */
        TimeScaling(const Trajectory &steps, std::vector<double> maxAcceleration);

        /** The positions and then the velocities. */
        std::vector<double> stateAt(const Phase &phase) const;

        /** With the clock `time` further on, but not past the state `stop`. */
        Phase later(Phase phase, double time, std::size_t stop) const;

        /** After `duration`, with the pace as near to `wanted` as the accelerations allow. */
        Phase paced(const Phase &from, double wanted, double duration, std::size_t stop) const;

        /** The accelerations that take an arm at `state` from one state of the path to another, with feedback. */
        std::vector<double> control(const std::vector<double> &from, const std::vector<double> &to, double duration,
                                    const std::vector<double> &state) const;

        /** Scales a control into its bounds, which keeps its direction. */
        std::vector<double> bounded(std::vector<double> control) const;

    private:
        /** Of one joint, at full pace. */
        double plannedSpeed(const Phase &phase, std::size_t joint) const;

        const Trajectory *steps_;
        std::vector<double> limits_;
    };
}  // namespace ompl_tamp::detail
