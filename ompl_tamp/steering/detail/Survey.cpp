#include <ompl_tamp/steering/detail/Survey.h>

#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/robots/detail/ControlBounds.h>
#include <ompl_tamp/steering/detail/ChartedSystem.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** These estimate a scale to within about 20%, which is enough. */
        constexpr std::size_t SAMPLES = 32, FEW_SAMPLES = 8;

        /** The cost of a step grows with the cube of the number of axes, and past this random controls are better. */
        constexpr std::size_t MAX_AXES = 96;

        /** Four values whose norm is this near to 1 in every sample are a quaternion. */
        constexpr double UNIT_NORM_TOLERANCE = 1e-6;

        /** A value is part of the motion if a step changes it in more than one of this many samples. */
        constexpr std::size_t MOVING_ONE_IN = 4;

        /** A value wraps if its two bounds are this much nearer to each other than to its middle, or if one step from a
            bound changes it by this share of its range. */
        constexpr double WRAPPED_DISTANCE_SHARE = 1e-3, WRAPPED_JUMP_SHARE = 0.75;

        /** A range this near to 2 pi is a full turn, so that bounds of 3.14 count. */
        constexpr double FULL_TURN_TOLERANCE = 0.02;

        /** A slope and a secant agree if they differ by less than this share. The controls are smooth if they agree in
            more than one of this many samples. */
        constexpr double AGREEING_SHARE = 0.5;
        constexpr std::size_t SMOOTH_ONE_IN = 3;

        /** Shares of an axis's range: the rounding in a test of invariance, and the least rate, which must be positive.
         */
        constexpr double INVARIANCE_ROUNDING = 1e-12, LEAST_RATE_SHARE = 1e-9;

        /** The time scale sets the lengths of knots and strides, which are of no use outside these numbers of holds. */
        constexpr double LEAST_TIME_SCALE = 4., MOST_TIME_SCALE = 1000.;

        bool isFullTurn(double range)
        {
            return std::abs(range - 2. * M_PI) < FULL_TURN_TOLERANCE;
        }

        /** Tries a robot's real values one by one, before there is a chart. */
        class ValueProbe
        {
        public:
            ValueProbe(const ompl::control::SpaceInformation &si, const ompl::base::State *base, const Survey &survey,
                       Random &random)
              : si_(si)
              , base_(base)
              , survey_(survey)
              , random_(random)
              , state_(makeState(si, base))
              , other_(makeState(si, base))
              , control_(makeControl(si))
            {
                si.nullControl(control_.get());
                const ompl::base::StateSamplerPtr sampler = si.allocStateSampler();
                reseed(*sampler, random);
                for (unsigned i = 0; double *value = si.getStateSpace()->getValueAddressAtIndex(state_.get(), i); ++i)
                    values_.push_back(value);
                while (samples.size() < SAMPLES)
                {
                    sampler->sampleUniform(state_.get());
                    samples.push_back(read());
                }
            }

            bool isQuaternion(std::size_t first) const
            {
                const auto isUnit = [&](const Values &sample)
                { return std::abs(Eigen::Vector4d(&sample[first]).norm() - 1.) < UNIT_NORM_TOLERANCE; };
                // Without this, a constant before a quaternion's first three values could pass for its fourth.
                const auto varies = [&](std::size_t i) { return samples[0][i] != samples[1][i]; };
                return first + 4 <= values_.size() && varies(first) &&
                       std::all_of(samples.begin(), samples.end(), isUnit);
            }

            /** For each value, whether motion changes it in most states. A first step lets flags settle. */
            std::vector<bool> moving()
            {
                std::vector<std::size_t> changes(values_.size());
                for (const Values &sample : samples)
                {
                    write(sample);
                    step();
                    si_.enforceBounds(state_.get());
                    const Values before = read();
                    step();
                    for (std::size_t i = 0; i < changes.size(); ++i)
                        changes[i] += *values_[i] != before[i] ? 1 : 0;
                }
                std::vector<bool> most(changes.size());
                std::transform(changes.begin(), changes.end(), most.begin(),
                               [](std::size_t count) { return MOVING_ONE_IN * count > SAMPLES; });
                return most;
            }

            /** The bound on one side of a value, by bisection. */
            double bound(std::size_t i, double side)
            {
                constexpr double FAR = 1e12;
                constexpr int HALVINGS = 100;  // from FAR down to rounding
                write(samples[0]);
                const auto inside = [&](double value)
                {
                    *values_[i] = value;
                    return si_.satisfiesBounds(state_.get());
                };
                double in = samples[0][i], out = in + side * FAR;
                if (inside(out))
                    return out;
                for (int halving = 0; halving < HALVINGS; ++halving)
                    (inside((in + out) / 2.) ? in : out) = (in + out) / 2.;
                return in;
            }

            /** Whether the space's distance, or else the propagator, takes the two bounds for one place. */
            bool wraps(std::size_t i, double low, double high)
            {
                const Chords chords(*si_.getStateSpace());
                const auto distanceTo = [&](double value)
                {
                    *values_[i] = value;
                    return chords.length(state_.get(), other_.get());
                };
                write(samples[0]);
                *values_[i] = low;
                si_.copyState(other_.get(), state_.get());
                if (distanceTo(high) < WRAPPED_DISTANCE_SHARE * distanceTo((low + high) / 2.))
                    return true;
                if (!isFullTurn(high - low))
                    return false;
                for (std::size_t k = 0; k < 2 * FEW_SAMPLES; ++k)
                {
                    write(samples[k]);
                    const double end = *values_[i] = k % 2 == 0 ? low : high;
                    step();
                    if (std::abs(*values_[i] - end) > WRAPPED_JUMP_SHARE * (high - low))
                        return true;
                }
                return false;
            }

            std::vector<Values> samples;

        private:
            Values read() const
            {
                Values copy(values_.size());
                std::transform(values_.begin(), values_.end(), copy.begin(),
                               [](const double *value) { return *value; });
                return copy;
            }

            void write(const Values &sample)
            {
                si_.copyState(state_.get(), base_);
                for (std::size_t i = 0; i < values_.size(); ++i)
                    *values_[i] = sample[i];
            }

            void step()
            {
                for (std::size_t i = 0; i < survey_.controlCount(); ++i)
                    *si_.getControlSpace()->getValueAddressAtIndex(control_.get(), survey_.controlIndices[i]) =
                        random_.uniform(survey_.controlLow[i], survey_.controlHigh[i]);
                si_.getStatePropagator()->propagate(state_.get(), control_.get(), si_.getPropagationStepSize(),
                                                    state_.get());
            }

            const ompl::control::SpaceInformation &si_;
            const ompl::base::State *base_;
            const Survey &survey_;
            Random &random_;
            OwnedState state_, other_;
            OwnedControl control_;
            std::vector<double *> values_;
        };

        void findControls(const ompl::control::SpaceInformation &si, Survey &survey)
        {
            const OwnedControl control = makeControl(si);
            si.nullControl(control.get());
            for (unsigned i = 0; double *value = si.getControlSpace()->getValueAddressAtIndex(control.get(), i); ++i)
            {
                const auto bound = [&](double side)
                {
                    *value = side * std::numeric_limits<double>::infinity();
                    clipToBounds(*si.getControlSpace(), control.get());
                    return *value;
                };
                if (const double low = bound(-1.), high = bound(1.); low < high && std::isfinite(high - low))
                {
                    survey.controlIndices.push_back(i);
                    survey.controlLow.push_back(low);
                    survey.controlHigh.push_back(high);
                }
            }
        }

        void findChart(ValueProbe &probe, Survey &survey)
        {
            Chart &chart = survey.chart;
            const std::vector<bool> moving = probe.moving();
            std::vector<unsigned> quaternions;
            for (unsigned i = 0; i < moving.size(); ++i)
                if (probe.isQuaternion(i))
                {
                    quaternions.insert(quaternions.end(), {i, i + 1, i + 2, i + 3});
                    i += 3;
                }
                else if (const double low = probe.bound(i, -1.), high = probe.bound(i, 1.); moving[i] && low < high)
                {
                    survey.valueIndices.push_back(i);
                    chart.low.push_back(low);
                    chart.high.push_back(high);
                    const double range = survey.ranges.emplace_back(high - low);
                    const double period = isFullTurn(range) ? 2. * M_PI : range;
                    chart.periods.push_back(probe.wraps(i, low, high) ? period : 0.);
                }
            survey.valueIndices.insert(survey.valueIndices.end(), quaternions.begin(), quaternions.end());
            chart.rotations = quaternions.size() / 4;
            survey.ranges.resize(chart.axes(), 2. * M_PI);
        }

        /** Sets the rates, the invariant axes and `smooth`. */
        void measureDynamics(ChartedSystem &system, Survey &survey, Random &random)
        {
            // A control is smooth if a tiny change has about the effect that a small one has, in proportion.
            constexpr double TINY = 1e-5, SMALL = 1e-2;
            const Chart &chart = survey.chart;
            const auto axes = static_cast<Eigen::Index>(chart.axes());
            Values point(chart.size()), next = point, moved = point, control(survey.controlCount());
            Eigen::ArrayXd change(axes), squares = Eigen::ArrayXd::Zero(axes);
            const Eigen::ArrayXd ranges = Eigen::Map<Eigen::ArrayXd>(survey.ranges.data(), axes);
            const auto effect = [&](const Values &from, const Values &held) -> Eigen::ArrayXd
            {
                system.roll(from.data(), held.data(), 1., moved.data());
                chart.minus(moved.data(), next.data(), change.data());
                return change / ranges;
            };
            std::size_t agreements = 0;
            survey.invariant.assign(axes, true);
            for (std::size_t sample = 0; sample < SAMPLES; ++sample)
            {
                system.sample(point.data());
                system.sampleControl(control.data(), random);
                system.roll(point.data(), control.data(), 1., next.data());
                chart.minus(next.data(), point.data(), change.data());
                squares += change.isFinite().select(change.square(), 0.);

                Values tiny = control, small = control;
                const std::size_t i = sample % control.size();
                const double inwards = survey.controlLow[i] + survey.controlHigh[i] - 2. * control[i];
                tiny[i] += TINY * inwards;
                small[i] += SMALL * inwards;
                const Eigen::VectorXd slope = effect(point, tiny) / TINY, secant = effect(point, small) / SMALL;
                agreements += (slope - secant).norm() < AGREEING_SHARE * secant.norm() ? 1 : 0;

                for (std::size_t axis = 0; axis < chart.axes() && sample < FEW_SAMPLES; ++axis)
                {
                    Values shifted = point;
                    const double share =
                        axis < chart.low.size() && 2. * point[axis] > chart.low[axis] + chart.high[axis] ? -SMALL
                                                                                                         : SMALL;
                    chart.nudge(shifted.data(), axis, share * survey.ranges[axis]);
                    Eigen::ArrayXd error = effect(shifted, control);
                    error[static_cast<Eigen::Index>(axis)] -= share;
                    survey.invariant[axis] = survey.invariant[axis] && error.abs().maxCoeff() < INVARIANCE_ROUNDING;
                }
            }
            Values crossings;
            for (Eigen::Index axis = 0; axis < axes; ++axis)
            {
                survey.rates.push_back(std::max(std::sqrt(squares[axis] / SAMPLES), LEAST_RATE_SHARE * ranges[axis]));
                crossings.push_back(ranges[axis] / survey.rates.back());
            }
            std::nth_element(crossings.begin(), crossings.begin() + axes / 2, crossings.end());
            survey.timeScale = std::clamp(crossings[axes / 2], LEAST_TIME_SCALE, MOST_TIME_SCALE);
            survey.smooth = SMOOTH_ONE_IN * agreements > SAMPLES;
        }
    }  // namespace

    Survey::Survey(const ompl::control::SpaceInformation &si, const ompl::base::State *base, Random random)
    {
        findControls(si, *this);
        if (controlCount() == 0)
            return;
        ValueProbe probe(si, base, *this, random);
        findChart(probe, *this);
        if (chart.axes() == 0 || chart.axes() + controlCount() > MAX_AXES)
            return;
        ChartedSystem system(si, *this);
        system.begin(base, nullptr, random, {});
        measureDynamics(system, *this, random);
    }
}  // namespace ompl_tamp::detail::steering
