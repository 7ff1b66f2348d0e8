#pragma once

#include <ompl_tamp/execution/detail/ImperfectBody.h>

namespace ompl_tamp::detail
{
    /** Makes an imperfect robot look ideal to a controller, in one run. It is a Kalman filter on the pose, a Smith
        predictor over the delay, and a disturbance observer for a steady push.

        A lag is undone on the state, where no limit of the controls gets in the way. If a linear robot's controls lag,
        its state plus the time constant times its rate moves exactly as if they did not. So the controller is given
        that state, and the real robot trails it. */
    class StateEstimator
    {
    public:
        /** `model` must outlive this. */
        StateEstimator(const LoopModel &model, const double *start);

        /** Takes a measurement, and returns the state in which the next command will find the robot. Its attitude is
            without the tilt that holds it against the wind. */
        const std::vector<double> &update(const double *measured);

        /** Turns the `control` that an ideal robot should hold into the command to send. Call it for each command. */
        void compensate(double *control, double duration);

        const std::vector<double> &predicted() const
        {
            return predicted_;
        }

        /** The steady acceleration that has been learnt. */
        const Eigen::Vector3d &push() const
        {
            return push_;
        }

        std::vector<double> estimate;  ///< of the state now
        std::vector<double> slope;     ///< the rate of each value under the latest control
        Actuators actuators;           ///< a copy of the robot's, which is given the same commands

    private:
        void learnPush(const double *measured);
        void correct(const double *measured);
        void removeTilt();

        /** Moves `state` on by a real control. With lag, it notes the `slope` if that control is the `latest`. */
        void advance(std::vector<double> &state, const double *control, double duration, bool latest);

        const LoopModel *model_;
        std::vector<double> predicted_;
        Eigen::Vector3d push_{Eigen::Vector3d::Zero()};
        double elapsed_{0.};  ///< since the last measurement
    };
}  // namespace ompl_tamp::detail
