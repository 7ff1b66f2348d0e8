#include <ompl_tamp/scenario/convoy/Course.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/geometry/detail/Convex.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/Fleet.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** A duration this near a whole number of steps, in s, differs from it only by rounding. */
        constexpr double STEP_ROUNDING = 1e-6;
    }  // namespace

    Course::Course(const Scenario &fleet, std::size_t robot, const Trajectory &own)
      : label(robotLabel(fleet, robot))
      , model(specOf(fleet, robot).model())
      , restControl(restControlOf(*model))
      , period(model->description().step)
      , margin(specOf(fleet, robot).margin)
      , span(spanOf(fleet, robot))
      , hasContinuousContact(conventionsOf(specOf(fleet, robot)).continuousContact)
      , steps(stepsOf(own))
      , tracker(trackerOfSteps())
    {
    }

    std::vector<Step> Course::stepsOf(const Trajectory &own) const
    {
        std::vector<Step> made{{own.states[0], restControl, -period, staysAtRest(*model, restControl, own.states[0])}};
        auto action = own.actions.begin();
        double tick = 0.;
        for (std::size_t i = 0; i < own.states.size(); ++i)
        {
            // As in the plan, the robot stays where it ends, whatever speed the goal's tolerance has left it.
            made.back().endsAtRest = made.back().endsAtRest || i == own.controls.size();
            for (; action != own.actions.end() && action->at == i; ++action)
            {
                if (!made.back().endsAtRest)
                    throw Error(label + " does " + quote(action->name) +
                                " while it moves, and so cannot wait for its turn");
                made.push_back({own.states[i], restControl, (tick - 0.5) * period, true, *action});
            }
            if (i == own.controls.size())
                break;
            const long count = std::lround(own.durations[i] / period);
            if (std::abs(own.durations[i] - static_cast<double>(count) * period) > STEP_ROUNDING)
                throw Error(label + " holds a control for " + formatNumber(own.durations[i]) +
                            " s, but the executor needs whole steps of " + formatNumber(period) + " s");
            State state = own.states[i];
            for (long part = 1; part <= count; ++part, ++tick)
            {
                model->propagate(state.data(), own.controls[i].data(), period);
                if (part == count)
                    state = own.states[i + 1];
                if (!made.back().endsAtRest || model->distance(made.back().end.data(), state.data()) >= STANDSTILL)
                    made.push_back({state, own.controls[i], tick * period, staysAtRest(*model, restControl, state)});
            }
        }
        // A robot that starts in motion cannot wait, so it passes first until it is at rest.
        for (std::size_t step = 1; step < made.size() && !made[step - 1].endsAtRest; ++step)
            made[step].time = made[0].time;
        return made;
    }

    TrajectoryTracker Course::trackerOfSteps() const
    {
        Table states{steps[0].end}, controls;
        for (const Step &step : steps)
        {
            states.push_back(step.end);
            controls.push_back(step.control);
        }
        return {model, states, controls, std::vector<double>(steps.size(), period)};
    }

    double Course::travel(const State &from, const State &to) const
    {
        if (model->positionSize() == 3)
            return std::hypot(from[0] - to[0], from[1] - to[1], from[2] - to[2]);
        double farthest = 0.;
        const std::vector<Shape> &bodies = model->description().bodies;
        for (std::size_t body = 0; body < bodies.size(); ++body)
        {
            const Pose2 a = model->bodyPose(from.data(), body), b = model->bodyPose(to.data(), body);
            const double lever = bodies[body].isCircle() ? bodies[body].centroid().norm() : outerRadiusOf(bodies[body]);
            farthest = std::max(farthest,
                                (a.position - b.position).norm() + lever * std::abs(wrapAngle(a.heading - b.heading)));
        }
        return farthest;
    }

    double Course::travelIn(std::size_t step) const
    {
        return step == 0 ? 0. : travel(steps[step - 1].end, steps[step].end);
    }

    std::size_t Course::endOfLeg(std::size_t step) const
    {
        while (!steps[step].endsAtRest)
            ++step;
        return step;
    }

    std::vector<double> Course::holding(std::size_t step, const State &state) const
    {
        std::vector<double> control = restControl;
        if (!staysAtRest(*model, restControl, state))
            TrajectoryTracker(model, {steps[step].end, steps[step].end}, {restControl}, {period})
                .control(0, state.data(), control.data());
        return control;
    }

    std::vector<Course> coursesOf(const Scenario &fleet, const Trajectory &plan)
    {
        std::vector<Course> courses;
        for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
            courses.emplace_back(fleet, robot, plan.robots[robot]);
        return courses;
    }
}  // namespace ompl_tamp::detail::convoy
