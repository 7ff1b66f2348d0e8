#include <ompl_tamp/scenario/traffic/Brakes.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/execution/detail/LoopModel.h>

#include <Eigen/Geometry>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The regulator sees a position error of at most this many metres, and a velocity of this many m/s. With the
            tracker's gains, a quadrotor then tilts by about half a radian. */
        constexpr double LEASH = 0.08, GOVERNED_SPEED = 0.4;

        /** The regulator's gain is that of the first of these many stages, each of this many seconds. */
        constexpr std::size_t REGULATOR_STAGES = 60;
        constexpr double REGULATOR_STAGE = 0.04;

        /** One regulator serves the headings within a sector of this many radians. */
        constexpr double HEADING_SECTOR = M_PI / 8.;

        /** A predicted stop ends once all rates are below this. */
        constexpr double PREDICTED_REST = 0.05;
        /** It also ends after this many seconds. */
        constexpr double LONGEST_STOP = 10.;

        /** An equilibrium leaves rates below this. */
        constexpr double BALANCED = 1e-4;

        double headingOf(const RobotModel &model, const double *state)
        {
            const std::vector<StatePart> &parts = model.description().state;
            if (parts.size() < 2 || parts[1].kind == StatePart::Kind::Real)
                return 0.;
            const double *turn = state + parts[0].size;
            if (parts[1].kind == StatePart::Kind::Angle)
                return wrapAngle(*turn);
            const Eigen::Vector3d ahead = Eigen::Quaterniond(turn).normalized() * Eigen::Vector3d::UnitX();
            return std::atan2(ahead.y(), ahead.x());
        }

        /** Upright and still at the position of `state`. */
        std::vector<double> stillAt(const RobotModel &model, const double *state, double heading)
        {
            std::vector<double> still(model.stateSize());
            std::copy_n(state, model.positionSize(), still.begin());
            const std::vector<StatePart> &parts = model.description().state;
            if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Angle && model.positionSize() > 0)
                still[parts[0].size] = heading;
            else if (parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation)
                Eigen::Map<Eigen::Quaterniond>(still.data() + parts[0].size) =
                    Eigen::Quaterniond(Eigen::AngleAxisd(heading, Eigen::Vector3d::UnitZ()));
            return still;
        }

        Eigen::VectorXd rateOf(const RobotModel &model, const double *state, const double *control)
        {
            Eigen::VectorXd rate(model.stateSize());
            model.rate(state, control, rate.data());
            return rate;
        }

        /** Scales those of `values` that are listed, so that their norm is at most `limit`. */
        void shorten(std::vector<double> &values, const std::vector<std::size_t> &listed, double limit)
        {
            double square = 0.;
            for (const std::size_t i : listed)
                square += values[i] * values[i];
            for (const std::size_t i : listed)
                values[i] *= limit / std::max(limit, std::sqrt(square));
        }

        /** The axes that are governed together. The last is apart, since it may be the height. */
        std::vector<std::vector<std::size_t>> axesOf(const RobotModel &model)
        {
            if (model.positionSize() == 3)
                return {{0, 1}, {2}};
            if (model.positionSize() == 2)
                return {{0}, {1}};
            return {};
        }
    }  // namespace

    Brakes::Brakes(RobotModelPtr model)
      : model_(std::move(model))
      , rest_(restControlOf(*model_))
      , instant_(std::none_of(model_->description().state.begin(), model_->description().state.end(),
                              [](const StatePart &part) { return part.kind == StatePart::Kind::Real; }))
    {
    }

    std::optional<std::vector<double>> Brakes::equilibriumNear(const double *state) const
    {
        const auto isStill = [&](double heading)
        { return rateOf(*model_, stillAt(*model_, state, heading).data(), rest_.data()).norm() < BALANCED; };
        if (!isStill(0.))
            return std::nullopt;
        // An angle that is a tilt, and no heading, has no equilibrium a quarter of a turn from level.
        const double heading = HEADING_SECTOR * std::round(headingOf(*model_, state) / HEADING_SECTOR);
        return stillAt(*model_, state, isStill(M_PI_2) ? heading : 0.);
    }

    const Brakes::Regulator &Brakes::regulatorFor(const std::vector<double> &state) const
    {
        const long sector = std::lround(headingOf(*model_, state.data()) / HEADING_SECTOR);
        if (const auto known = regulators_.find(sector); known != regulators_.end())
            return known->second;
        const std::optional<std::vector<double>> still = equilibriumNear(state.data());
        if (!still)
            throw Error("the robot cannot stand still");
        const std::size_t stages = instant_ ? 0 : REGULATOR_STAGES;
        Regulator regulator{
            *still,
            {model_, Table(stages + 1, *still), Table(stages, rest_), std::vector(stages, REGULATOR_STAGE)},
            {}};
        for (const std::vector<std::size_t> &axes : axesOf(*model_))
        {
            std::vector<std::size_t> &velocity = regulator.velocities.emplace_back();
            for (std::size_t i = model_->positionSize(); i < state.size(); ++i)
            {
                std::vector<double> moving = *still;
                moving[i] += GOVERNED_SPEED;
                const Eigen::VectorXd rate = rateOf(*model_, moving.data(), rest_.data());
                if (std::any_of(axes.begin(), axes.end(),
                                [&](std::size_t axis)
                                { return std::abs(rate(static_cast<Eigen::Index>(axis))) > BALANCED; }))
                    velocity.push_back(i);
            }
        }
        return regulators_.emplace(sector, std::move(regulator)).first->second;
    }

    double Brakes::fastestRate(const double *state) const
    {
        double fastest = 0.;
        std::size_t i = 0;
        for (const StatePart &part : model_->description().state)
            for (const std::size_t end = i + part.size; i < end; ++i)
                if (part.kind == StatePart::Kind::Real)
                    fastest = std::max(fastest, std::abs(state[i]));
        return fastest;
    }

    std::vector<double> Brakes::control(const std::vector<double> &state, std::vector<double> &anchor) const
    {
        if (anchor.empty())
            anchor = state;
        const Regulator &regulator = regulatorFor(anchor);
        std::vector<double> control = rest_, seen = state;
        if (instant_)
            return control;
        for (std::size_t axis = 0; axis < model_->positionSize(); ++axis)
            seen[axis] -= anchor[axis];
        for (const std::vector<std::size_t> &axes : axesOf(*model_))
            shorten(seen, axes, LEASH);
        for (const std::vector<std::size_t> &velocity : regulator.velocities)
            shorten(seen, velocity, GOVERNED_SPEED);
        for (std::size_t axis = 0; axis < model_->positionSize(); ++axis)
        {
            anchor[axis] = state[axis] - seen[axis];
            seen[axis] += regulator.equilibrium[axis];
        }
        regulator.tracker.control(0, seen.data(), control.data());
        return control;
    }

    Trajectory Brakes::predict(std::vector<double> state, double spacing) const
    {
        const double period = model_->description().step;
        Trajectory stop;
        stop.states.push_back(state);
        std::vector<double> anchor;
        for (double time = 0.; time < LONGEST_STOP && fastestRate(state.data()) > PREDICTED_REST;)
        {
            double &duration = stop.durations.emplace_back(0.);
            for (; duration < spacing - 1e-9; duration += period)
                model_->propagate(state.data(), control(state, anchor).data(), period);
            stop.states.push_back(state);
            time += duration;
        }
        return stop;
    }
}  // namespace ompl_tamp::detail
