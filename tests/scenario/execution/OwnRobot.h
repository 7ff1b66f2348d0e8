#pragma once

#include <tests/support/Support.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/execution/detail/SuccessTest.h>
#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp::test
{
    inline Scenario demoScenario(const std::string &name)
    {
        return Scenario::load(sourcePath("demos/scenarios/" + name + "/scenario.yaml"));
    }

    /** `text` may name the files of the demo `surprise`. */
    inline Scenario scenarioOf(const std::string &text)
    {
        return Scenario::parse(text, sourcePath("demos/scenarios/surprise/test.yaml"));
    }

    inline ProblemOptions onThreads(unsigned threads, std::vector<std::pair<std::string, std::string>> parameters = {})
    {
        return {"", 1, threads, false, std::move(parameters), "", "", {}};
    }

    /** The budget is in polls of the termination condition, so that it does not depend on the machine. */
    inline Result planOf(const Scenario &scenario, const ProblemOptions &options = {}, unsigned polls = 2000000)
    {
        ompl::msg::setLogLevel(ompl::msg::LOG_NONE);
        return Problem::create(scenario, options)
            ->solve(ompl::base::PlannerTerminationCondition([&polls] { return polls == 0 || --polls == 0; }));
    }

    inline double meanOf(const detail::SuccessTest::Sampler &sampler, std::size_t runs)
    {
        double sum = 0.;
        for (std::size_t first = 0; first < runs; first += sampler.blockSize)
            for (const double chance : sampler.run(Random(first), std::min(sampler.blockSize, runs - first), {}))
                sum += chance;
        return sum / static_cast<double>(runs);
    }

    /** A robot of the user's, which shares no code with the simulator. */
    struct OwnRobot
    {
        explicit OwnRobot(const Scenario &scenario)
          : model(scenario.spatial ? nullptr : scenario.robot.model()), now{scenario.robot.start}
        {
            if (!model)
                now.state.resize(2 * now.state.size());
            log.states.push_back(now.state);
        }

        void hold(const std::vector<double> &control, double duration)
        {
            std::vector<double> &state = now.state;
            if (control.size() == state.size())  // a path's controls are the state's velocity
                std::transform(state.begin(), state.end(), control.begin(), state.begin(),
                               [&](double value, double rate) { return value + duration * rate; });
            else if (model)
                model->propagate(state.data(), control.data(), duration);
            for (std::size_t k = 0, count = control.size(); !model && 2 * count == state.size() && k < count; ++k)
            {
                state[k] += duration * (state[count + k] + 0.5 * duration * control[k]);
                state[count + k] += duration * control[k];
            }
            now = {state};
            log.states.push_back(state);
            log.controls.push_back(control);
            log.durations.push_back(duration);
            if (afterStep)
                afterStep();
        }

        void perform(const std::string &action, const std::vector<std::string> &args)
        {
            now = {now.state};
            log.actions.push_back({action, args, log.controls.size()});
            if (afterAction)
                afterAction();
        }

        const Observation &observe() const
        {
            return now;
        }

        /** Returns the last command, which is a control if the executor never ends the run. */
        Command run(const Scenario &scenario, const Result &plan, const PlanExecutorSettings &settings = {})
        {
            constexpr std::size_t mostControls = 20000;
            PlanExecutor executor(scenario, plan, settings);
            for (Random random(1); log.controls.size() < mostControls;)
            {
                Observation measured = now;
                for (std::size_t i = 0; i < errors.size(); ++i)
                    measured.state[i] += errors[i] * random.gaussian();
                const Command &command = executor.step(measured);
                causes.insert(causes.end(), command.replanned.begin(), command.replanned.end());
                if (command.kind == Command::Kind::Control)
                    hold(actuate ? actuate(command.control) : command.control, command.duration);
                else if (command.kind == Command::Kind::Action)
                {
                    if (const auto &target = command.target; target && command.action == "jump")
                        now.state = {target->position.x, target->position.y, target->heading};
                    perform(command.action, command.args);
                }
                else
                    return command;
            }
            return {};
        }

        std::vector<std::string> actionNames() const
        {
            std::vector<std::string> names;
            names.reserve(log.actions.size());
            for (const Trajectory::Action &action : log.actions)
                names.push_back(action.name);
            return names;
        }

        RobotModelPtr model;  ///< null for an arm
        Observation now;
        std::vector<double> errors;  ///< the deviation with which run() measures each value of the state
        std::function<std::vector<double>(std::vector<double>)> actuate;  ///< what run() really makes of a control
        std::function<void()> afterStep, afterAction;
        ompl_tamp::Run log;
        std::vector<std::string> causes;
    };
}  // namespace ompl_tamp::test
