// Task plans under noise: how true their bounds are, what a certificate and a replanning cost, and the memory of it
// all. Parts: calibration, certificates, rollouts, replanning, memory.
#include "Harness.h"

#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/execution/TaskRollouts.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    Scenario demo(const std::string &name)
    {
        return Scenario::load(sourceFile("demos/scenarios/" + name + "/scenario.yaml"));
    }

    Scenario withNoise(Scenario scenario, double noise, double minSuccess)
    {
        scenario.robot.parameters["noise"] = noise;
        scenario.robot.dynobench = false;
        scenario.minSuccess = minSuccess;
        return scenario;
    }

    Result planOnOneThread(const Scenario &scenario, unsigned seed)
    {
        return Problem::create(scenario, {"", seed, 1, false, {}, "", "", {}})->solve(afterCpuSeconds(10.));
    }

    struct Task
    {
        std::string name;
        Scenario scenario;
        unsigned plans, runs;
    };

    void measureCalibration(const Harness &harness)
    {
        const std::vector<Task> tasks{
            {"noisy_sort", demo("noisy_sort"), 50, 2000},
            {"noisy_sort at noise 0.08", withNoise(demo("noisy_sort"), 0.08, 0.7), 50, 2000},
            {"noisy_gates at noise 0.12", withNoise(demo("noisy_gates"), 0.12, 0.8), 50, 2000},
            {"blocker, a car at noise 0.005", withNoise(demo("blocker"), 0.005, 0.8), 50, 1000},
            {"cart, C3 at noise 0.1", withNoise(demo("cart"), 0.1, 0.9), 10, 500}};
        std::vector<Row> rows{
            {"task", "min_success", "solved", "bound too high", "mean bound", "mean truth", "runs for each truth"}};
        for (const auto &[name, scenario, plans, runs] : tasks)
        {
            const unsigned count = harness.quick ? 2 : plans;
            double solved = 0., wrong = 0., bounds = 0., truths = 0.;
            for (unsigned seed = 1; seed <= count; ++seed)
                if (const Result plan = planOnOneThread(scenario, seed); plan.successProbability)
                {
                    const double truth = simulate(scenario, plan, {runs, seed + 1000, 0, {}, {}, 0}).success();
                    ++solved;
                    wrong += *plan.successProbability > truth ? 1. : 0.;
                    bounds += *plan.successProbability;
                    truths += truth;
                }
            rows.push_back({name, figure(scenario.minSuccess), figure(solved) + " of " + std::to_string(count),
                            figure(wrong), figure(bounds / solved), figure(truths / solved), std::to_string(runs)});
        }
        harness.table("execution_calibration", rows);
    }

    void measureCertificates(const Harness &harness)
    {
        std::vector<Row> rows{
            {"task", "actions", "solved", "median (ms)", "slowest (ms)", "without noise (ms)", "ratio"}};
        for (const char *name : {"noisy_gates", "noisy_sort", "noisy_shuffle"})
        {
            const Scenario noisy = demo(name), calm = withNoise(noisy, 0., 0.);
            Trials trials;
            std::vector<double> plain;
            for (unsigned seed = 1; seed <= (harness.quick ? 2 : 11); ++seed)
            {
                const double began = cpuSeconds();
                const Result plan = planOnOneThread(noisy, seed);
                trials.times.push_back(cpuSeconds() - began);
                planOnOneThread(calm, seed);
                plain.push_back(cpuSeconds() - began - trials.times.back());
                if (plan.status != Result::Status::Solved)
                    continue;
                trials.durations.push_back(plan.duration());
                trials.actions.push_back(static_cast<double>(plan.actions.size()));
            }
            rows.push_back({name, figure(median(trials.actions)), trials.solved(), trials.milliseconds(),
                            figure(1e3 * *std::max_element(trials.times.begin(), trials.times.end())),
                            figure(1e3 * median(plain)), figure(median(trials.times) / median(plain))});
        }
        harness.table("execution_certificates", rows);
    }

    void measureRollouts(const Harness &harness)
    {
        std::vector<Row> rows{{"task", "steps", "by the executor (µs)", "in blocks (µs)", "ratio",
                               "success by the executor", "in blocks"}};
        const std::vector<std::pair<std::string, Scenario>> tasks{
            {"noisy_gates at noise 0.15", withNoise(demo("noisy_gates"), 0.15, 0.5)},
            {"noisy_sort at noise 0.08", withNoise(demo("noisy_sort"), 0.08, 0.5)},
            {"blocker, a car at noise 0.01", withNoise(demo("blocker"), 0.01, 0.5)},
            {"trailer at noise 0.05", withNoise(demo("trailer"), 0.05, 0.5)}};
        const std::size_t runs = harness.quick ? 320 : 9600;
        for (const auto &[name, scenario] : tasks)
        {
            const Result plan = planOnOneThread(scenario, 1);
            if (plan.status != Result::Status::Solved)
                continue;
            const auto measure = [&](const detail::SuccessTest::Sampler &sampler)
            {
                const double began = cpuSeconds();
                double sum = 0.;
                for (std::size_t first = 0; first < runs; first += sampler.blockSize)
                    for (const double chance : sampler.run(Random(first), sampler.blockSize, {}))
                        sum += chance;
                return std::pair(1e6 * (cpuSeconds() - began) / static_cast<double>(runs),
                                 sum / static_cast<double>(runs));
            };
            const auto scalar = measure(detail::scalarRolloutsOfTask(scenario, plan, {})),
                       blocks = measure(detail::rolloutsOfTask(scenario, plan, {}));
            rows.push_back({name, std::to_string(plan.controls.size()), figure(scalar.first), figure(blocks.first),
                            figure(scalar.first / blocks.first), figure(scalar.second), figure(blocks.second)});
        }
        harness.table("execution_rollouts", rows);
    }

    /** Reports a post on the plan's way, a second or two ahead, and times the step that follows. */
    std::optional<double> timeAReplanning(const Scenario &scenario, const Result &plan, double share,
                                          std::vector<double> &steps)
    {
        const RobotModelPtr model = scenario.robot.model();
        const auto at = static_cast<std::size_t>(share * static_cast<double>(plan.controls.size()));
        const auto positionAt = [&](std::size_t i) { return Vec2{plan.states[i][0], plan.states[i][1]}; };
        std::size_t ahead = at;
        while (ahead + 1 < plan.states.size() && (positionAt(ahead) - positionAt(at)).norm() < 1.5)
            ++ahead;
        const Shape post = Shape::circle(positionAt(ahead), 0.1);
        const auto isClear = [&](const Region &region) { return region.shape.distance(post) > 0.; };
        if (ahead + 1 == plan.states.size() ||
            !std::all_of(scenario.world.regions.begin(), scenario.world.regions.end(), isClear))
            return std::nullopt;

        PlanExecutor executor(scenario, plan, {1, 1.});
        Observation observation{scenario.robot.start};
        double began = cpuSeconds();
        for (std::size_t done = 0; done < at;)
        {
            const Command &command = executor.step(observation);
            if (command.kind == Command::Kind::Reached || command.kind == Command::Kind::Failed)
                return std::nullopt;
            if (command.kind == Command::Kind::Control)
            {
                model->propagate(observation.state.data(), command.control.data(), command.duration);
                ++done;
            }
        }
        steps.push_back((cpuSeconds() - began) / static_cast<double>(at));
        observation.obstacles = {post};
        began = cpuSeconds();
        const Command &command = executor.step(observation);
        if (command.replanned.empty())
            return std::nullopt;
        return command.kind == Command::Kind::Failed ? UNLIMITED : cpuSeconds() - began;
    }

    void measureReplanning(const Harness &harness)
    {
        std::vector<Row> rows{
            {"task", "new plans", "median (ms)", "90th percentile (ms)", "first plan (ms)", "another step (µs)"}};
        for (const char *name : {"surprise", "sort", "docks", "noisy_gates", "noisy_sort"})
        {
            const Scenario scenario = demo(name);
            std::vector<double> times, firsts, steps;
            for (unsigned seed = 1; seed <= (harness.quick ? 1 : 7); ++seed)
            {
                const double began = cpuSeconds();
                const Result plan = planOnOneThread(scenario, seed);
                firsts.push_back(cpuSeconds() - began);
                for (int tenth = 1; tenth < 10 && plan.status == Result::Status::Solved; ++tenth)
                    if (const auto time = timeAReplanning(scenario, plan, 0.1 * tenth, steps))
                        times.push_back(*time);
            }
            std::sort(times.begin(), times.end());
            const double late = times.empty() ? UNLIMITED : times[times.size() * 9 / 10];
            rows.push_back({name,
                            std::to_string(std::lower_bound(times.begin(), times.end(), UNLIMITED) - times.begin()) +
                                " of " + std::to_string(times.size()),
                            figure(1e3 * median(times)), std::isinf(late) ? "none found" : figure(1e3 * late),
                            figure(1e3 * median(firsts)), figure(1e6 * median(steps))});
        }
        harness.table("execution_replanning", rows);
    }

    void measureMemory(const Harness &harness)
    {
        Scenario hall = demo("two_routes");
        hall.world = {{{0., 0.}, {100., 100.}}, {{Shape::box({50., 45.}, {2., 90.})}}};
        hall.robot.goal = {98., 2.};
        const Result plan = planOnOneThread(hall, 1);
        const unsigned runs = harness.quick ? 20 : 400;
        simulate(hall, plan, {runs, 1, 0, {}, {}, 0});
        const double streamed = peakMegabytes();
        simulate(hall, plan, {runs, 1, 0, {}});
        harness.table("execution_memory", {{"runs across a 100 m hall", "peak so far, with the runs streamed (MB)",
                                            "with all of them kept (MB)"},
                                           {std::to_string(runs), figure(streamed), figure(peakMegabytes())}});
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv,
                    {{"calibration", &measureCalibration},
                     {"certificates", &measureCertificates},
                     {"rollouts", &measureRollouts},
                     {"replanning", &measureReplanning},
                     {"memory", &measureMemory}});
}
