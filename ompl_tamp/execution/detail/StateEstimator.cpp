#include <ompl_tamp/execution/detail/StateEstimator.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The time constant with which a push is learnt. Any quicker, and a real velocity's noise would show in it. */
        constexpr double PUSH_SECONDS = 0.15;

        /** What is learnt stays within this many times the stated `disturbance`, so that one bad reading does no harm.
         */
        constexpr double MOST_PUSH = 2.;

        /** The turn about the vertical, or in the plane, from the heading of `from` to that of `to`. */
        double headingChange(const RobotModel &model, const double *from, const double *to)
        {
            const std::vector<StatePart> &parts = model.description().state;
            const unsigned at = model.positionSize();
            if (parts.size() < 2 || parts[1].kind != StatePart::Kind::Rotation)
                return parts.size() < 2 ? 0. : wrapAngle(to[at] - from[at]);
            const Eigen::Quaterniond change = Eigen::Quaterniond(to + at) * Eigen::Quaterniond(from + at).conjugate();
            return wrapAngle(2. * std::atan2(change.z(), change.w()));
        }
    }  // namespace

    StateEstimator::StateEstimator(const LoopModel &model, const double *start)
      : estimate(start, start + model.robot->stateSize())
      , slope(estimate.size())
      , actuators(model)
      , model_(&model)
      , predicted_(estimate)
    {
    }

    const std::vector<double> &StateEstimator::update(const double *measured)
    {
        learnPush(measured);
        correct(measured);
        predicted_ = estimate;
        const std::size_t size = actuators.lagged.size();
        for (std::size_t k = 0; k < actuators.durations.size(); ++k)
            advance(predicted_, &actuators.pending[k * size], actuators.durations[k],
                    k + 1 == actuators.durations.size());
        if (model_->trail > 0.)
        {
            for (std::size_t i = 0; i < predicted_.size(); ++i)
                predicted_[i] += model_->trail * slope[i];
            model_->robot->normalize(predicted_.data());
        }
        if (!model_->velocity.empty())
            removeTilt();
        return predicted_;
    }

    void StateEstimator::advance(std::vector<double> &state, const double *control, double duration, bool latest)
    {
        if (!latest || model_->trail == 0.)
            return model_->move(state.data(), control, duration, push_);
        slope = state;
        model_->move(state.data(), control, duration, push_);
        std::size_t i = 0;
        for (const StatePart &part : model_->robot->description().state)
            for (const std::size_t end = i + part.size; i < end; ++i)
                slope[i] =
                    (part.kind == StatePart::Kind::Angle ? wrapAngle(state[i] - slope[i]) : state[i] - slope[i]) /
                    duration;
    }

    void StateEstimator::learnPush(const double *measured)
    {
        const double elapsed = std::exchange(elapsed_, 0.);
        if (model_->velocity.empty() || elapsed == 0.)
            return;
        Eigen::Index axis = 0;
        for (const std::size_t i : model_->velocity)
            push_[axis++] += (measured[i] - estimate[i]) / (elapsed + PUSH_SECONDS);
        if (const double most = MOST_PUSH * model_->imperfections.disturbance; push_.squaredNorm() > most * most)
            push_ *= most / push_.norm();
    }

    void StateEstimator::correct(const double *measured)
    {
        // The values after the pose are measured exactly.
        const RobotModel &robot = *model_->robot;
        const double turn = model_->heading.gain < 1. ? headingChange(robot, estimate.data(), measured) : 0.;
        for (unsigned axis = 0; axis < robot.positionSize(); ++axis)
        {
            const double innovation = measured[axis] - estimate[axis];
            estimate[axis] += model_->position.gainFor(innovation) * innovation;
        }
        std::copy(measured + robot.positionSize(), measured + estimate.size(), estimate.begin() + robot.positionSize());
        if (turn != 0.)
            turnHeading(robot, estimate.data(), (model_->heading.gainFor(turn) - 1.) * turn);
    }

    void StateEstimator::removeTilt()
    {
        Eigen::Index first = 0;
        for (const StatePart &part : model_->robot->description().state)
        {
            double *values = &predicted_[static_cast<std::size_t>(first)];
            if (part.kind == StatePart::Kind::Angle)
                *values = wrapAngle(*values - model_->stateTrim.row(first).dot(push_));
            else if (part.kind == StatePart::Kind::Rotation)
            {
                const Eigen::Vector3d tilt = model_->stateTrim.middleRows<3>(first) * push_;
                Eigen::Map<Eigen::Quaterniond>{values} =
                    Eigen::Quaterniond(1., -tilt.x(), -tilt.y(), -tilt.z()).normalized() * Eigen::Quaterniond(values);
            }
            first += part.size;
        }
    }

    void StateEstimator::compensate(double *control, double duration)
    {
        if (duration <= 0.)
            return;
        const RobotModel::Description &robot = model_->robot->description();
        Eigen::Vector3d felt = push_;  // a robot that stays level pushes back along its own axes
        if (model_->velocity.size() == 3 && robot.state[1].kind == StatePart::Kind::Angle)
            felt = Eigen::AngleAxisd(-predicted_[3], Eigen::Vector3d::UnitZ()) * push_;
        for (std::size_t j = 0; j < robot.controls.size() && !model_->velocity.empty(); ++j)
            control[j] = std::clamp(control[j] + model_->controlTrim.row(static_cast<Eigen::Index>(j)).dot(felt),
                                    robot.controls[j].low, robot.controls[j].high);
        advance(estimate, actuators.respond(control, duration).data(), duration, actuators.durations.empty());
        elapsed_ += duration;
    }
}  // namespace ompl_tamp::detail
