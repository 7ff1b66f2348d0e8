#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/convoy/Course.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>

namespace ompl_tamp
{
    namespace detail::convoy
    {
        namespace
        {
            /** A robot goes for a random time between two stalls: up to this many seconds, or its plan's duration. */
            constexpr double LONGEST_SPELL = 20.;

            /** In s. Each step of a stall is kept in the run. */
            constexpr double LONGEST_STALL = 3600.;

            /** An exact robot that now and then ignores its commands. */
            class StallingRobot
            {
            public:
                StallingRobot(const Course &course, double longestStall, Random random)
                  : course_(course), longestStall_(longestStall), random_(random), untilStall_(drawSpell())
                {
                    log.states = {course.steps[0].end};
                }

                /** False if it stands only because it is told to. */
                bool obey(const Command &command)
                {
                    if (command.kind == Command::Kind::Reached || command.kind == Command::Kind::Failed)
                        return false;
                    if (command.kind == Command::Kind::Action)
                        pending_ = Trajectory::Action{command.action, command.args};
                    if (untilStall_ <= 0. && course_.isAtRest(log.states.back()))
                    {
                        stallLeft_ = random_.uniform(0., longestStall_);
                        untilStall_ = drawSpell();
                    }
                    if (stallLeft_ >= course_.period)
                    {
                        stallLeft_ -= course_.period;
                        stalledSeconds += course_.period;
                        move(course_.restControl);
                        return true;
                    }
                    untilStall_ -= course_.period;
                    if (!pending_)
                    {
                        move(command.control);
                        return command.reason.empty();
                    }
                    pending_->at = log.controls.size();
                    log.actions.push_back(std::move(*pending_));
                    pending_.reset();
                    // A robot that ends with a speed within its goal's tolerance stays where it is.
                    if (course_.isAtRest(log.states.back()))
                        move(course_.restControl);
                    return true;
                }

                bool isBusy() const
                {
                    return pending_.has_value();
                }

                Trajectory log;
                double stalledSeconds{0.};

            private:
                double drawSpell()
                {
                    return random_.uniform(
                        0., std::min(LONGEST_SPELL, course_.period * static_cast<double>(course_.steps.size())));
                }

                void move(const std::vector<double> &control)
                {
                    State state = log.states.back();
                    course_.model->propagate(state.data(), control.data(), course_.period);
                    log.states.push_back(std::move(state));
                    log.controls.push_back(control);
                    log.durations.push_back(course_.period);
                }

                const Course &course_;
                double longestStall_;
                Random random_;
                double untilStall_, stallLeft_{0.};
                std::optional<Trajectory::Action> pending_;
            };

            /** It ends once no robot moves or stalls, so a deadlock would be a run that has failed. */
            Run runFleet(FleetExecutor executor, std::vector<StallingRobot> robots, const StopCondition &stop)
            {
                Table states(robots.size());
                for (bool goesOn = true; goesOn;)
                {
                    if (stop && stop())
                        throw Stopped("stopped during a run");
                    std::vector<std::size_t> busy;
                    for (std::size_t i = 0; i < robots.size(); ++i)
                    {
                        states[i] = robots[i].log.states.back();
                        if (robots[i].isBusy())
                            busy.push_back(i);
                    }
                    const std::vector<Command> &commands = executor.step(states, busy);
                    goesOn = false;
                    for (std::size_t i = 0; i < robots.size(); ++i)
                        goesOn = robots[i].obey(commands[i]) || goesOn;
                }
                Run run;
                const std::vector<Command> &last = executor.step(states);
                if (std::all_of(last.begin(), last.end(),
                                [](const Command &command) { return command.kind == Command::Kind::Reached; }))
                    run.outcome = Run::Outcome::Reached;
                for (StallingRobot &robot : robots)
                {
                    run.robots.push_back(std::move(robot.log));
                    run.figures["stalled_seconds"] += robot.stalledSeconds;
                }
                return run;
            }
        }  // namespace
    }      // namespace detail::convoy

    Simulation simulateStalls(const Scenario &scenario, const Result &plan, double longestStall,
                              const SimulationOptions &options)
    {
        using namespace detail::convoy;
        detail::requireThat(longestStall >= 0. && longestStall <= LONGEST_STALL, "the longest stall", longestStall,
                            "from 0 to 3600 s");
        const FleetExecutor executor(scenario, plan);
        const std::vector<Course> courses = coursesOf(scenario, plan);
        const auto runOne = [&](std::size_t index, const StopCondition &stop)
        {
            std::vector<StallingRobot> robots;
            robots.reserve(courses.size());
            for (const Course &course : courses)
                robots.emplace_back(course, longestStall, Random(options.seed).fork(index).fork(robots.size()));
            Run run = runFleet(executor, std::move(robots), stop);
            if (const detail::ReplayVerdict verdict = detail::replayFleet(scenario, run, detail::CONTROLLED_RUN);
                verdict.fault)
            {
                OMPL_INFORM("The run failed: %s", verdict.fault->c_str());
                run.outcome = verdict.contact ? Run::Outcome::Collided : Run::Outcome::Failed;
                run.survival = verdict.contact ? 0. : 1.;
            }
            return run;
        };
        return detail::collectRuns(options, runOne);
    }
}  // namespace ompl_tamp
