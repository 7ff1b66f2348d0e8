#pragma once

#include <ompl_tamp/robots/detail/Values.h>

#include <ompl_tamp/geometry/Plane.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp::detail
{
    /** A quantity that changes at a constant rate while a control is held. */
    struct Ramp
    {
        double start, rate;

        double at(double time) const
        {
            return start + rate * time;
        }

        double peak(double duration) const
        {
            return std::max(std::abs(start), std::abs(at(duration)));
        }
    };

    /** Speed (0) or steering (1): a state for a second-order robot, and the control itself for a first-order one. */
    inline Ramp ramp(int order, const ompl::base::State *state, const ompl::control::Control *control, int which)
    {
        const double input = values(control)[which];
        return order == 2 ? Ramp{values(state)[3 + which], input} : Ramp{input, 0.};
    }

    /** Integrates a pose whose speed and turn rate are known functions of time, by Simpson's rule. */
    template <typename TurnRate>
    Pose2 integratePose(Pose2 pose, const Ramp &speed, const TurnRate &turnRate, double duration, int steps)
    {
        const double h = duration / steps;
        double rate = turnRate(0.);
        Vec2 velocity = speed.start * Vec2::unit(pose.heading);
        for (int i = 0; i < steps; ++i)
        {
            const double middle = (i + 0.5) * h, end = (i + 1) * h, middleRate = turnRate(middle),
                         endRate = turnRate(end);
            const Vec2 middleVelocity =
                speed.at(middle) * Vec2::unit(pose.heading + h / 24. * (5. * rate + 8. * middleRate - endRate));
            pose.heading += h / 6. * (rate + 4. * middleRate + endRate);
            const Vec2 endVelocity = speed.at(end) * Vec2::unit(pose.heading);
            pose.position = pose.position + h / 6. * (velocity + 4. * middleVelocity + endVelocity);
            rate = endRate;
            velocity = endVelocity;
        }
        return pose;
    }

    /** Steps enough to keep each under a quarter of a unit of `change`. */
    inline int stepsFor(double change)
    {
        return 1 + static_cast<int>(std::min(1e4, 4. * change));
    }

    template <typename ControlSpace, typename Propagator>
    ompl::control::SpaceInformationPtr assemble(const ompl::base::StateSpacePtr &space)
    {
        auto si = std::make_shared<ompl::control::SpaceInformation>(space, std::make_shared<ControlSpace>(space));
        si->setStatePropagator(std::make_shared<Propagator>(si));
        si->setPropagationStepSize(0.1);
        si->setMinMaxControlDuration(1, 10);
        return si;
    }
}  // namespace ompl_tamp::detail
