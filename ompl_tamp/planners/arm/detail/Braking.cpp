#include <ompl_tamp/planners/arm/detail/Braking.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/arm/detail/Motions.h>
#include <ompl_tamp/task/arm/detail/Space.h>

#include <climits>
#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A stop that is to be passed through takes this much longer than the quickest, which leaves some acceleration
            for turning into the path. */
        constexpr double ENTRY_LENIENCY = 1.3;

        /** Where efforts are limited, stops that take so many times as long are tried last. */
        constexpr std::array GENTLE_STOPS{2., 4., 8.};

        /** Each variable slows down evenly over its own number of steps. */
        std::vector<Ramp> rampsToRest(const Joints &velocity, const Eigen::ArrayXd &steps, double step)
        {
            std::vector<Ramp> ramps;
            double done = 0.;
            for (const double end : std::set<double>(steps.begin(), steps.end()))
                ramps.push_back({(steps >= end).select(-velocity.array() / (steps * step), 0.),
                                 static_cast<unsigned>(end - std::exchange(done, end))});
            return ramps;
        }

        std::optional<Braking> tryRamps(const Context &context, const ompl::control::SpaceInformation &si,
                                        const ompl::base::State *start, Braking braking)
        {
            const Model &model = context.model;
            const auto count = static_cast<Eigen::Index>(model.count());
            const OwnedState state = makeState(si, start);
            const OwnedControl control = makeControl(si);
            braking.end = readState(model, valuesOf(start));
            Mode mode(model, braking.end);
            mode.keepMargin(braking.end.joints, braking.end.joints);
            // What is tight where it stops would be excused from there on, so nothing new may become so.
            if (model.arm.margin > 0.)
                mode.obstacles.margin = static_cast<float>(safeMargin(model));
            if (!keepsTo(context, context.constraintsIn(braking.end), braking.end.joints, braking.velocity,
                         braking.ramps))
                return std::nullopt;
            RampFollower follower(braking.end.joints, braking.velocity, context.step);
            for (const Ramp &ramp : braking.ramps)
                if (model.arm.margin > 0. && !mode.isFree(follower.follow(ramp), 0.))
                    return std::nullopt;
            bool isValid = true;
            forEachHold(braking.ramps, UINT_MAX,
                        [&](const Joints &acceleration, unsigned steps)
                        {
                            *std::copy_n(acceleration.data(), count, valuesOf(control.get())) = 0.;
                            isValid = isValid && si.propagateWhileValid(state.get(), control.get(),
                                                                        static_cast<int>(steps), state.get()) == steps;
                        });
            braking.end = readState(model, valuesOf(state.get()));
            return isValid ? std::optional(std::move(braking)) : std::nullopt;
        }
    }  // namespace

    std::optional<Braking> brake(const Context &context, const ompl::control::SpaceInformation &si,
                                 const ompl::base::State *start)
    {
        const Model &model = context.model;
        const Joints velocity = Joints::Map(valuesOf(start) + model.count(), static_cast<Eigen::Index>(model.count()));
        if (velocity.isZero(NEGLIGIBLE_CHANGE))
            return Braking{Joints::Zero(velocity.size()), {}, readState(model, valuesOf(start))};
        const Eigen::ArrayXd quickest =
            (velocity.array().abs() / context.acceleration.array() / context.step).ceil().max(1.);
        const auto together = [&](double steps) { return Eigen::ArrayXd::Constant(quickest.size(), steps).eval(); };
        const auto tryStop = [&](const Eigen::ArrayXd &steps, std::optional<Entry> entry)
        {
            std::vector<Ramp> ramps = rampsToRest(velocity, steps, context.step);
            if (context.limitsJerk())
                ramps = smoothed(ramps, entry ? entry->window : smoothingWindow(context, ramps));
            return tryRamps(context, si, start, {velocity, std::move(ramps), {}, std::move(entry)});
        };

        // The path is not known yet, so the entry's window allows for any reversal of an acceleration.
        const auto half = static_cast<int>(std::ceil(ENTRY_LENIENCY * quickest.maxCoeff() / 2.));
        const int window = smoothingWindow(context, {{2. * context.acceleration, 1}});
        const Joints position = Joints::Map(valuesOf(start), velocity.size());
        if (std::optional<Braking> braking = tryStop(together(2. * half), Entry{position, velocity, half, window}))
            return braking;

        // To stop together keeps the robot on its line. To stop each joint as soon as it can takes the least room.
        std::vector<Eigen::ArrayXd> stops{together(quickest.maxCoeff()), quickest};
        if (!model.arm.maxEffort.empty())
            for (const double factor : GENTLE_STOPS)
                stops.push_back(together(factor * quickest.maxCoeff()));
        for (const Eigen::ArrayXd &steps : stops)
            if (std::optional<Braking> braking = tryStop(steps, std::nullopt))
                return braking;
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
