#include <ompl_tamp/planners/arm/detail/Ramps.h>

#include <climits>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Speeds and efforts are tested at the ends of each step, and this share is kept for what lies between. */
        constexpr double STRAIN_RESERVE = 0.005;

        /** In m/s. It leaves a little of what the rules allow a differential base. */
        constexpr double MOST_SMOOTHED_SLIP = 0.008;

        /** A window that is too short grows by one in so many of its steps. */
        constexpr int WINDOW_GROWTH_DIVISOR = 8;

        /** Calls `visit(change, steps)` for each stretch in which the acceleration differs by `change` from that of
            `window` steps before. It is zero before the first ramp and after the last. */
        template <typename Visit>
        void forEachChange(const std::vector<Ramp> &ramps, int window, const Visit &visit)
        {
            const auto count = static_cast<std::ptrdiff_t>(ramps.size());
            const auto stepsOf = [&](std::ptrdiff_t i)
            { return i < count ? static_cast<int>(ramps[i].steps) : INT_MAX; };
            Joints change(ramps.front().acceleration.size());
            std::ptrdiff_t leading = 0, trailing = -1;
            for (int leadingLeft = stepsOf(0), trailingLeft = window; trailing < count;)
            {
                change.setZero();
                if (leading < count)
                    change += ramps[leading].acceleration;
                if (trailing >= 0)
                    change -= ramps[trailing].acceleration;
                const int steps = std::min(leadingLeft, trailingLeft);
                visit(change, steps);
                if ((leadingLeft -= steps) == 0)
                    leadingLeft = stepsOf(++leading);
                if ((trailingLeft -= steps) == 0)
                    trailingLeft = stepsOf(++trailing);
            }
        }
    }  // namespace

    RampFollower::RampFollower(Joints position, Joints velocity, double step)
      : position(std::move(position)), velocity(std::move(velocity)), step_(step), terms_(this->position.size(), 4)
    {
    }

    spheres::Motion RampFollower::follow(const Ramp &ramp)
    {
        const double steps = ramp.steps, seconds = steps * step_;
        terms_ << position, seconds * velocity, seconds * seconds * ramp.acceleration, Joints::Zero(position.size());
        velocity += seconds * ramp.acceleration;
        if (ramp.slope.size() > 0)
        {
            terms_.col(1) += seconds * step_ / 12. * ramp.slope;
            terms_.col(2) -= seconds * seconds / 2. * ramp.slope;
            terms_.col(3) = seconds * seconds * steps * ramp.slope;
            velocity += seconds * (steps - 1.) / 2. * ramp.slope;
        }
        position += terms_.col(1) + terms_.col(2) / 2. + terms_.col(3) / 6.;
        return {terms_.col(0).data(), terms_.col(1).data(), terms_.col(2).data(), terms_.col(3).data()};
    }

    int smoothingWindow(const Context &context, const std::vector<Ramp> &ramps)
    {
        const auto stepsFor = [&](const Joints &change)
        {
            constexpr double most = 1e6;
            const double steps = std::ceil(change.cwiseAbs().cwiseQuotient(context.jerkStep).maxCoeff() - 1e-9);
            if (!(steps < most))
                throw Error("the limit on jerk is too low for the step size");
            return static_cast<int>(steps);
        };
        // Twice this is always enough, and is needed only where an acceleration reverses within the window.
        int window = 1;
        for (const Ramp &ramp : ramps)
            window = std::max(window, stepsFor(ramp.acceleration));
        for (;;)
        {
            int needed = 0;
            forEachChange(ramps, window,
                          [&](const Joints &change, int) { needed = std::max(needed, stepsFor(change)); });
            if (needed <= window)
                return window;
            window = std::min(needed, window + 1 + window / WINDOW_GROWTH_DIVISOR);
        }
    }

    std::vector<Ramp> smoothed(const std::vector<Ramp> &ramps, int window)
    {
        std::vector<Ramp> result;
        result.reserve(2 * ramps.size() + 1);
        Joints acceleration = Joints::Zero(ramps.front().acceleration.size());
        forEachChange(
            ramps, window,
            [&](const Joints &change, int steps)
            {
                Ramp &ramp = result.emplace_back(Ramp{acceleration + change / window, static_cast<unsigned>(steps)});
                if (!change.isZero(0.))
                    ramp.slope = change / window;
                acceleration += change * steps / window;
            });
        return result;
    }

    Strain strainOf(const Context &context, const Constraints &constraints, Joints position, Joints velocity,
                    const std::vector<Ramp> &ramps)
    {
        const bool maySlip = context.limitsJerk() && context.model.arm.base == Arm::Base::Differential;
        Strain strain;
        if (!maySlip && !constraints.restrictTiming())
            return strain;
        const auto measure = [&](const Joints &acceleration)
        {
            strain.effort = std::max(strain.effort,
                                     (1. + STRAIN_RESERVE) * constraints.effortShare(position, velocity, acceleration));
            if (maySlip)
                strain.slip =
                    std::max(strain.slip,
                             std::abs(Vec2::unit(position[2]).cross({velocity[0], velocity[1]})) / MOST_SMOOTHED_SLIP);
        };
        forEachHold(ramps, 1,
                    [&](const Joints &acceleration, unsigned)
                    {
                        measure(acceleration);
                        position += context.step * (velocity + context.step / 2. * acceleration);
                        velocity += context.step * acceleration;
                        measure(acceleration);
                        strain.speed =
                            std::max(strain.speed, (1. + STRAIN_RESERVE) * constraints.speedShare(position, velocity));
                    });
        return strain;
    }

    bool keepsTo(const Context &context, const Constraints &constraints, const Joints &position, const Joints &velocity,
                 const std::vector<Ramp> &ramps)
    {
        RampFollower follower(position, velocity, context.step);
        return std::all_of(ramps.begin(), ramps.end(),
                           [&](const Ramp &ramp) { return constraints.holdAlong(follower.follow(ramp)); }) &&
               strainOf(context, constraints, position, velocity, ramps).isBearable();
    }
}  // namespace ompl_tamp::detail::arm
