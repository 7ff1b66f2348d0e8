#include <ompl_tamp/execution/detail/LoopModel.h>

#include <ompl_tamp/robots/detail/Vehicles.h>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail
{
    namespace
    {
        /** No model is exact, so the filter forgets within this many seconds however little `noise` there is. */
        constexpr double LONGEST_MEMORY = 1.;

        /** Noise gives an innovation of this many deviations less than once in a million steps. */
        constexpr double GATE_DEVIATIONS = 5.;

        /** The step of finite differences, and the damping that picks the least of several solutions. */
        constexpr double TRIM_STEP = 1e-6, TRIM_DAMPING = 1e-8;

        /** Gauss-Newton needs one for a robot that is linear in its controls. */
        constexpr int REST_ITERATIONS = 3;

        /** After a sudden stop, a twentieth of the trail is left after three time constants. A robot with driven rates
            arrives slowly and coasts on, so it needs fewer. One that flies has high rates up to its last step. */
        double trailsToSettle(const RobotModel &model, bool hasDrivenRates)
        {
            if (hasDrivenRates)
                return 2.;
            return velocityValuesOf(model).empty() ? 3. : 5.;
        }

        double shareOfLag(double lag, double duration)
        {
            return lag > 0. ? -std::expm1(-duration / lag) : 1.;
        }

        Eigen::VectorXd levelStateOf(const RobotModel &model)
        {
            Eigen::VectorXd state = Eigen::VectorXd::Zero(static_cast<Eigen::Index>(model.stateSize()));
            model.normalize(state.data());
            return state;
        }

        Eigen::VectorXd rateAt(const RobotModel &model, const Eigen::VectorXd &state, const double *control)
        {
            Eigen::VectorXd rate = Eigen::VectorXd::Zero(state.size());
            model.rate(state.data(), control, rate.data());
            return rate;
        }

        /** Of the rate, by each control. */
        Eigen::MatrixXd controlJacobian(const RobotModel &model, const Eigen::VectorXd &state,
                                        std::vector<double> control)
        {
            const Eigen::VectorXd rate = rateAt(model, state, control.data());
            Eigen::MatrixXd jacobian(state.size(), control.size());
            for (std::size_t j = 0; j < control.size(); ++j)
            {
                const double before = std::exchange(control[j], control[j] + TRIM_STEP);
                jacobian.col(static_cast<Eigen::Index>(j)) = (rateAt(model, state, control.data()) - rate) / TRIM_STEP;
                control[j] = before;
            }
            return jacobian;
        }

        Eigen::MatrixXd leastSquares(const Eigen::MatrixXd &jacobian, const Eigen::MatrixXd &wanted)
        {
            Eigen::MatrixXd normal = jacobian.transpose().lazyProduct(jacobian);
            normal.diagonal().array() += TRIM_DAMPING;
            return normal.llt().solve(Eigen::MatrixXd(jacobian.transpose().lazyProduct(wanted)));
        }

        bool controlsAreRates(const RobotModel &model)
        {
            const RobotModel::Description &robot = model.description();
            if (model.positionSize() != 2 || model.stateSize() != 5 || robot.state.size() != 4 ||
                robot.controls.size() != 2)
                return false;
            const std::array<double, 2> control{0.7 * robot.controls[0].high, 0.4 * robot.controls[1].low};
            const Eigen::VectorXd rate = rateAt(model, Eigen::VectorXd::Constant(5, 0.1), control.data());
            return rate[3] == control[0] && rate[4] == control[1];
        }

        /** A built-in vehicle's own propagator is several times quicker than Runge-Kutta on its model. */
        std::function<void(double *, const double *, double)> motionOf(const RobotModelPtr &model, bool noisy)
        {
            const ompl::control::SpaceInformationPtr vehicle = model->makeVehicle({{0., 0.}, {1., 1.}});  // any area
            const auto stock = vehicle ? std::optional(StockVehicle(*vehicle)) : std::nullopt;
            if (!stock || !(stock->car || stock->unicycle))
                return [model](double *state, const double *control, double duration)
                { model->propagate(state, control, duration); };
            if (noisy && stock->isPlainUnicycle())
                return [](double *state, const double *control, double duration)
                {
                    state[0] += duration * control[0] * std::cos(state[2]);
                    state[1] += duration * control[0] * std::sin(state[2]);
                    state[2] = wrapAngle(state[2] + duration * control[1]);
                };
            return [vehicle](double *state, const double *control, double duration)
            {
                std::array<double, 2> held{control[0], control[1]};
                WheeledStateSpace::StateType moved;
                ompl::control::RealVectorControlSpace::ControlType input;
                moved.values = state;
                input.values = held.data();
                vehicle->getStatePropagator()->propagate(&moved, &input, duration, &moved);
            };
        }
    }  // namespace

    std::vector<std::size_t> velocityValuesOf(const RobotModel &model)
    {
        // No two values of the probe are alike, so a rate that equals one of them is that one.
        const auto size = static_cast<Eigen::Index>(model.stateSize());
        Eigen::VectorXd state = Eigen::VectorXd::LinSpaced(size, 0.11, 0.37);
        model.normalize(state.data());
        const std::vector<double> control(model.description().controls.size());
        const Eigen::VectorXd rate = rateAt(model, state, control.data());
        std::vector<std::size_t> values;
        for (Eigen::Index axis = 0; axis < model.positionSize(); ++axis)
            for (Eigen::Index i = model.positionSize(); i < size; ++i)
                if (rate[axis] == state[i])
                    values.push_back(static_cast<std::size_t>(i));
        return values.size() == model.positionSize() ? values : std::vector<std::size_t>();
    }

    std::vector<double> restControlOf(const RobotModel &model)
    {
        const std::vector<RobotModel::ControlRange> &ranges = model.description().controls;
        const Eigen::VectorXd state = levelStateOf(model);
        std::vector<double> control(ranges.size());
        for (int iteration = 0; iteration < REST_ITERATIONS; ++iteration)
        {
            const Eigen::MatrixXd change =
                leastSquares(controlJacobian(model, state, control), -rateAt(model, state, control.data()));
            for (std::size_t j = 0; j < control.size(); ++j)
                control[j] =
                    std::clamp(control[j] + change(static_cast<Eigen::Index>(j), 0), ranges[j].low, ranges[j].high);
        }
        return control;
    }

    bool staysAtRest(const RobotModel &model, const std::vector<double> &restControl, const std::vector<double> &state)
    {
        std::vector<double> next = state;
        model.propagate(next.data(), restControl.data(), model.description().step);
        return model.distance(state.data(), next.data()) < STANDSTILL;
    }

    ScalarFilter::ScalarFilter(double noise, double error, double step)
    {
        if (error == 0.)
            return;
        const double walk = noise * noise * step, variance = error * error;
        const double prior = 0.5 * (walk + std::sqrt(walk * walk + 4. * walk * variance));  // solves Riccati's equation
        gain = std::max(prior / (prior + variance), -std::expm1(-step / LONGEST_MEMORY));
        deviation = std::sqrt((std::pow(1. - gain, 2) * walk + gain * gain * variance) / (gain * (2. - gain)));
        gate = GATE_DEVIATIONS * std::sqrt(deviation * deviation + walk + variance);
    }

    LoopModel::LoopModel(RobotModelPtr model, const Imperfections &given, const PoseNoise &poseNoise,
                         std::vector<Shape> withoutFix)
      : robot(std::move(model))
      , imperfections(given)
      , noise(poseNoise)
      , unlocalized(std::move(withoutFix))
      , position(noise.position, given.positionError, robot->description().step)
      , heading(noise.heading, given.headingError, robot->description().step)
      , rest(restControlOf(*robot))
      , hasDrivenRates(controlsAreRates(*robot))
      , propagate_(motionOf(robot, noise.position > 0.))
      , stepShare_(shareOfLag(given.lag, robot->description().step))
    {
        trail = robot->description().step * (1. - stepShare_) / stepShare_;
        settlingTime = given.delay + trail * trailsToSettle(*robot, hasDrivenRates);
        if (hasDrivenRates)
            turnsAtRest_ = rateAt(*robot, Eigen::VectorXd::Unit(5, 4), rest.data())[2] != 0.;
        if (given.disturbance > 0.)
            findTrim();
    }

    void LoopModel::findTrim()
    {
        velocity = velocityValuesOf(*robot);
        const Eigen::VectorXd level = levelStateOf(*robot), rate = rateAt(*robot, level, rest.data());
        const Eigen::Index states = level.size(), controls = static_cast<Eigen::Index>(rest.size());
        Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(states, states + controls);
        Eigen::Index i = 0;
        for (const StatePart &part : robot->description().state)
            for (const Eigen::Index end = i + part.size; i < end; ++i)
                if (part.kind == StatePart::Kind::Angle || part.kind == StatePart::Kind::Rotation)
                {
                    const Eigen::VectorXd tilted = level + TRIM_STEP * Eigen::VectorXd::Unit(states, i);
                    jacobian.col(i) = (rateAt(*robot, tilted, rest.data()) - rate) / TRIM_STEP;
                }
        jacobian.rightCols(controls) = controlJacobian(*robot, level, rest);
        Eigen::MatrixXd cancelled = Eigen::MatrixXd::Zero(states, 3);
        for (std::size_t axis = 0; axis < velocity.size(); ++axis)
            cancelled(static_cast<Eigen::Index>(velocity[axis]), static_cast<Eigen::Index>(axis)) = -1.;
        const Eigen::MatrixXd trim = leastSquares(jacobian, cancelled);
        stateTrim = trim.topRows(states);
        controlTrim = trim.bottomRows(controls);
    }

    void LoopModel::move(double *state, const double *control, double duration, const Eigen::Vector3d &push) const
    {
        propagate_(state, control, duration);
        for (std::size_t axis = 0; axis < velocity.size(); ++axis)
            state[velocity[axis]] += duration * push[static_cast<Eigen::Index>(axis)];
    }

    double LoopModel::lagShare(double duration) const
    {
        return duration == robot->description().step ? stepShare_ : shareOfLag(imperfections.lag, duration);
    }

    bool LoopModel::isLocalized(Vec2 place) const
    {
        const auto holds = [&](const Shape &region) {
            return (place - region.centroid()).squaredNorm() <= region.radius() * region.radius() &&
                   region.contains(place);
        };
        return std::none_of(unlocalized.begin(), unlocalized.end(), holds);
    }

    void LoopModel::brake(const double *state, bool end, double *control) const
    {
        std::copy(rest.begin(), rest.end(), control);
        if (!hasDrivenRates)
            return;
        const RobotModel::Description &description = robot->description();
        for (std::size_t j = 0; j < (end || turnsAtRest_ ? 2U : 1U); ++j)
            control[j] =
                std::clamp(-state[3 + j] / description.step, description.controls[j].low, description.controls[j].high);
    }

    PoseNoise LoopModel::uncertainty() const
    {
        const double root = std::sqrt(settlingTime);
        return {std::hypot(position.deviation, root * noise.position),
                std::hypot(heading.deviation, root * noise.heading)};
    }

    double LoopModel::scanError(double range) const
    {
        return GATE_DEVIATIONS * std::hypot(position.deviation, range * heading.deviation);
    }

    PoseNoise LoopModel::driftOver(double distance, double speed) const
    {
        // The error of the last fix is carried along, and an error of the heading grows into one to the side.
        const double time = distance / speed, turned = noise.heading * noise.heading * time;
        const double fixed = imperfections.headingError * imperfections.headingError;
        return {std::sqrt(std::pow(imperfections.positionError, 2) + noise.position * noise.position * time +
                          distance * distance * (fixed + turned / 3.)),
                std::sqrt(fixed + turned)};
    }
}  // namespace ompl_tamp::detail
