// The symbolic layer in one process: queries such as SMAP asks, growth with size, refusal, and the delay of a stop.

#include <benchmarks/Harness.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <tests/symbolic/Tasks.h>

#include <malloc.h>

namespace
{
    using namespace ompl_tamp;
    using namespace ompl_tamp::benchmark;
    using namespace ompl_tamp::symbolic;

    double cpuMilliseconds()
    {
        return 1e3 * cpuSeconds();
    }

    double timeOf(const std::function<void()> &work)
    {
        const double start = cpuMilliseconds();
        work();
        return cpuMilliseconds() - start;
    }

    double heapMegabytes()
    {
        const struct mallinfo2 heap = mallinfo2();
        return static_cast<double>(heap.uordblks + heap.hblkhd) / (1 << 20);
    }

    std::vector<Row> rows{{"measure (CPU time)", "value"}};

    void report(const std::string &measure, double value)
    {
        rows.push_back({measure, figure(value)});
    }

    void measureQueries(const std::string &name, const std::vector<test::Pddl> &family, Effort effort)
    {
        std::vector<double> first, again, lengths;
        for (const test::Pddl &pddl : family)
        {
            const TaskPtr task = pddl.parse();
            BuiltinSolver solver;
            const auto solve = [&] {
                lengths.push_back(solver.solve(task, {task->initialState(), {}, {}, effort}).plan.size());
            };
            first.push_back(timeOf(solve));
            if (effort != Effort::Optimal)
                again.push_back(timeOf(solve));
        }
        report(name + ": median actions", median(lengths));
        report(name + ": most actions", *std::max_element(lengths.begin(), lengths.end()));
        report(name + ": first query, median (ms)", median(first));
        if (!again.empty())
            report(name + ": later query, median (ms)", median(again));
    }

    void measureGrowth(const std::string &name, const test::Pddl &pddl)
    {
        TaskPtr task;
        const double before = heapMegabytes();
        report(name + ": read and ground (ms)", timeOf([&] { task = pddl.parse(); }));
        report(name + ": memory (MB)", heapMegabytes() - before);
    }

    /** The longest that a stop would have waited at any moment of `work`, which is stopped after `limit`. */
    void measureStop(const std::string &name, double limit, const std::function<void(const StopCondition &)> &work)
    {
        const double start = cpuMilliseconds();
        double last = start, longest = 0., previous = 0.;
        work(
            [&]
            {
                const double now = cpuMilliseconds();
                previous = now - last;
                longest = std::max(longest, previous);
                last = now;
                return now - start > limit;
            });
        report("longest delay of a stop, " + name + " (ms)", std::max(longest, previous + cpuMilliseconds() - last));
    }
}  // namespace

int main(int argc, char **argv)
try
{
    const Harness harness(argc, argv);
    std::vector<test::Pddl> puzzles(harness.quick ? 5 : 31);
    for (std::size_t seed = 0; seed < puzzles.size(); ++seed)
        puzzles[seed] = test::slidingTask(3, 3, Random(seed));
    measureQueries("8-puzzle, Short", puzzles, Effort::Short);
    measureQueries("8-puzzle, Optimal", puzzles, Effort::Optimal);
    measureQueries("sort 30, Short", std::vector(9, test::sortingTask(30)), Effort::Short);
    measureQueries("sort 3, Short", std::vector(9, test::sortingTask(3)), Effort::Short);

    measureGrowth("corridor of 10,000", test::corridorTask(10'000));
    measureGrowth("corridor of 100,000", test::corridorTask(100'000));
    measureGrowth("sort 100 (20,200 actions)", test::sortingTask(100));
    measureGrowth("sort 317 (201,612 actions)", test::sortingTask(317));

    const double limit = harness.quick ? 300. : 3000.;
    const test::Pddl corridor = test::corridorTask(100'000);
    measureStop("reading and grounding the long corridor", INFINITY,
                [&](const StopCondition &stop) { corridor.parse(stop); });
    const auto refuse = [](const StopCondition &stop)
    {
        try
        {
            test::explosiveTask().parse(stop);
        }
        catch (const FileError &)
        {
            return;
        }
        throw Error("a task beyond the limits was not refused");
    };
    report("refusing 10^12 actions (ms)", timeOf([&] { measureStop("grounding to the limit", INFINITY, refuse); }));
    const TaskPtr hopeless = test::slidingTask(4, 4, Random(), false).parse();
    for (const Effort effort : {Effort::Short, Effort::Optimal})
        measureStop(effort == Effort::Short ? "Short search" : "Optimal search", limit,
                    [&](const StopCondition &stop) {
                        BuiltinSolver().solve(hopeless, {hopeless->initialState(), {}, {}, effort, stop});
                    });

    harness.table("symbolic", rows);
    return 0;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
