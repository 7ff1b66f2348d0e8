#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/replay/Drift.h>
#include <ompl_tamp/scenario/replay/Parts.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A step of a noisy robot may miss by this many deviations, which chance all but never reaches. */
        constexpr double FORGIVEN_DEVIATIONS = 7.;

        /** How far a value may be from where a control leads. It may also drift by this much in a second. */
        constexpr double STEP_SLACK = 1e-3;

        /** The deviation that each value of the state gains in a second; empty without noise. */
        Row deviationsOf(const RobotSpec &robot)
        {
            const auto value = [&](const char *key)
            { return robot.parameters.count(key) > 0 ? robot.parameters.at(key) : 0.; };
            const double noise = value("noise"), speed = value("max_speed"), wheelbase = value("wheelbase");
            if (noise == 0.)
                return {};
            Row deviations{
                noise * speed, noise * speed,
                noise * (wheelbase > 0. ? speed * std::tan(value("max_steer")) / wheelbase : value("max_turn_rate"))};
            deviations.resize(robot.start.size());
            return deviations;
        }

        /** The most that the wind adds to each value in a second. It acts on those that the position's rate follows. */
        Row pushesOf(const RobotSpec &robot, const RobotModel &model)
        {
            Row pushes(model.stateSize());
            const Row control(model.description().controls.size());
            for (std::size_t i = model.positionSize(); robot.imperfections.disturbance > 0. && i < pushes.size(); ++i)
            {
                Row state(pushes.size()), rate(pushes.size());
                state[i] = 1.;
                model.normalize(state.data());
                model.rate(state.data(), control.data(), rate.data());
                if (std::count(rate.begin(), rate.begin() + model.positionSize(), 1.) > 0)
                    pushes[i] = robot.imperfections.disturbance;
            }
            return pushes;
        }

        /** Holds a trajectory to its robot's model. The built-in vehicles' propagators share no code with that. */
        class ModelSteps final : public ReplaySteps
        {
        public:
            ModelSteps(const RobotSpec &robot, const Trajectory &trajectory, bool waypoints)
              : robot_(robot)
              , trajectory_(trajectory)
              , waypoints_(waypoints)
              , model_(robot.model())
              , deviations_(deviationsOf(robot))
              , pushes_(pushesOf(robot, *model_))
              , conventions_(conventionsOf(robot))
              , drifts_(robot.start.size())
            {
            }

            void checkOutline() const override
            {
                const Table &states = trajectory_.states, &controls = trajectory_.controls;
                const std::size_t inputs = model_->description().controls.size();
                if (!waypoints_ && inputs == 0)
                    throw Fault("a robot of type '" + robot_.type + "' has no controls to replay");
                if (!waypoints_ &&
                    (controls.size() + 1 != states.size() || trajectory_.durations.size() != controls.size()))
                    throw Fault("it has " + std::to_string(states.size()) + " states, " +
                                std::to_string(controls.size()) + " controls and " +
                                std::to_string(trajectory_.durations.size()) + " durations, which do not line up");
                for (std::size_t i = 0; i < states.size(); ++i)
                    if (states[i].size() != robot_.start.size() ||
                        (i < controls.size() && controls[i].size() != inputs))
                        throw Fault("state " + std::to_string(i) + ": a " + robot_.type + " has " +
                                    std::to_string(robot_.start.size()) + " values in a state and " +
                                    std::to_string(inputs) + " in a control");
                const auto isFinite = [](const Row &row)
                { return std::isfinite(std::accumulate(row.begin(), row.end(), 0.)); };
                if (!std::all_of(states.begin(), states.end(), isFinite) ||
                    !std::all_of(controls.begin(), controls.end(), isFinite))
                    throw Fault("it has a value that is not finite");
                if (largestDifference(states.front(), robot_.start, {}) > START_SLACK)
                    throw Fault("it does not begin at the start");
            }

            Table follow(std::size_t index) override
            {
                const Row &here = trajectory_.states[index], &next = trajectory_.states[index + 1];
                if (waypoints_)
                    return {here, next};
                const Row &control = trajectory_.controls[index];
                const double duration = trajectory_.durations[index];
                checkControl(control, duration);
                checkLimits(next);
                Table states = integrate(here, control, duration);
                Row explained = deviations_;
                for (double &value : explained)
                    value *= FORGIVEN_DEVIATIONS * std::sqrt(duration);
                for (std::size_t axis = 0; axis < 2 && !explained.empty(); ++axis)
                    explained[axis] += eulerError(control, duration);
                explained.resize(here.size());
                for (std::size_t i = 0; i < here.size(); ++i)
                    explained[i] += pushes_[i] * duration;
                if (const double error = largestDifference(states.back(), next, explained); error > STEP_SLACK)
                    throw Fault("the control leads " + formatNumber(error, 3) + " away from the next state");
                checkDrift(index, states);
                if (!deviations_.empty())
                    return {here, next};
                for (std::size_t i = 1; i + 1 < states.size() && model_->description().integrationStep == 0.; ++i)
                    checkLimits(states[i]);
                return states;
            }

            void interpolate(const Row &from, const Row &to, double share, Row &between) const override
            {
                model_->interpolate(from.data(), to.data(), share, between.data());
            }

            void checkGoal(const Row &last) const override
            {
                if (!robot_.atGoal(last, 1e-6))
                    throw Fault("it does not end at the goal");
            }

        private:
            /** A noisy unicycle takes an Euler step, which is off the arc by at most this. */
            static double eulerError(const Row &control, double duration)
            {
                return std::abs(control.front() * control.back()) * duration * duration / 2.;
            }

            /** Each value of `a` less that of `b`. A rotation has two quaternions, and the sign of neither counts. */
            Row differences(const Row &a, const Row &b) const
            {
                Row result;
                for (const StatePart &part : model_->description().state)
                {
                    const std::size_t first = result.size();
                    double signOfA = 1., signOfB = 1.;
                    if (part.kind == StatePart::Kind::Rotation)
                    {
                        const auto isSmaller = [](double x, double y) { return std::abs(x) < std::abs(y); };
                        signOfA = std::copysign(1., *std::max_element(&a[first], &a[first] + 4, isSmaller));
                        signOfB =
                            std::copysign(1., signOfA * std::inner_product(&a[first], &a[first] + 4, &b[first], 0.));
                    }
                    for (std::size_t i = first; i < first + part.size; ++i)
                        result.push_back(part.kind == StatePart::Kind::Angle ? wrapAngle(a[i] - b[i])
                                                                             : signOfA * a[i] - signOfB * b[i]);
                }
                return result;
            }

            /** Beyond what is `explained` of each value, if that is given, and what rounding explains. */
            double largestDifference(const Row &a, const Row &b, const Row &explained) const
            {
                const Row difference = differences(a, b);
                double largest = 0.;
                for (std::size_t i = 0; i < difference.size(); ++i)
                {
                    if (!std::isfinite(difference[i]))
                        return UNLIMITED;
                    largest = std::max(largest, std::abs(difference[i]) - (explained.empty() ? 0. : explained[i]) -
                                                    trajectory_.rounding * (std::abs(a[i]) + std::abs(b[i])));
                }
                return largest;
            }

            /** `along` is where the control of step `index` leads. */
            void checkDrift(std::size_t index, const Table &along)
            {
                const RobotModel::Description &robot = model_->description();
                const Row &next = trajectory_.states[index + 1];
                const Row errors = differences(next, along.back()), motion = differences(along.back(), along.front());
                const double duration = trajectory_.durations[index];

                const double slack = STEP_SLACK * duration / (conventions_.wholeSteps ? robot.step : 1.);
                std::size_t first = 0;
                for (const StatePart &part : robot.state)
                {
                    const double *moved = &motion[first];
                    const double share =
                        DRIFT_SHARE * std::sqrt(std::inner_product(moved, moved + part.size, moved, 0.));
                    for (std::size_t i = first; i < first + part.size; ++i)
                    {
                        double excused = slack + share + pushes_[i] * duration;
                        double most = STEP_SLACK + 2. * trajectory_.rounding * std::abs(next[i]);
                        if (!deviations_.empty())
                        {
                            // Noise grows as the root of the time. This line lies above that, and meets it at one step.
                            const double half =
                                FORGIVEN_DEVIATIONS * deviations_[i] * std::sqrt(LONGEST_NOISY_STEP) / 2.;
                            most += half;
                            excused += half * duration / LONGEST_NOISY_STEP +
                                       (i < 2 ? eulerError(trajectory_.controls[index], duration) : 0.);
                        }
                        if (const double drift = drifts_[i].add(errors[i], excused); drift > most)
                            throw Fault("the steps up to here change the " + part.name + " by " +
                                        formatNumber(drift, 3) + " more than their controls explain");
                    }
                    first += part.size;
                }
            }

            void checkLimits(const Row &state) const
            {
                std::size_t i = 0;
                for (const StatePart &part : model_->description().state)
                    for (const std::size_t end = i + part.size; i < end; ++i)
                        if (const double value = part.kind == StatePart::Kind::Angle ? wrapAngle(state[i]) : state[i],
                            limit = std::clamp(value, part.low, part.high);
                            std::abs(value - limit) > conventions_.limitSlack + trajectory_.rounding * std::abs(value))
                            throw Fault("the next state's " + part.name + ", " + formatNumber(value, 6) +
                                        ", is past its limit of " + formatNumber(limit, 6));
                if (model_->slack(state.data()) < -STEP_SLACK)
                    throw Fault("the next state is past a limit of the " + robot_.type + "'s joints");
            }

            void checkControl(const Row &control, double duration) const
            {
                const RobotModel::Description &robot = model_->description();
                if (!(duration >= 0. && duration <= (deviations_.empty() ? 1e4 : LONGEST_NOISY_STEP + 1e-9)))
                    throw Fault("its duration is " + formatNumber(duration) + " s");
                if (conventions_.wholeSteps &&
                    std::abs(std::remainder(duration, robot.step)) > 1e-9 + trajectory_.rounding * duration)
                    throw Fault("its duration, " + formatNumber(duration) + " s, is not a whole number of steps");
                for (std::size_t i = 0; i < control.size(); ++i)
                    if (const double limit = std::clamp(control[i], robot.controls[i].low, robot.controls[i].high);
                        std::abs(control[i] - limit) > conventions_.limitSlack + trajectory_.rounding * std::abs(limit))
                        throw Fault("the control " + formatNumber(control[i], 6) + " is past its limit of " +
                                    formatNumber(limit, 6));
            }

            Table integrate(const Row &from, const Row &control, double duration) const
            {
                constexpr double MOST_PARTS = 1e6;
                const RobotModel::Description &robot = model_->description();
                const double parts = std::max(
                    1., std::ceil(duration / (robot.integrationStep > 0. ? robot.integrationStep : robot.step) - 1e-6));
                if (parts > MOST_PARTS)
                    throw Fault("its duration, " + formatNumber(duration) + " s, is too long to replay");
                Table states{from};
                model_->normalize(states.front().data());
                while (static_cast<double>(states.size()) <= parts)
                {
                    Row state = states.back();
                    model_->propagate(state.data(), control.data(), duration / parts);
                    states.push_back(std::move(state));
                }
                return states;
            }

            const RobotSpec &robot_;
            const Trajectory &trajectory_;
            bool waypoints_;
            RobotModelPtr model_;
            Row deviations_, pushes_;
            Conventions conventions_;
            std::vector<Drift> drifts_;  ///< of each value
        };
    }  // namespace

    std::unique_ptr<ReplaySteps> modelSteps(const Scenario &scenario, const Trajectory &trajectory, bool waypoints)
    {
        return std::make_unique<ModelSteps>(scenario.robot, trajectory, waypoints);
    }
}  // namespace ompl_tamp::detail
