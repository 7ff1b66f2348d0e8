// The built-in solver against Fast Downward's lama-first on competition tasks, both as whole processes.
// Tasks are read from $OMPL_TAMP_TEST_DATA/ipc/DOMAIN/, and fast-downward.py is looked for on PATH.

#include <benchmarks/Harness.h>
#include <ompl_tamp/symbolic/Plan.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iostream>
#include <map>
#include <set>

namespace
{
    namespace fs = std::filesystem;
    using namespace ompl_tamp;
    using detail::formatNumber;

    struct Run
    {
        double seconds{INFINITY};
        std::size_t actions{0};
    };

    /** The quickest of a few runs. The plan is validated; only `unsolvableStatuses` excuse its absence. */
    Run measure(const std::vector<std::string> &words, const symbolic::Task &task,
                const std::set<int> &unsolvableStatuses, int repeats)
    {
        Run run;
        for (int i = 0; i < repeats; ++i)
        {
            const symbolic::detail::PrivateFolder folder;
            const auto start = std::chrono::steady_clock::now();
            const symbolic::detail::Ending ending = symbolic::detail::runProcess(words, folder.path(), {});
            run.seconds =
                std::min(run.seconds, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
            if (unsolvableStatuses.count(ending.status) > 0 &&
                (ending.output.find("no plan, unsolvable") != std::string::npos ||
                 ending.output.find("Completely explored") != std::string::npos))
                continue;
            if (ending.status != 0)
                throw Error(words[0] + " failed:\n" + ending.output);
            const symbolic::Plan plan = symbolic::loadPlan(task, folder.path() / "plan");
            if (const auto flaw = symbolic::findFlaw(task, task.initialState(), plan))
                throw Error(words[0] + " returned an invalid plan: " + *flaw);
            run.actions = plan.size();
        }
        return run;
    }

    struct Total
    {
        int tasks{0};
        Run ours{0.}, theirs{0.};
        double logRatios{0.};

        void add(const Run &a, const Run &b)
        {
            ++tasks;
            ours = {ours.seconds + a.seconds, ours.actions + a.actions};
            theirs = {theirs.seconds + b.seconds, theirs.actions + b.actions};
            logRatios += std::log(b.seconds / a.seconds);
        }

        void print(const std::string &name) const
        {
            std::cout << "| " << name << " | " << tasks << " | " << formatNumber(ours.seconds, 3) << " | "
                      << formatNumber(theirs.seconds, 3) << " | " << formatNumber(std::exp(logRatios / tasks), 3)
                      << " | " << ours.actions << " | " << theirs.actions << " |\n";
        }
    };

    void compare(const fs::path &root, const fs::path &downward, bool quick, const fs::path &out)
    {
        std::set<fs::path> problems;
        for (const auto &entry : fs::recursive_directory_iterator(root))
            if (entry.path().extension() == ".pddl" && entry.path().stem() != "domain")
                problems.insert(entry.path());
        const fs::path program = fs::read_symlink("/proc/self/exe").parent_path() / "ompl_tamp";
        std::map<std::string, Total> domains;
        Total all;
        std::string csv = "task,builtin_seconds,lama_first_seconds,builtin_actions,lama_first_actions\n";
        for (const fs::path &problem : problems)
        {
            const fs::path domain = problem.parent_path() / "domain.pddl";
            Total &total = domains[problem.parent_path().filename()];
            if (quick && total.tasks > 0)
                continue;
            const symbolic::TaskPtr task = symbolic::Task::load(domain, problem);
            const int repeats = quick ? 1 : 2;
            const Run ours = measure({program, "pddl", domain, problem, "--out", "plan"}, *task, {1}, repeats);
            const Run theirs = measure({downward, "--alias", "lama-first", "--plan-file", "plan", domain, problem},
                                       *task, {10, 11, 12}, repeats);
            total.add(ours, theirs);
            all.add(ours, theirs);
            csv += detail::join(
                       {problem.lexically_relative(root), formatNumber(ours.seconds, 4),
                        formatNumber(theirs.seconds, 4), std::to_string(ours.actions), std::to_string(theirs.actions)},
                       ",") +
                   '\n';
        }
        std::cout << "| domain | tasks | built-in (s) | lama-first (s) | speed-up, geometric mean | built-in actions | "
                     "lama-first actions |\n| --- | --- | --- | --- | --- | --- | --- |\n";
        for (const auto &[name, total] : domains)
            total.print(name);
        all.print("all");
        rusage usage{};
        getrusage(RUSAGE_CHILDREN, &usage);
        std::cout << "\nNo process of either planner took more than " << usage.ru_maxrss / 1024 + 1 << " MB.\n";
        if (!out.empty())
            detail::writeFile(out / "pddl.csv", csv);
    }
}  // namespace

int main(int argc, char **argv)
try
{
    const benchmark::Harness harness(argc, argv);
    const auto downward = symbolic::detail::findProgram("fast-downward.py");
    if (!downward)
        std::cout << "Skipped: fast-downward.py is not on the PATH.\n";
    else if (const auto tasks = benchmark::dataFile("ipc"))
        compare(fs::absolute(*tasks), *downward, harness.quick, harness.out);
    return 0;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
