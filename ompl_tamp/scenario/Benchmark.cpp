#include <ompl_tamp/scenario/Benchmark.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/PlannerBase.h>

#include <ompl/tools/benchmark/Benchmark.h>

#include <chrono>
#include <sstream>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        using OmplBenchmark = ompl::tools::Benchmark;

        /** Stands in for a planner in a Benchmark, which by itself cannot be interrupted, polls its time limit only ten
            times a second, and counts the seed among the settings, so that logs of different seeds would not merge. */
        class Entrant : public ob::Planner
        {
        public:
            Entrant(ob::PlannerPtr planner, const std::string &name, const BenchmarkOptions &options)
              : Planner(planner->getSpaceInformation(), name), planner_(std::move(planner)), options_(options)
            {
                specs_ = planner_->getSpecs();
                plannerProgressProperties_ = planner_->getPlannerProgressProperties();
                for (const auto &[key, parameter] : planner_->params().getParams())
                    if (key != "seed" && parameter->getValue().find('\n') == std::string::npos)
                        params_.add(parameter);
            }

            ob::PlannerStatus solve(const ob::PlannerTerminationCondition &ptc) override
            {
                const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(options_.time);
                const StopCondition &stop = options_.problem.stop;
                try
                {
                    return planner_->solve(ob::PlannerTerminationCondition(
                        [&] { return ptc() || (stop && stop()) || std::chrono::steady_clock::now() >= deadline; }));
                }
                catch (const std::exception &error)
                {
                    OMPL_ERROR("%s", error.what());
                    return ob::PlannerStatus::CRASH;
                }
            }

            void clear() override
            {
                planner_->clear();
            }

            void getPlannerData(ob::PlannerData &data) const override
            {
                planner_->getPlannerData(data);
            }

        private:
            ob::PlannerPtr planner_;
            const BenchmarkOptions &options_;
        };

        /** A Benchmark of one planner, into whose record those of other planners can be merged. Each planner needs its
            own, because they do not all plan in the same space. */
        class MergingBenchmark : public OmplBenchmark
        {
        public:
            using OmplBenchmark::Benchmark;

            CompleteExperiment &record()
            {
                return exp_;
            }
        };

        void addColumns(const Scenario &scenario, const Result &result, const BenchmarkOptions &options,
                        OmplBenchmark::RunProperties &run)
        {
            using detail::formatNumber;
            const bool solved = result.status == Result::Status::Solved;
            const auto figure = [&](const char *name)
            { return result.figures.count(name) > 0 ? formatNumber(result.figures.at(name)) : ""; };
            run["seed INTEGER"] = std::to_string(result.seed);
            run["replay valid BOOLEAN"] = !solved ? "" : findFault(scenario, result) ? "0" : "1";
            run["trajectory duration REAL"] =
                solved && !result.durations.empty() ? formatNumber(result.duration(), 9) : "";
            run["actions INTEGER"] = solved ? std::to_string(result.actions.size()) : "";
            run["symbolic calls INTEGER"] = figure("symbolic_calls");
            run["rollouts INTEGER"] = figure("rollouts");
            run["claimed success REAL"] = run["measured success REAL"] = "";
            if (!solved || !result.successProbability)
                return;
            run["claimed success REAL"] = formatNumber(*result.successProbability);
            const SimulationOptions simulation{options.rollouts, result.seed, options.problem.threads,
                                               options.problem.stop};
            run["measured success REAL"] = formatNumber(simulate(scenario, result, simulation).success());
        }

        std::string entryName(const BenchmarkSpec::Entry &entry, const ob::Planner &planner)
        {
            std::string name = entry.label.empty() ? planner.getName() : entry.label;
            for (std::size_t i = 0; i < entry.parameters.size() && entry.label.empty(); ++i)
                name += "_" + entry.parameters[i].first + "_" + entry.parameters[i].second;
            return plainName(name);
        }

        std::unique_ptr<MergingBenchmark> benchmarkOne(const Scenario &scenario, const BenchmarkOptions &options,
                                                       const BenchmarkSpec::Entry &entry, Problem &problem,
                                                       BenchmarkReport::Row &row)
        {
            auto benchmark =
                problem.controlSetup()
                    ? std::make_unique<MergingBenchmark>(*problem.controlSetup(), plainName(scenario.name))
                    : std::make_unique<MergingBenchmark>(*problem.geometricSetup(), plainName(scenario.name));
            problem.controlSetup() ? problem.controlSetup()->setup() : problem.geometricSetup()->setup();
            row.planner = entryName(entry, *problem.planner());
            benchmark->addPlanner(std::make_shared<Entrant>(problem.planner(), row.planner, options));

            auto *ours = dynamic_cast<PlannerBase *>(problem.planner().get());
            Result result;
            std::vector<double> times;
            benchmark->setPreRunEvent(
                [&](const ob::PlannerPtr &)
                {
                    // Sweeps use neighbouring seeds, whose runs must not overlap.
                    result = {};
                    result.planner = entry.planner;
                    result.seed =
                        static_cast<std::uint32_t>(Random(options.problem.seed).fork(row.runs).next() >> 33 | 1);
                    if (ours != nullptr)
                        ours->setSeed(result.seed);
                });
            std::exception_ptr failure;
            benchmark->setPostRunEvent(
                [&](const ob::PlannerPtr &, OmplBenchmark::RunProperties &run)
                {
                    if (failure || (options.problem.stop && options.problem.stop()))
                        return;
                    try
                    {
                        if (problem.definition()->hasExactSolution())
                            result.status = Result::Status::Solved;
                        problem.record(result);
                        addColumns(scenario, result, options, run);
                        ++row.runs;
                        row.solved += result.status == Result::Status::Solved ? 1 : 0;
                        row.valid += run["replay valid BOOLEAN"] == "1" ? 1 : 0;
                        times.push_back(detail::parseNumber(run["time REAL"]).value_or(0.));
                    }
                    catch (...)
                    {
                        failure = std::current_exception();  // Benchmark would log it and go on
                    }
                });

            OmplBenchmark::Request request(options.time, options.memory, options.runs,
                                           std::min(0.05, options.time / 10.), false, false);
            request.simplify = options.simplify && ours == nullptr;
            benchmark->benchmark(request);
            if (failure)
                std::rethrow_exception(failure);
            for (auto &planner : benchmark->record().planners)
            {
                planner.runs.resize(std::min<std::size_t>(row.runs, planner.runs.size()));
                planner.runsProgressData.resize(std::min<std::size_t>(row.runs, planner.runsProgressData.size()));
            }
            std::sort(times.begin(), times.end());
            row.medianTime = times.empty() ? 0. : (times[times.size() / 2] + times[(times.size() - 1) / 2]) / 2.;
            return benchmark;
        }
    }  // namespace

    std::string plainName(const std::string &name)
    {
        std::string plain = name.substr(0, 100);
        const auto awkward = [](char c)
        { return !(c >= 'a' && c <= 'z') && !(c >= 'A' && c <= 'Z') && !(c >= '0' && c <= '9') && c != '-'; };
        std::replace_if(plain.begin(), plain.end(), awkward, '_');
        return plain.empty() || plain[0] == '-' ? "_" + plain : plain;
    }

    BenchmarkReport runBenchmark(const Scenario &scenario, const BenchmarkOptions &options)
    {
        if (options.planners.empty() || options.runs == 0)
            throw Error("a benchmark needs at least one planner and one run");
        std::vector<std::unique_ptr<Problem>> problems;
        for (const BenchmarkSpec::Entry &entry : options.planners)
        {
            ProblemOptions own = options.problem;
            own.planner = entry.planner;
            own.parameters.insert(own.parameters.end(), entry.parameters.begin(), entry.parameters.end());
            problems.push_back(Problem::create(scenario, own));
        }

        BenchmarkReport report;
        std::unique_ptr<MergingBenchmark> merged;
        for (std::size_t i = 0; i < problems.size(); ++i)
        {
            auto benchmark =
                benchmarkOne(scenario, options, options.planners[i], *problems[i], report.rows.emplace_back());
            problems[i]->planner()->clear();
            if (!merged)
                merged = std::move(benchmark);
            else if (report.rows.back().runs > 0)
            {
                merged->record().planners.push_back(benchmark->record().planners.at(0));
                merged->record().totalDuration += benchmark->record().totalDuration;
            }
        }
        // The printed setup spells out the task's facts, where a name could pass for the end of the section.
        std::string &setup = merged->record().setupInfo;
        for (std::size_t at = 0; (at = setup.find("|>>>", at)) != std::string::npos;)
            setup[at] = ' ';
        std::ostringstream log;
        log.imbue(std::locale::classic());
        merged->saveResultsToStream(log);
        report.log = log.str();
        report.log.replace(0, report.log.find('\n'), "OMPL version " + omplVersion());
        return report;
    }
}  // namespace ompl_tamp
