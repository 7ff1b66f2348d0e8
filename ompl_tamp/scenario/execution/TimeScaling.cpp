#include <ompl_tamp/scenario/execution/TimeScaling.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A change of pace may use this share of each joint's acceleration. The rest is for feedback. */
        constexpr double PACING_SHARE = 0.9;

        /** Errors die away as in a critically damped spring of this frequency, in rad/s. */
        constexpr double PACING_RATE = 10.;

        /** A clock that is this near the end of a step, in s, differs from it only by rounding. */
        constexpr double CLOCK_ROUNDING = 1e-9;
    }  // namespace

    TimeScaling::TimeScaling(const Trajectory &steps, std::vector<double> maxAcceleration)
      : steps_(&steps), limits_(std::move(maxAcceleration))
    {
    }

    double TimeScaling::plannedSpeed(const Phase &phase, std::size_t joint) const
    {
        const double first = steps_->states[phase.step][limits_.size() + joint];
        return phase.offset > 0. ? first + phase.offset * steps_->controls[phase.step][joint] : first;
    }

    std::vector<double> TimeScaling::stateAt(const Phase &phase) const
    {
        const std::size_t count = limits_.size();
        std::vector<double> state = steps_->states[phase.step];
        for (std::size_t k = 0; k < count; ++k)
        {
            const double speed = plannedSpeed(phase, k);
            state[k] += phase.offset * (state[count + k] + speed) / 2.;
            state[count + k] = phase.pace * speed;
        }
        return state;
    }

    TimeScaling::Phase TimeScaling::later(Phase phase, double time, std::size_t stop) const
    {
        for (phase.offset += time; phase.step < stop; ++phase.step)
        {
            if (phase.offset < steps_->durations[phase.step] - CLOCK_ROUNDING)
                return phase;
            phase.offset -= steps_->durations[phase.step];
            if (phase.offset < CLOCK_ROUNDING)
                phase.offset = 0.;
        }
        return {phase.step, 0., phase.pace};
    }

    TimeScaling::Phase TimeScaling::paced(const Phase &from, double wanted, double duration, std::size_t stop) const
    {
        double pace = from.pace;
        // The pace decides how far the clock gets, and that which paces are possible. Twice is near enough.
        for (int pass = 0; pass < 2; ++pass)
        {
            const Phase to = later(from, (from.pace + pace) / 2. * duration, stop);
            double low = 0., high = 1.;
            for (std::size_t k = 0; k < limits_.size(); ++k)
            {
                const double speed = from.pace * plannedSpeed(from, k), planned = plannedSpeed(to, k);
                if (planned == 0.)
                    continue;
                const double change =
                    std::max(PACING_SHARE * limits_[k] * duration, std::abs(from.pace * planned - speed));
                const double one = (speed - change) / planned, other = (speed + change) / planned;
                low = std::max(low, std::min(one, other));
                high = std::min(high, std::max(one, other));
            }
            pace = std::clamp(wanted, std::min(low, from.pace), std::max(high, from.pace));
        }
        Phase to = later(from, (from.pace + pace) / 2. * duration, stop);
        to.pace = pace;
        return to;
    }

    std::vector<double> TimeScaling::control(const std::vector<double> &from, const std::vector<double> &to,
                                             double duration, const std::vector<double> &state) const
    {
        const std::size_t count = limits_.size();
        std::vector<double> control(count);
        for (std::size_t k = 0; k < count; ++k)
            control[k] = (to[count + k] - from[count + k]) / duration +
                         PACING_RATE * (PACING_RATE * (from[k] - state[k]) + 2. * (from[count + k] - state[count + k]));
        return bounded(std::move(control));
    }

    std::vector<double> TimeScaling::bounded(std::vector<double> control) const
    {
        double excess = 1.;
        for (std::size_t k = 0; k < control.size(); ++k)
            excess = std::max(excess, std::abs(control[k]) / limits_[k]);
        for (double &value : control)
            value /= excess;
        return control;
    }
}  // namespace ompl_tamp::detail
