#include <ompl_tamp/scenario/execution/Reference.h>

#include <ompl_tamp/robots/detail/LinearDrive.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/replay/TaskTrace.h>

#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A robot is off its course this far from it, and further by so many of the deviations that its pose gains in
            a second. Feedback recovers from what noise does, so that is no cause to plan again. */
        constexpr double OFF_COURSE = 1., OFF_COURSE_DEVIATIONS = 4.;

        double offCourseFor(const RobotModel &model, const PoseNoise &noise)
        {
            const std::vector<StatePart> &parts = model.description().state;
            return OFF_COURSE + (noise.position > 0. ? OFF_COURSE_DEVIATIONS * (parts[0].weight * noise.position +
                                                                                parts[1].weight * noise.heading)
                                                     : 0.);
        }

        /** A noisy robot backs away from a release for this many steps, in the first by this many of a step's
         * deviations. */
        constexpr std::size_t RETREAT_STEPS = 3;
        constexpr double RETREAT_DEVIATIONS = 3.;

        /** The tracker keeps several matrices for each step. */
        constexpr double MOST_REFERENCE_STEPS = 1e6;

        Trajectory subdivided(const Scenario &scenario, const RobotModel &model, const Trajectory &plan)
        {
            checkOutline(scenario, plan, CONTROLLED_PLAN);
            const double period = model.description().step;
            if (!(plan.duration() / period < MOST_REFERENCE_STEPS) ||
                std::any_of(plan.durations.begin(), plan.durations.end(), [](double time) { return time < 0.; }))
                throw Fault("it is too long, or has a negative duration");

            const auto hasActionAt = [&](std::size_t i)
            {
                return std::any_of(plan.actions.begin(), plan.actions.end(),
                                   [i](const Trajectory::Action &action) { return action.at == i; });
            };
            Trajectory steps;
            std::vector<std::size_t> firsts;
            for (std::size_t i = 0; i < plan.states.size(); ++i)
            {
                firsts.push_back(steps.states.size());
                model.normalize(steps.states.emplace_back(plan.states[i]).data());
                if (i == plan.controls.size())
                    break;
                // A plan stands still for a step after an action, in which noise could only do harm.
                if (noiseOf(scenario) > 0. && hasActionAt(i) && !hasActionAt(i + 1) &&
                    plan.states[i] == plan.states[i + 1])
                {
                    steps.states.pop_back();
                    continue;
                }
                const int parts = std::max(1, static_cast<int>(std::ceil(plan.durations[i] / period - 1e-4)));
                steps.controls.insert(steps.controls.end(), parts, plan.controls[i]);
                steps.durations.insert(steps.durations.end(), parts, plan.durations[i] / parts);
                for (int part = 1; part < parts; ++part)
                {
                    std::vector<double> state = steps.states.back();
                    model.propagate(state.data(), plan.controls[i].data(), steps.durations.back());
                    steps.states.push_back(std::move(state));
                }
            }
            for (const Trajectory::Action &action : plan.actions)
            {
                if (action.at >= firsts.size() ||
                    (!steps.actions.empty() && firsts[action.at] < steps.actions.back().at))
                    throw Fault("its actions are out of order, or past the last state");
                steps.actions.push_back({action.name, action.args, firsts[action.at]});
            }
            return steps;
        }

        /** Confines the controls of step `k` that drive the robot, so that it has at least `speed` in that gear. */
        void keepAtLeast(Reference &reference, std::size_t k, double speed)
        {
            const std::vector<double> &control = reference.steps.controls[k], &forward = reference.axis.forward;
            const double planned = reference.axis.speedOf(control);
            for (std::size_t i = 0; i < control.size(); ++i)
            {
                const double bound = control[i] - planned * forward[i] + speed * forward[i];
                if (speed * forward[i] > 0.)
                    reference.tracker.confine(k, static_cast<Eigen::Index>(i), bound, UNLIMITED);
                else if (speed * forward[i] < 0.)
                    reference.tracker.confine(k, static_cast<Eigen::Index>(i), -UNLIMITED, bound);
            }
        }

        /** A robot lets go of an object within a few centimetres of it, where feedback must not take it forward again,
            and one step's noise could close the gap. So it backs away at least as fast as was planned, and a
            first-order robot faster at first. */
        void backAwayFromReleases(Reference &reference, double drift)
        {
            const Trajectory &steps = reference.steps;
            const DriveAxis &axis = reference.axis;
            for (std::size_t i = 0; drift > 0. && i < reference.actions.size(); ++i)
            {
                const std::size_t first = reference.actions[i].action.at;
                const std::size_t stop =
                    i + 1 < reference.actions.size() ? reference.actions[i + 1].action.at : steps.controls.size();
                for (std::size_t k = first;
                     reference.actions[i].release >= 0 && k < std::min(first + RETREAT_STEPS, stop); ++k)
                {
                    const double planned = axis.speedOf(steps.controls[k]);
                    const bool faster = k == first && reference.model->stateSize() == 3;
                    const double least = std::max(
                        std::abs(planned), faster ? RETREAT_DEVIATIONS * drift / std::sqrt(steps.durations[k]) : 0.);
                    if (planned * axis.speedOf(steps.controls[first]) > 0.)
                        keepAtLeast(reference, k, std::copysign(least, planned));
                }
            }
        }

        std::vector<BoundAction> bindActions(const Scenario &scenario, const SceneModel &scene,
                                             const std::vector<Trajectory::Action> &actions)
        {
            std::vector<BoundAction> bound;
            bound.reserve(actions.size());
            TaskTrace trace(scenario);
            for (const Trajectory::Action &action : actions)
            {
                bound.push_back(bindAction(scene, action, scenario.grounded->findAction({action.name, action.args}),
                                           trace.advance(action)));
                bound.back().model = ownModelOf(scenario, action.name);
            }
            return bound;
        }
    }  // namespace

    DriveAxis::DriveAxis(const RobotModel &model, const Box2 &area) : speeds(model.description().controls.size())
    {
        if (const std::optional<LinearDrive> drive = findLinearDrive(model, area))
        {
            std::copy(drive->jacobian.row(0).begin(), drive->jacobian.row(0).end(), speeds.begin());
            forward.assign(drive->forward.begin(), drive->forward.end());
            return;
        }
        if (!speeds.empty())
            speeds[0] = 1.;
        forward = speeds;
    }

    double DriveAxis::speedOf(const std::vector<double> &control) const
    {
        return std::inner_product(speeds.begin(), speeds.end(), control.begin(), 0.);
    }

    Reference::Reference(const Scenario &scenario, const SceneModel &scene, const Trajectory &plan)
    try : model(scene.robots[0]->dynamics), axis(*model, scenario.world.bounds),
        steps(subdivided(scenario, *model, plan)), actions(bindActions(scenario, scene, steps.actions)),
        tracker(model, steps.states, steps.controls, steps.durations),
        offCourse(offCourseFor(*model, poseNoiseOf(scenario)))
    {
        const LoopModelPtr loop = loopModelOf(scenario);
        guarded = withGuardedGoal(scenario.robot, loop.get());
        if (loop)
            uncertainty = loop->uncertainty();
        backAwayFromReleases(*this, std::max(poseNoiseOf(scenario).position, uncertainty.position));
    }
    catch (const Fault &fault)
    {
        throw Error(std::string("the plan does not fit the scenario: ") + fault.what());
    }

    Trajectory Reference::predict(std::size_t first, std::size_t firstAction, std::vector<double> state) const
    {
        Trajectory ahead;
        ahead.states.push_back(state);
        for (std::size_t k = first; k < steps.controls.size(); ++k)
        {
            std::vector<double> &control = ahead.controls.emplace_back(steps.controls[k]);
            tracker.control(k, state.data(), control.data());
            model->propagate(state.data(), control.data(), ahead.durations.emplace_back(steps.durations[k]));
            ahead.states.push_back(state);
        }
        for (std::size_t i = firstAction; i < steps.actions.size(); ++i)
            ahead.actions.emplace_back(steps.actions[i]).at -= first;
        return ahead;
    }
}  // namespace ompl_tamp::detail
