#include <ompl_tamp/execution/detail/ImperfectBody.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Seconds that are left over by rounding. */
        constexpr double NO_TIME = 1e-9;
    }  // namespace

    Actuators::Actuators(const LoopModel &model) : lagged(model.rest), model_(&model), real_(model.rest)
    {
        // In whole steps but for the first, which is how a run of whole steps keeps them.
        const double step = model.robot->description().step;
        for (double left = model.imperfections.delay; left > NO_TIME; left -= step)
        {
            durations.insert(durations.begin(), std::min(left, step));
            pending.insert(pending.end(), lagged.begin(), lagged.end());
        }
    }

    const std::vector<double> &Actuators::respond(const double *command, double duration)
    {
        const std::size_t size = lagged.size();
        const std::vector<RobotModel::ControlRange> &ranges = model_->robot->description().controls;
        const double share = model_->lagShare(duration);
        for (std::size_t j = 0; j < size; ++j)
            lagged[j] += share * (std::clamp(command[j], ranges[j].low, ranges[j].high) - lagged[j]);
        if (durations.empty() || duration <= NO_TIME)
            return lagged;

        pending.insert(pending.end(), lagged.begin(), lagged.end());
        durations.push_back(duration);
        std::fill(real_.begin(), real_.end(), 0.);
        std::size_t done = 0;
        for (double left = duration; left > NO_TIME;)
        {
            const double part = std::min(left, durations[done]);
            for (std::size_t j = 0; j < size; ++j)
                real_[j] += part / duration * pending[done * size + j];
            left -= part;
            if ((durations[done] -= part) <= NO_TIME)
                ++done;
        }
        durations.erase(durations.begin(), durations.begin() + static_cast<std::ptrdiff_t>(done));
        pending.erase(pending.begin(), pending.begin() + static_cast<std::ptrdiff_t>(done * size));
        return real_;
    }

    void turnHeading(const RobotModel &model, double *state, double angle)
    {
        const std::vector<StatePart> &parts = model.description().state;
        double *heading = state + model.positionSize();
        if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Angle)
            *heading = wrapAngle(*heading + angle);
        else if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation)
            Eigen::Map<Eigen::Quaterniond>{heading} =
                Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()) * Eigen::Quaterniond(heading);
    }

    void ImperfectBody::begin(const double *start, Random &random)
    {
        reading.assign(start, start + model_->robot->stateSize());
        if (model_->velocity.empty())
            return;
        // The strongest wind is the hardest. A robot in a vertical plane has only two sides.
        Vec2 side = Vec2::unit(random.uniform(-M_PI, M_PI));
        if (model_->velocity.size() == 2)
            side = {std::copysign(1., side.x), 0.};
        push_ = model_->imperfections.disturbance * Eigen::Vector3d(side.x, side.y, 0.);
    }

    const std::vector<double> &ImperfectBody::measure(const double *state, Random &random)
    {
        if (!model_->unlocalized.empty() && !model_->isLocalized({state[0], state[1]}))
            return reading;
        const Imperfections &given = model_->imperfections;
        std::copy_n(state, reading.size(), reading.begin());
        if (given.positionError > 0.)
            for (unsigned axis = 0; axis < model_->robot->positionSize(); ++axis)
                reading[axis] += given.positionError * random.gaussian();
        if (given.headingError > 0.)
            turnHeading(*model_->robot, reading.data(), given.headingError * random.gaussian());
        return reading;
    }

    const std::vector<double> &ImperfectBody::respond(const double *command, double duration)
    {
        const std::vector<double> &real = actuators.respond(command, duration);
        if (!model_->unlocalized.empty())
            model_->move(reading.data(), real.data(), duration, Eigen::Vector3d::Zero());
        return real;
    }

    void ImperfectBody::move(double *state, const double *control, double duration, Random &random) const
    {
        model_->move(state, control, duration, push_);
        if (model_->noise.position == 0.)
            return;
        const double root = std::sqrt(duration);
        state[0] += root * model_->noise.position * random.gaussian();
        state[1] += root * model_->noise.position * random.gaussian();
        state[2] = wrapAngle(state[2] + root * model_->noise.heading * random.gaussian());
    }
}  // namespace ompl_tamp::detail
