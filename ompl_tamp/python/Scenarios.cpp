#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/planners/uncertainty_roadmap/GuidedSensing.h>
#include <ompl_tamp/python/Options.h>
#include <ompl_tamp/scenario/Benchmark.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/scenario/RosExport.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/StoredResult.h>
#include <ompl_tamp/scenario/detail/TimedPlanning.h>
#include <ompl_tamp/uncertainty/GridSensorModel.h>

namespace ompl_tamp::python
{
    namespace
    {
        using Values = std::optional<std::vector<double>>;

        Scenario withQuery(Scenario scenario, const Values &start, const Values &goal)
        {
            RobotSpec &robot = scenario.robot;
            if (scenario.fleet)
                throw Error("the start and the goal cannot be replaced in a scenario with several robots");
            if (!scenario.kind->model(scenario))
                throw Error("the start and the goal can be replaced only for a robot of a planar scenario");
            if ((start && start->size() != robot.start.size()) ||
                (goal && (goal->size() < 2 || goal->size() > robot.start.size())))
                throw Error("this robot's start has " + std::to_string(robot.start.size()) +
                            " values, and its goal at least 2 and no more than that");
            robot.start = start.value_or(robot.start);
            robot.goal = goal.value_or(robot.goal);
            return scenario;
        }

        /** Asks `sensor` about the cells within `range` of each place that the planner is least sure of. */
        void senseAlongPath(Problem &problem, const py::object &sensor, double range, unsigned places,
                            Supervisor &supervisor)
        {
            const auto planner = std::dynamic_pointer_cast<UncertaintyRoadmap>(problem.planner());
            const auto model =
                planner ? std::dynamic_pointer_cast<const GridSensorModel>(planner->getSensorModel()) : nullptr;
            if (!model)
                throw Error("a sensor is only of use to UncertaintyRoadmap, on a scenario whose 'sensor' is a grid");
            auto &grid = const_cast<GridSensorModel &>(*model);  // the problem made it, and nothing else has it
            const auto sense = [&](const GuidedSensing::Place &place)
            {
                const Eigen::AlignedBox3d swept = grid.sweptBounds(place.from.get(), place.to.get());
                const Eigen::AlignedBox3d region((swept.min().array() - range).matrix(),
                                                 (swept.max().array() + range).matrix());
                Table centres;
                grid.observe(region,
                             [&](const Eigen::Vector3d &centre)
                             {
                                 centres.push_back({centre.x(), centre.y(), centre.z()});
                                 return std::optional<double>();
                             });
                const auto seen = supervisor.call([&] { return sensor(toBlock(centres)).cast<std::vector<double>>(); });
                std::size_t next = 0;
                grid.observe(region,
                             [&](const Eigen::Vector3d &)
                             {
                                 const double value = seen.at(next++);
                                 return std::isnan(value) ? std::nullopt : std::optional(value);
                             });
            };
            problem.geometricSetup()->setup();
            GuidedSensing(planner, {places}).run(sense, supervisor.stop());
        }

        void warn(const std::vector<std::string> &warnings)
        {
            for (const std::string &warning : warnings)
                py::module_::import("warnings").attr("warn")(toText(warning), py::arg("stacklevel") = 2);
        }

        /** One planner, which keeps what it has built from one call to the next. */
        class KeptPlanner
        {
        public:
            py::dict plan(const Scenario &scenario, const py::handle &given, double seconds, const py::object &progress,
                          const std::string &report, const py::object &sensing, bool live)
            {
                const detail::Stopwatch watch;
                Supervisor supervisor(seconds, progress);
                const ProblemOptions options = toOptions(given, supervisor);
                using Sensing = std::tuple<py::object, double, unsigned>;
                const auto sensor = sensing.cast<std::optional<Sensing>>();
                const auto work = [&](const auto &beginSearch)
                {
                    setUp(scenario, options);
                    beginSearch();
                    supervisor.watch(problem_->planner());
                    if (sensor)
                        senseAlongPath(*problem_, std::get<0>(*sensor), std::get<1>(*sensor), std::get<2>(*sensor),
                                       supervisor);
                    Result found = problem_->solve(options.stop);
                    if (!report.empty())
                        problem_->illustrate(found);
                    return found;
                };
                Result result;
                supervisor.run(
                    [&]
                    {
                        if (!report.empty())
                            detail::checkWritable(report);
                        result = detail::timedPlanning(scenario, options, watch, live, work);
                        if (!report.empty())
                            writeReport(report, scenario, result);
                    });
                if (problem_)
                    warn(problem_->warnings());
                return toFields(result);
            }

        private:
            void setUp(const Scenario &scenario, const ProblemOptions &options)
            {
                if (!problem_)
                {
                    seedOmpl(options.seed);
                    problem_ = Problem::create(scenario, options);
                    return;
                }
                // The two problems have the same robot, so the kept planner can take the other's start and goal.
                std::unique_ptr<Problem> query = Problem::create(scenario, options);
                ompl::base::ProblemDefinition &definition = *problem_->definition();
                definition.clearSolutionPaths();
                definition.clearStartStates();
                definition.addStartState(query->definition()->getStartState(0));
                definition.setGoal(query->definition()->getGoal());
                problem_->planner()->clearQuery();
                query_ = std::move(query);
            }

