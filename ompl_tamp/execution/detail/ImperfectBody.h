#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/execution/detail/LoopModel.h>

namespace ompl_tamp::detail
{
    /** A first-order lag, and then a delay. The order makes no difference, and in this one all that is under way is
        known already. */
    struct Actuators
    {
        /** They hold the robot still. `model` must outlive this. */
        explicit Actuators(const LoopModel &model);

        /** Takes a `command` that lasts `duration`, and returns the mean of the real control over that time. */
        const std::vector<double> &respond(const double *command, double duration);

        std::vector<double> lagged;  ///< the real control that the last command will lead to

        /** The real controls that are under way, end to end and the next first, and how long each lasts. */
        std::vector<double> pending, durations;

    private:
        const LoopModel *model_;
        std::vector<double> real_;
    };

    /** The imperfections of a simulated robot in one run: its actuators, its localization, and the wind. */
    struct ImperfectBody
    {
        /** `model` must outlive this. */
        explicit ImperfectBody(const LoopModel &model) : actuators(model), model_(&model)
        {
        }

        /** The robot knows its `start`, even where it gets no fix. A wind is drawn. */
        void begin(const double *start, Random &random);

        /** What the controller is told, when the robot is at `state`. */
        const std::vector<double> &measure(const double *state, Random &random);

        /** Takes a command, moves the dead reckoning on, and returns the real control. */
        const std::vector<double> &respond(const double *command, double duration);

        /** Moves `state` by a real control, with the wind and the noise. */
        void move(double *state, const double *control, double duration, Random &random) const;

        Actuators actuators;
        std::vector<double> reading;  ///< the last measurement, moved on by the controls since

    private:
        const LoopModel *model_;
        Eigen::Vector3d push_{Eigen::Vector3d::Zero()};
    };

    /** Turns the robot about the vertical, or in its plane. Nothing happens if it has no heading. */
    void turnHeading(const RobotModel &model, double *state, double angle);
}  // namespace ompl_tamp::detail
