#pragma once

#include <ompl_tamp/robots/Imperfections.h>
#include <ompl_tamp/robots/RobotModel.h>

#include <Eigen/Core>

#include <functional>

namespace ompl_tamp::detail
{
    /** The deviations that the position and the heading gain in a second. */
    struct PoseNoise
    {
        double position{0.}, heading{0.};
    };

    /** The steady-state Kalman filter of one value that takes a random walk and is measured at each step. */
    struct ScalarFilter
    {
        ScalarFilter(double noise, double error, double step);

        /** The share of an `innovation` that is taken into the estimate. */
        double gainFor(double innovation) const
        {
            return std::abs(innovation) > gate ? 1. : gain;
        }

        double gain{1.};
        double gate{0.};       ///< a larger innovation is a new fix, and is believed as it is
        double deviation{0.};  ///< of the estimate
    };

    /** What is constant in the loop between a controller and an imperfect robot. Threads share it. */
    struct LoopModel
    {
        LoopModel(RobotModelPtr model, const Imperfections &given, const PoseNoise &poseNoise,
                  std::vector<Shape> withoutFix);

        /** The motion that noise is added to, under a steady `push`. */
        void move(double *state, const double *control, double duration, const Eigen::Vector3d &push) const;

        /** The share of the way to its command that the real control goes in `duration`. */
        double lagShare(double duration) const;

        bool isLocalized(Vec2 place) const;

        /** A control that slows the robot, or else the one that holds it still. At the `end` of a run, a car also
         * straightens its wheels. */
        void brake(const double *state, bool end, double *control) const;

        /** The deviations of the pose that the controller is given, from the one at which its command takes effect. */
        PoseNoise uncertainty() const;

        /** How far a return at `range` may be misplaced by the error of the estimate, but for one in many thousands. */
        double scanError(double range) const;

        /** The deviations that dead reckoning gains over a straight `distance` at `speed`: sideways, and in heading. */
        PoseNoise driftOver(double distance, double speed) const;

        RobotModelPtr robot;
        Imperfections imperfections;
        PoseNoise noise;
        std::vector<Shape> unlocalized;
        ScalarFilter position, heading;
        std::vector<double> rest;  ///< the control that holds the robot still

        /** The seconds by which the robot trails one without lag, when both take whole steps. */
        double trail{0.};

        /** The seconds after a command by which the robot has all but caught up with it. */
        double settlingTime{0.};

        /** The state is a pose and two values whose rates are the controls, such as a speed and a turn rate. */
        bool hasDrivenRates{false};

        std::vector<std::size_t> velocity;  ///< where a flying robot's is in its state; empty for other robots

        /** How far the attitude and the control of a hovering robot must change for each unit of push. */
        Eigen::Matrix<double, Eigen::Dynamic, 3> stateTrim, controlTrim;

    private:
        void findTrim();

        std::function<void(double *, const double *, double)> propagate_;
        double stepShare_;  ///< lagShare() of a whole step
        bool turnsAtRest_{false};
    };

    using LoopModelPtr = std::shared_ptr<const LoopModel>;

    /** The places in a state of the rates of the position, one for each axis. Empty if it does not have them all. */
    std::vector<std::size_t> velocityValuesOf(const RobotModel &model);

    /** The control within bounds that comes nearest to holding the robot still and level. */
    std::vector<double> restControlOf(const RobotModel &model);

    /** A robot that moves less than this in a step, in its model's distance, stands still. */
    constexpr double STANDSTILL = 1e-7;

    /** Whether it does so at `state`, under the control that restControlOf() gives. */
    bool staysAtRest(const RobotModel &model, const std::vector<double> &restControl, const std::vector<double> &state);
}  // namespace ompl_tamp::detail