            std::unique_ptr<Problem> query_, problem_;
        };

        template <typename Checked>
        py::object faultIn(const Scenario &scenario, const Checked &checked)
        {
            std::optional<std::string> fault;
            Supervisor().run([&] { fault = findFault(scenario, checked); });
            return fault ? py::object(toText(*fault)) : py::none();
        }

        py::dict simulatePlan(const Scenario &scenario, const py::handle &given, unsigned runs, std::uint32_t seed,
                              unsigned threads, double seconds, const py::object &progress, const std::string &report,
                              std::optional<double> stall)
        {
            const Result plan = toResult(given);
            Supervisor supervisor(seconds, progress);
            Simulation simulation;
            supervisor.run(
                [&]
                {
                    if (!report.empty())
                        detail::checkWritable(report);
                    seedOmpl(seed);
                    const SimulationOptions options{runs, seed, threads, supervisor.stop()};
                    simulation =
                        stall ? simulateStalls(scenario, plan, *stall, options) : simulate(scenario, plan, options);
                });
            if (!report.empty())
                writeReport(report, scenario, plan, &simulation);
            return toFields(simulation);
        }

        py::tuple benchmarkScenario(const Scenario &scenario, const py::list &entries, unsigned runs, double seconds,
                                    const py::object &progress)
        {
            Supervisor supervisor(UNLIMITED, progress);
            BenchmarkOptions options;
            options.runs = runs;
            options.time = seconds;
            options.simplify = scenario.benchmark.simplify;
            for (const py::handle entry : entries)
            {
                options.problem = toOptions(entry, supervisor);
                options.planners.push_back({options.problem.planner, std::exchange(options.problem.parameters, {})});
            }
            BenchmarkReport report;
            supervisor.run(
                [&]
                {
                    seedOmpl(options.problem.seed);
                    report = runBenchmark(scenario, options);
                });
            warn(report.warnings);
            py::list rows;
            for (const BenchmarkReport::Row &row : report.rows)
                rows.append(py::make_tuple(row.planner, row.runs, row.solved, row.valid, row.medianTime));
            return py::make_tuple(rows, toText(report.log));
        }

        void bindFiles(py::module_ &module)
        {
            module.def("load_result",
                       [](const std::string &file) {
                           return std::visit([](const auto &stored) { return toFields(stored); },
                                             detail::loadPlanOrRuns(file));
                       });
            module.def("save_result",
                       [](const py::handle &result, const std::string &file) { toResult(result).save(file); });
            module.def("save_simulation",
                       [](const py::handle &runs, const std::string &file) { toSimulation(runs).save(file); });
            module.def("save_ros", [](const std::string &file, const Scenario &scenario, const py::handle &result)
                       { warn(saveRosMessages(file, scenario, toResult(result))); });
            module.def("write_file",
                       [](const std::string &file, const std::string &text) { detail::writeFile(file, text); });
            module.def(
                "write_report",
                [](const std::string &file, const Scenario &scenario, const py::handle &result, const py::handle &runs)
                {
                    const Simulation simulation = runs.is_none() ? Simulation() : toSimulation(runs);
                    writeReport(file, scenario, toResult(result), runs.is_none() ? nullptr : &simulation);
                });
        }
    }  // namespace

    void bindScenarios(py::module_ &module)
    {
        const auto unlocked = py::call_guard<py::gil_scoped_release>();
        py::class_<Scenario>(module, "Scenario")
            .def_static(
                "load", [](const std::string &file) { return Scenario::load(file); }, unlocked)
            .def_static(
                "parse", [](const std::string &text, const std::string &file) { return Scenario::parse(text, file); },
                unlocked)
            .def("with_query", &withQuery)
            .def("name", [](const Scenario &scenario) { return toText(scenario.name); })
            .def("planner", [](const Scenario &scenario) { return toText(scenario.planner); })
            .def("start", [](const Scenario &scenario) { return scenario.robot.start; })
            .def("goal", [](const Scenario &scenario) { return scenario.robot.goal; })
            .def("warnings",
                 [](const Scenario &scenario)
                 {
                     py::list warnings;
                     for (const std::string &warning : scenario.warnings)
                         warnings.append(toText(warning));
                     return warnings;
                 });
        py::class_<KeptPlanner>(module, "Planner").def(py::init<>()).def("plan", &KeptPlanner::plan);
        module.def("planner_names", &Problem::plannerNames);
        module.def("check_result", [](const Scenario &scenario, const py::handle &result)
                   { return faultIn(scenario, toResult(result)); });
        module.def("check_run",
                   [](const Scenario &scenario, const py::handle &run) { return faultIn(scenario, toRun(run)); });
        module.def("simulate", &simulatePlan);
        module.def("benchmark", &benchmarkScenario);
        bindFiles(module);
    }
}  // namespace ompl_tamp::python
