#include <ompl_tamp/scenario/FleetExecutor.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/scenario/convoy/PassingOrder.h>

namespace ompl_tamp
{
    using detail::convoy::Course;

    namespace
    {
        void requireSoundReport(const std::vector<Course> &courses, const Table &states,
                                const std::vector<std::size_t> &busy)
        {
            if (states.size() != courses.size())
                throw std::invalid_argument("there must be a state for each of the " + std::to_string(courses.size()) +
                                            " robots");
            for (std::size_t robot = 0; robot < courses.size(); ++robot)
                if (const std::size_t size = courses[robot].model->stateSize();
                    states[robot].size() != size || !std::all_of(states[robot].begin(), states[robot].end(),
                                                                 [](double value) { return std::isfinite(value); }))
                    throw std::invalid_argument("the state of " + courses[robot].label + " must have " +
                                                std::to_string(size) + " finite values");
            for (const std::size_t robot : busy)
                if (robot >= courses.size())
                    throw std::invalid_argument("no robot has the index " + std::to_string(robot));
        }

        /** Whether a robot is farther than `tolerance` from the way between the ends of two neighbouring steps. */
        bool hasStrayed(const Course &course, std::size_t done, std::size_t begun, const std::vector<double> &state,
                        double tolerance)
        {
            constexpr int PARTS = 4;
            std::vector<double> between = state;
            for (int part = PARTS; part >= 0; --part)
            {
                course.model->interpolate(course.steps[done].end.data(), course.steps[begun].end.data(),
                                          1. * part / PARTS, between.data());
                if (course.travel(between, state) <= tolerance)
                    return false;
            }
            return true;
        }

        /** Within the tolerance too, since other robots may take the rest of the step to be free. */
        bool isAtEndOf(const Course &course, std::size_t step, const std::vector<double> &state, double tolerance)
        {
            const auto distanceTo = [&](std::size_t other)
            { return course.model->distance(state.data(), course.steps[other].end.data()); };
            return distanceTo(step) <= distanceTo(step - 1) &&
                   course.travel(state, course.steps[step].end) <= tolerance;
        }
    }  // namespace

    FleetExecutor::FleetExecutor(const Scenario &scenario, const Result &plan, double tolerance) : tolerance_(tolerance)
    {
        detail::requirePositive("the tolerance", tolerance);
        if (!scenario.fleet)
            scenario.refuse("scenario.robots", "FleetExecutor and stalls are for a scenario with several robots");
        if (scenario.spatial)
            scenario.refuse(
                "scenario.robots",
                "a plan for several arms has no executor: play the trajectories of its 'robots' on one clock");
        if (const std::optional<std::string> fault = findFault(scenario, plan))
            throw Error("the result holds no plan to execute: " + *fault);
        courses_ = std::make_shared<std::vector<Course>>(detail::convoy::orderedCourses(scenario, plan, tolerance));
        done_.resize(courses_->size());
        begun_.resize(courses_->size());
        commands_.resize(courses_->size());
    }

    const std::vector<Command> &FleetExecutor::step(const Table &states, const std::vector<std::size_t> &busy)
    {
        requireSoundReport(*courses_, states, busy);
        if (commands_[0].kind == Command::Kind::Failed)
            return commands_;
        const auto isBusy = [&](std::size_t robot) { return std::find(busy.begin(), busy.end(), robot) != busy.end(); };
        for (std::size_t robot = 0; robot < states.size(); ++robot)
        {
            const Course &course = (*courses_)[robot];
            const std::size_t step = begun_[robot];
            if (hasStrayed(course, done_[robot], step, states[robot], tolerance_))
            {
                Command failed{Command::Kind::Failed};
                failed.reason = course.label + " has strayed from its path by more than the tolerance";
                commands_.assign(states.size(), failed);
                return commands_;
            }
            if (step > done_[robot] &&
                (course.steps[step].action ? !isBusy(robot) : isAtEndOf(course, step, states[robot], tolerance_)))
                done_[robot] = step;
        }
        for (std::size_t robot = 0; robot < states.size(); ++robot)
            commands_[robot] = commandFor(robot, states[robot], isBusy(robot));
        return commands_;
    }

    Command FleetExecutor::commandFor(std::size_t robot, const std::vector<double> &state, bool isBusy)
    {
        const Course &course = (*courses_)[robot];
        const std::size_t next = done_[robot] + 1;
        if (next == course.steps.size())
            return {Command::Kind::Reached};
        const auto wait = [&](const std::string &reason)
        {
            Command command{Command::Kind::Control, course.holding(done_[robot], state), course.period};
            command.reason = reason;
            return command;
        };
        const detail::convoy::Step &step = course.steps[next];
        if (isBusy && course.steps[done_[robot]].endsAtRest)
            return wait("it is busy");
        for (const detail::convoy::Place need : step.needs)
            if (done_[need.robot] < need.step)
                return wait("it waits for " + (*courses_)[need.robot].label);
        begun_[robot] = next;
        if (step.action)
            return {Command::Kind::Action, {}, 0., step.action->name, step.action->args};
        Command command{Command::Kind::Control, step.control, course.period};
        course.tracker.control(next, state.data(), command.control.data());
        return command;
    }
}  // namespace ompl_tamp
