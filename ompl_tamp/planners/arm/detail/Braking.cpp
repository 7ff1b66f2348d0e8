#include <ompl_tamp/planners/arm/detail/Braking.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/arm/detail/Motions.h>
#include <ompl_tamp/task/arm/detail/Space.h>

#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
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
            for (const Ramp &ramp : braking.ramps)
            {
                const double seconds = ramp.steps * context.step;
                const Joints from = Joints::Map(valuesOf(state.get()), count),
                             step = seconds * Joints::Map(valuesOf(state.get()) + count, count),
                             bend = seconds * seconds * ramp.acceleration;
                *std::copy_n(ramp.acceleration.data(), count, valuesOf(control.get())) = 0.;
                if (si.propagateWhileValid(state.get(), control.get(), static_cast<int>(ramp.steps), state.get()) <
                        ramp.steps ||
                    (model.arm.margin > 0. &&
                     !spheres::isFree(mode.checker().robot, mode.obstacles, {from.data(), step.data(), bend.data()})))
                    return std::nullopt;
            }
            braking.end.joints = Joints::Map(valuesOf(state.get()), count);
            return braking;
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
        // To stop together keeps the robot on its line. To stop each joint as soon as it can takes the least room.
        for (const Eigen::ArrayXd &steps :
             {Eigen::ArrayXd::Constant(quickest.size(), quickest.maxCoeff()).eval(), quickest})
            if (std::optional<Braking> braking =
                    tryRamps(context, si, start, {velocity, rampsToRest(velocity, steps, context.step)}))
                return braking;
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
