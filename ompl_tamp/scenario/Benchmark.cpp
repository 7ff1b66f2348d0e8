#include <ompl_tamp/scenario/Benchmark.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/detail/Parameters.h>
#include <ompl_tamp/scenario/detail/PosedBenchmark.h>

#include <ompl/base/spaces/SO2StateSpace.h>
#include <ompl/tools/benchmark/Benchmark.h>

#include <chrono>
#include <sstream>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        using detail::plainName;
        using OmplBenchmark = ompl::tools::Benchmark;
        using Experiment = OmplBenchmark::CompleteExperiment;

        /** OMPL's Benchmark goes through all of its runs even after a stop, so it is given this many at a time. */
        constexpr unsigned RUNS_AT_A_TIME = 50;

        bool isStopped(const BenchmarkOptions &options)
        {
            return options.problem.stop && options.problem.stop();
        }

        /** Stands in for a planner in a Benchmark, which by itself cannot be interrupted, polls its time limit only ten
            times a second, and counts the seed among the settings, so that logs of different seeds would not merge. */
        class Entrant : public ob::Planner
        {
        public:
            Entrant(ob::PlannerPtr planner, const std::string &name, const BenchmarkOptions &options)
              : Planner(planner->getSpaceInformation(), name)
              , limit(options.time)
              , planner_(std::move(planner))
              , options_(options)
            {
                specs_ = planner_->getSpecs();
                plannerProgressProperties_ = planner_->getPlannerProgressProperties();
                for (const auto &[key, parameter] : planner_->params().getParams())
                    if (key != "seed" && parameter->getValue().find('\n') == std::string::npos)
                        params_.add(parameter);
            }

            ob::PlannerStatus solve(const ob::PlannerTerminationCondition &ptc) override
            {
                const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(limit);
                try
                {
                    return planner_->solve(ob::PlannerTerminationCondition(
                        [&] { return ptc() || isStopped(options_) || std::chrono::steady_clock::now() >= deadline; }));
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

            double limit;  ///< of a run, in seconds

        private:
            ob::PlannerPtr planner_;
            const BenchmarkOptions &options_;
        };

        /** Each planner needs a Benchmark of its own, because they do not all plan in the same space. This one
            writes the log of their merged records. */
        class LogWriter : public OmplBenchmark
        {
        public:
            LogWriter(ompl::geometric::SimpleSetup &unused, Experiment experiment) : Benchmark(unused)
            {
                exp_ = std::move(experiment);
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
            run["trajectory duration REAL"] = solved && (!result.durations.empty() || !result.robots.empty())
                                                  ? formatNumber(result.duration(), 9)
                                                  : "";
            std::size_t actions = result.actions.size();
            double sumOfDurations = 0.;
            for (const Trajectory &own : result.robots)
            {
                actions += own.actions.size();
                sumOfDurations += own.duration();
            }
            run["actions INTEGER"] = solved ? std::to_string(actions) : "";
            if (scenario.fleet)
                run["sum of durations REAL"] = solved ? formatNumber(sumOfDurations, 9) : "";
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

        /** Adds the runs of `more`, which is of the same planner or of the next one. */
        void merge(Experiment &whole, const Experiment &more, bool samePlanner)
        {
            if (whole.planners.empty())
            {
                whole = more;
                return;
            }
            whole.totalDuration += more.totalDuration;
            const OmplBenchmark::PlannerExperiment &added = more.planners.at(0);
            if (!samePlanner)
                return whole.planners.push_back(added);
            OmplBenchmark::PlannerExperiment &own = whole.planners.back();
            own.runs.insert(own.runs.end(), added.runs.begin(), added.runs.end());
            own.runsProgressData.insert(own.runsProgressData.end(), added.runsProgressData.begin(),
                                        added.runsProgressData.end());
        }

        /** The record of the runs that were complete before any stop, which are also summed up in `row`. */
        Experiment benchmarkOne(const Scenario &scenario, const BenchmarkOptions &options,
                                const BenchmarkSpec::Entry &entry, Problem &problem, BenchmarkReport::Row &row)
        {
            OmplBenchmark benchmark = problem.controlSetup()
                                          ? OmplBenchmark(*problem.controlSetup(), plainName(scenario.name))
                                          : OmplBenchmark(*problem.geometricSetup(), plainName(scenario.name));
            problem.controlSetup() ? problem.controlSetup()->setup() : problem.geometricSetup()->setup();
            const auto entrant = std::make_shared<Entrant>(problem.planner(), row.planner, options);
            benchmark.addPlanner(entrant);

            Result result;
            std::vector<double> times;
            benchmark.setPreRunEvent(
                [&](const ob::PlannerPtr &)
                {
                    result = {};
                    result.planner = entry.planner;
                    // Sweeps use neighbouring seeds, whose runs must not overlap.
                    result.seed =
                        static_cast<std::uint32_t>(Random(options.problem.seed).fork(row.runs).next() >> 33 | 1);
                    detail::setSeed(*problem.planner(), result.seed);
                });
            std::exception_ptr failure;
            benchmark.setPostRunEvent(
                [&](const ob::PlannerPtr &, OmplBenchmark::RunProperties &run)
                {
                    if (failure || isStopped(options))
                        return;
                    try
                    {
                        if (problem.definition()->hasExactSolution())
                            result.status = Result::Status::Solved;
                        problem.record(result);
                        addColumns(scenario, result, options, run);
                        if (isStopped(options))  // its success was measured from too few executions
                            return;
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

            OmplBenchmark::Request request(options.time, options.memory, 0, std::min(0.05, options.time / 10.), false,
                                           false);
            request.simplify = options.simplify && !detail::hasSeed(*problem.planner());
            Experiment record{};
            unsigned started = 0;
            const auto began = std::chrono::steady_clock::now();
            do
            {
                request.runCount = options.runs == 0 ? 1 : std::min(options.runs - started, RUNS_AT_A_TIME);
                started += request.runCount;
                benchmark.benchmark(request);
                if (failure)
                    std::rethrow_exception(failure);
                merge(record, benchmark.getRecordedExperimentData(), true);
                if (options.runs == 0)
                    entrant->limit =
                        options.time - std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
            } while (!isStopped(options) && (options.runs == 0 ? entrant->limit > 0. : started < options.runs));
            record.runCount = options.runs;
            OmplBenchmark::PlannerExperiment &own = record.planners.at(0);
            own.runs.resize(std::min<std::size_t>(row.runs, own.runs.size()));
            own.runsProgressData.resize(std::min<std::size_t>(row.runs, own.runsProgressData.size()));
            std::sort(times.begin(), times.end());
            row.medianTime = times.empty() ? 0. : (times[times.size() / 2] + times[(times.size() - 1) / 2]) / 2.;
            return record;
        }

        /** Some of OMPL's figures are printed in the C locale, which the host program may have set. */
        template <typename Rows>
        void useDecimalPoints(Rows &rows)
        {
            for (auto &row : rows)
                for (auto &[name, value] : row)
                    if (name.find(" REAL") != std::string::npos)
                        std::replace(value.begin(), value.end(), ',', '.');
        }

        std::string logOf(Experiment experiment)
        {
            // The printed setup spells out the task's facts, where a name could pass for the end of the section.
            for (std::size_t at = 0; (at = experiment.setupInfo.find("|>>>", at)) != std::string::npos;)
                experiment.setupInfo[at] = ' ';
            for (OmplBenchmark::PlannerExperiment &planner : experiment.planners)
            {
                useDecimalPoints(planner.runs);
                for (auto &samples : planner.runsProgressData)
                    useDecimalPoints(samples);
            }

            ompl::geometric::SimpleSetup unused(std::make_shared<ob::SO2StateSpace>());
            std::ostringstream stream;
            stream.imbue(std::locale::classic());
            LogWriter(unused, std::move(experiment)).saveResultsToStream(stream);
            std::string log = stream.str();
            return log.replace(0, log.find('\n'), "OMPL version " + omplVersion());
        }
    }  // namespace

    std::string detail::plainName(const std::string &name)
    {
        std::string plain = name.substr(0, 100);
        const auto awkward = [](char c)
        { return !(c >= 'a' && c <= 'z') && !(c >= 'A' && c <= 'Z') && !(c >= '0' && c <= '9') && c != '-'; };
        std::replace_if(plain.begin(), plain.end(), awkward, '_');
        return plain.empty() || plain[0] == '-' ? "_" + plain : plain;
    }

    detail::PosedBenchmark::PosedBenchmark(const Scenario &scenario, BenchmarkOptions options)
      : scenario_(scenario), options_(std::move(options))
    {
        if (options_.planners.empty())
            throw Error("a benchmark needs at least one planner");
        for (const BenchmarkSpec::Entry &entry : options_.planners)
        {
            ProblemOptions own = options_.problem;
            own.planner = entry.planner;
            own.parameters.insert(own.parameters.end(), entry.parameters.begin(), entry.parameters.end());
            problems_.push_back(Problem::create(scenario, own));
        }
    }

    std::vector<std::string> detail::PosedBenchmark::warnings() const
    {
        std::vector<std::string> all;
        for (const std::unique_ptr<Problem> &problem : problems_)
            all.insert(all.end(), problem->warnings().begin(), problem->warnings().end());
        return all;
    }

    BenchmarkReport detail::PosedBenchmark::run() &&
    {
        BenchmarkReport report;
        report.warnings = warnings();
        Experiment whole{};
        for (std::size_t i = 0; i < problems_.size(); ++i)
        {
            const std::unique_ptr<Problem> problem = std::move(problems_[i]);
            BenchmarkReport::Row &row = report.rows.emplace_back();
            row.planner = entryName(options_.planners[i], *problem->planner());
            if (i > 0 && isStopped(options_))
                continue;
            const Experiment record = benchmarkOne(scenario_, options_, options_.planners[i], *problem, row);
            if (i == 0 || row.runs > 0)
                merge(whole, record, false);
        }
        report.log = logOf(std::move(whole));
        return report;
    }

    BenchmarkReport runBenchmark(const Scenario &scenario, const BenchmarkOptions &options)
    {
        return detail::PosedBenchmark(scenario, options).run();
    }
}  // namespace ompl_tamp
