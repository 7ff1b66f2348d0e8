#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/convoy/ArmCourse.h>
#include <ompl_tamp/scenario/convoy/Drivers.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/team/TeamReplay.h>

namespace ompl_tamp
{
    namespace detail::convoy
    {
        namespace
        {
            /** A robot goes for a random time between two stalls: up to its plan's duration, within these seconds. */
            constexpr double SHORTEST_SPELL = 1., LONGEST_SPELL = 20.;

            /** In s. Each step of a stall is kept in the run. */
            constexpr double LONGEST_STALL = 3600.;

            /** In rad/s or m/s. The executor stops an arm dead, so only rounding is left. */
            constexpr double ARM_AT_REST = 1e-9;

            /** How an exact robot of either kind moves. */
            struct Dynamics
            {
                Dynamics(const Scenario &member, const Trajectory &own) : start(own.states[0]), planned(own.duration())
                {
                    if (member.spatial)
                    {
                        restControl.resize(start.size() / 2);
                        gripperTime = member.spatial->arm.gripper.value_or(Gripper()).time;
                        return;
                    }
                    model = member.robot.model();
                    restControl = restControlOf(*model);
                    period = model->description().step;
                }

                State after(State state, const std::vector<double> &control) const
                {
                    if (!model)
                        return armStateAfter(std::move(state), control, period);
                    model->propagate(state.data(), control.data(), period);
                    return state;
                }

                bool isAtRest(const State &state) const
                {
                    if (model)
                        return staysAtRest(*model, restControl, state);
                    return std::all_of(state.end() - static_cast<std::ptrdiff_t>(restControl.size()), state.end(),
                                       [](double speed) { return std::abs(speed) <= ARM_AT_REST; });
                }

                RobotModelPtr model;  ///< null for an arm
                State start;
                std::vector<double> restControl;
                double planned, period{ARM_PERIOD}, gripperTime{0.};  ///< in s
            };

            /** An exact robot that now and then ignores its commands. */
            class StallingRobot
            {
            public:
                StallingRobot(const Dynamics &dynamics, double longestStall, Random random)
                  : dynamics_(dynamics), longestStall_(longestStall), random_(random), untilStall_(drawSpell())
                {
                    log.states = {dynamics.start};
                }

                /** False if it stands only because it is told to. */
                bool obey(const Command &command)
                {
                    if (command.kind == Command::Kind::Reached || command.kind == Command::Kind::Failed)
                        return false;
                    if (command.kind == Command::Kind::Action)
                        pending_ = command;
                    if (untilStall_ <= 0. && isAtRest())
                    {
                        stallLeft_ = random_.uniform(0., longestStall_);
                        untilStall_ = drawSpell();
                    }
                    if (stallLeft_ >= dynamics_.period)
                    {
                        stallLeft_ -= dynamics_.period;
                        stalledSeconds += dynamics_.period;
                        stand();
                        return true;
                    }
                    const bool wasBusy = isBusy();
                    untilStall_ -= dynamics_.period;
                    if (pending_)
                        act();
                    else
                        record(dynamics_.after(log.states.back(), command.control), command.control);
                    gripperLeft_ -= dynamics_.period;
                    return wasBusy || command.reason.empty();
                }

                /** An arm that is about to stall asks to be stopped on its path, as in a protective stop. It says
                   nothing of the stall itself. */
                bool isBusy() const
                {
                    return pending_ || gripperLeft_ > 0. || (untilStall_ <= 0. && !dynamics_.model);
                }

                Trajectory log;
                double stalledSeconds{0.};

            private:
                double drawSpell()
                {
                    if (longestStall_ == 0.)
                        return UNLIMITED;
                    return random_.uniform(0., std::clamp(dynamics_.planned, SHORTEST_SPELL, LONGEST_SPELL));
                }

                bool isAtRest() const
                {
                    return dynamics_.isAtRest(log.states.back());
                }

                void act()
                {
                    const Command command = std::exchange(pending_, std::nullopt).value_or(Command());
                    const bool closes = command.action == FleetExecutor::CLOSE_GRIPPER;
                    if (closes || command.action == FleetExecutor::OPEN_GRIPPER)
                    {
                        log.events.push_back({log.controls.size(), closes, command.args[0]});
                        gripperLeft_ = dynamics_.gripperTime;
                    }
                    else
                        log.actions.push_back({command.action, command.args, log.controls.size()});
                    // A robot that ends with a speed within its goal's tolerance stays where it is.
                    if (isAtRest() || !dynamics_.model)
                        stand();
                }

                void stand()
                {
                    record(log.states.back(), dynamics_.restControl);
                }

                void record(State state, const std::vector<double> &control)
                {
                    log.states.push_back(std::move(state));
                    log.controls.push_back(control);
                    log.durations.push_back(dynamics_.period);
                }

                const Dynamics &dynamics_;
                double longestStall_;
                Random random_;
                double untilStall_, stallLeft_{0.}, gripperLeft_{0.};
                std::optional<Command> pending_;
            };

            /** It ends once each robot has had its turn with none moving or stalling, so a deadlock would be a run that
             * has failed. A robot takes a whole step once in so many `strides`. */
            Run runFleet(FleetExecutor executor, std::vector<StallingRobot> robots, const std::vector<int> &strides,
                         const StopCondition &stop)
            {
                Table states(robots.size());
                const long longest = *std::max_element(strides.begin(), strides.end());
                for (long tick = 0, stillFrom = 0; tick < stillFrom + longest; ++tick)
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
                    for (std::size_t i = 0; i < robots.size(); ++i)
                        if (tick % strides[i] == 0 && robots[i].obey(commands[i]))
                            stillFrom = std::max(stillFrom, tick + strides[i]);
                }
                Run run;
                const std::vector<Command> &last = executor.step(states);
                if (std::all_of(last.begin(), last.end(),
                                [](const Command &command) { return command.kind == Command::Kind::Reached; }))
                    run.outcome = Run::Outcome::Reached;
                else
                    run.reason = last[0].kind == Command::Kind::Failed ? last[0].reason : "no robot can go on";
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
        std::vector<Dynamics> all;
        std::vector<int> strides;
        const double tick = tickOf(scenario);
        for (std::size_t robot = 0; robot < plan.robots.size(); ++robot)
        {
            const Dynamics &dynamics = all.emplace_back(detail::memberOf(scenario, robot), plan.robots[robot]);
            strides.push_back(static_cast<int>(std::lround(dynamics.period / tick)));
        }
        const auto judge = scenario.spatial ? &detail::replayTeam : &detail::replayFleet;
        const auto runOne = [&](std::size_t index, const StopCondition &stop)
        {
            std::vector<StallingRobot> robots;
            robots.reserve(all.size());
            for (const Dynamics &dynamics : all)
                robots.emplace_back(dynamics, longestStall, Random(options.seed).fork(index).fork(robots.size()));
            Run run = runFleet(executor, std::move(robots), strides, stop);
            if (const detail::ReplayVerdict verdict = judge(scenario, run, detail::CONTROLLED_RUN); verdict.fault)
            {
                if (verdict.contact || run.reason.empty())
                    run.reason = *verdict.fault;
                OMPL_INFORM("The run failed: %s", run.reason.c_str());
                run.outcome = verdict.contact ? Run::Outcome::Collided : Run::Outcome::Failed;
                run.survival = verdict.contact ? 0. : 1.;
            }
            return run;
        };
        return detail::collectRuns(options, runOne);
    }
}  // namespace ompl_tamp
