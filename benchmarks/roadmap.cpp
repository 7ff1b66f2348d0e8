// UncertaintyRoadmap beside OMPL's PRM on the experiments of Burns and Brock, judged on the true world.
// Parts: `cells` and `labels` (their figure 2), `pose` (their figure 3), `paper`, `stop`; then any of the robots'
// names, and `queries=N` for fewer than 50 to a point.
#include "Harness.h"

#include <tests/support/FlippedMaps.h>

#include <ompl_tamp/planners/uncertainty_roadmap/SimulatedSensor.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/uncertainty/LabelSensorModel.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/geometric/planners/prm/PRM.h>

#include <thread>

namespace ob = ompl::base;
namespace og = ompl::geometric;
using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    constexpr double TIME_LIMIT = 2., CELL = 0.05;

    /** Reading the CPU clock is slow, so it is read only once the wall clock has run out. */
    ob::PlannerTerminationCondition cpuLimit(double seconds)
    {
        return ob::PlannerTerminationCondition([wall = now() + seconds, cpu = cpuSeconds() + seconds]
                                               { return now() > wall && cpuSeconds() > cpu; });
    }

    /** PRM grows until a second thread notices the solution, which takes long on a busy machine. This one rests
     * instead. */
    class PromptPrm : public og::PRM
    {
    public:
        using PRM::PRM;

        ob::PlannerStatus solve(const ob::PlannerTerminationCondition &ptc) override
        {
            const auto restOrStop = [&, grower = std::this_thread::get_id()]
            {
                while (std::this_thread::get_id() == grower && isConnected() && !addedNewSolution() && !ptc)
                    std::this_thread::sleep_for(std::chrono::milliseconds(1));
                return ptc();
            };
            return PRM::solve(ob::PlannerTerminationCondition(restOrStop));
        }

    private:
        bool isConnected()
        {
            const std::lock_guard lock(graphMutex_);
            return !startM_.empty() && !goalM_.empty() && sameComponent(startM_[0], goalM_[0]);
        }
    };

    struct Experiment
    {
        Experiment(std::string label, const std::string &folder, std::vector<double> errors, double near,
                   unsigned count)
          : name(std::move(label))
          , scenario(Scenario::load(sourceFile("demos/scenarios/" + folder + "/scenario.yaml")))
          , robot(detail::RoadmapWorld(scenario, true).robot)
          , obstacles(detail::RoadmapWorld(scenario, true).atFaceValue(scenario))
          , truth(std::make_shared<CollisionScene>(robot, obstacles))
          , sigmas(std::move(errors))
          , range(near)
        {
            for (Random random; queries.size() < count;)
                queries.push_back({drawNear(scenario.robot.start, random), drawNear(scenario.robot.goal, random)});
        }

        /** As in the paper, uniform in a ball and truly free. */
        std::vector<double> drawNear(const std::vector<double> &center, Random &random) const
        {
            for (Eigen::VectorXd step(center.size());;)
            {
                std::generate(step.begin(), step.end(), [&] { return random.gaussian(); });
                step *= 0.4 * std::pow(random.uniform(), 1. / center.size()) / step.norm();
                std::vector<double> state = center;
                for (std::size_t i = 0; i < state.size(); ++i)
                    state[i] = robot->variables()[i].wraps ? wrapAngle(state[i] + step[i]) : state[i] + step[i];
                if (truth->isFree(state.data()))
                    return state;
            }
        }

        ob::SpaceInformationPtr spaceAmong(const std::vector<SolidObstacle> &certain = {}) const
        {
            return makeSpaceInformation(std::make_shared<CollisionScene>(robot, certain));
        }

        std::string name;
        Scenario scenario;
        KinematicTreePtr robot;
        std::vector<SolidObstacle> obstacles;
        CollisionScenePtr truth;
        std::vector<double> sigmas;
        double range;  ///< of the sensor
        std::vector<std::array<std::vector<double>, 2>> queries;
    };

    /** The runs of one planner at one size of error. */
    struct Point
    {
        std::string planner;
        std::vector<double> times{};  ///< NaN where there was no path
        double valid{0.}, stated{0.}, sensed{0.}, stretches{0.};

        void run(const Experiment &experiment, const ob::PlannerPtr &solver, const std::function<void()> &solve)
        {
            const ob::SpaceInformationPtr &si = solver->getSpaceInformation();
            ob::ScopedState<> start(si), goal(si);
            start = experiment.queries[times.size()][0];
            goal = experiment.queries[times.size()][1];
            const auto problem = std::make_shared<ob::ProblemDefinition>(si);
            problem->setStartAndGoalStates(start, goal);
            solver->setProblemDefinition(problem);
            si->setup();
            const auto *ours = dynamic_cast<const UncertaintyRoadmap *>(solver.get());
            const double began = cpuSeconds();
            if (si->isValid(start.get()) && si->isValid(goal.get()))
                solve();
            const bool found = ours != nullptr ? ours->getSolution() != nullptr : problem->hasExactSolution();
            times.push_back(found ? cpuSeconds() - began : std::nan(""));
            if (!found)
                return;
            const auto &states = problem->getSolutionPath()->as<og::PathGeometric>()->getStates();
            const auto isBlocked = [&](const ob::State *from, const ob::State *to)
            { return !experiment.truth->isFree(JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to)); };
            valid += std::adjacent_find(states.begin(), states.end(), isBlocked) == states.end() ? 1. : 0.;
            stated += ours != nullptr ? ours->getSolution()->successProbability : std::nan("");
        }

        void runPrm(const Experiment &experiment, const ob::SpaceInformationPtr &si)
        {
            const ob::PlannerPtr prm = std::make_shared<PromptPrm>(si);
            run(experiment, prm, [&] { prm->solve(cpuLimit(TIME_LIMIT)); });
        }

        /** PRM in each world in turn, until one has a path. They share the time, and building them is not timed. */
        void runPrmInTurn(const Experiment &experiment, const std::vector<ob::SpaceInformationPtr> &worlds)
        {
            double spent = 0.;
            for (std::size_t i = 0; i < worlds.size(); ++i)
            {
                const ob::PlannerPtr prm = std::make_shared<PromptPrm>(worlds[i]);
                const double began = cpuSeconds();
                run(experiment, prm, [&] { prm->solve(cpuLimit((TIME_LIMIT - spent) / (worlds.size() - i))); });
                times.back() += spent;
                spent += cpuSeconds() - began;
                if (!std::isnan(times.back()) || i + 1 == worlds.size())
                    return;
                times.pop_back();
            }
        }

        void runOurs(const Experiment &experiment, const ob::SpaceInformationPtr &si, const SensorModelPtr &model,
                     bool paper = false, double share = 0., const GuidedSensing::Sensor &sensor = {})
        {
            const auto solver = std::make_shared<UncertaintyRoadmap>(si, model);
            solver->params().setParams({{"min_success", "0.95"}, {"patience", "1"}, {"paper", paper ? "1" : "0"}});
            solver->setSeed(times.size() + 1);
            GuidedSensing sensing(solver, {1000, share, 0., 1});
            const ob::PlannerTerminationCondition limit = cpuLimit(TIME_LIMIT);
            run(experiment, solver, [&] { share > 0. ? sensing.run(sensor, limit) : solver->solve(limit); });
            sensed += static_cast<double>(sensing.sensed().size());
            stretches += static_cast<double>(sensing.stretchCount());
        }
    };

    const Row HEAD{"robot",    "error",          "planner",   "paths",       "valid %",
                   "stated %", "edges sensed %", "median ms", "time / PRM's"};

    /** The first point is the peer's. Shares are of all queries, and times are compared where both found a path. */
    void addRows(std::vector<Row> &rows, const Experiment &experiment, double error, const std::vector<Point> &points)
    {
        for (const Point &point : points)
        {
            std::vector<double> times;
            double own = 0., peer = 0.;
            for (std::size_t i = 0; i < point.times.size(); ++i)
            {
                if (!std::isnan(point.times[i]))
                    times.push_back(1e3 * point.times[i]);
                if (std::isnan(point.times[i] + points[0].times[i]))
                    continue;
                own += point.times[i];
                peer += points[0].times[i];
            }
            const auto count = static_cast<double>(point.times.size());
            rows.push_back({experiment.name, figure(error), point.planner, std::to_string(times.size()),
                            figure(100. * point.valid / count),
                            times.empty() ? "-" : figure(100. * point.stated / count),
                            figure(100. * point.sensed / point.stretches), figure(median(times)), figure(own / peer)});
        }
    }

    /** The experiments' obstacles are boxes, cylinders and spheres. */
    std::vector<SolidObstacle> inflated(std::vector<SolidObstacle> obstacles, double margin)
    {
        for (SolidObstacle &obstacle : obstacles)
            for (PlacedSolid &piece : obstacle.pieces)
            {
                const Eigen::Vector3d size = piece.solid.bounds().sizes().array() + 2. * margin;
                piece.solid = piece.solid.kind() == Solid::Kind::Box      ? Solid::box(size)
                              : piece.solid.kind() == Solid::Kind::Sphere ? Solid::sphere(size.x() / 2.)
                                                                          : Solid::cylinder(size.x() / 2., size.z());
            }
        return obstacles;
    }

    void runPose(const Experiment &experiment, bool paper, std::vector<Row> &rows)
    {
        std::vector<PoseSensorModel::Sighting> truth;
        for (const SolidObstacle &obstacle : experiment.obstacles)
            truth.push_back({obstacle});
        for (const double sigma : experiment.sigmas)
        {
            std::vector<Point> points{{"PRM"}, {"no sensing"}, {"a quarter sensed"}, {"half sensed"}};
            for (std::size_t i = 1; paper && i < points.size(); ++i)
                points[i].planner = "paper=1: " + points[i].planner;
            Point careful{"PRM, inflated"};
            for (std::size_t query = 0; query < experiment.queries.size(); ++query)
            {
                Random random = Random(7).fork(query);
                std::vector<PoseSensorModel::Sighting> seen;
                std::vector<SolidObstacle> shifted;
                for (const SolidObstacle &obstacle : experiment.obstacles)
                {
                    const Eigen::Vector3d error{random.gaussian(), random.gaussian(), random.gaussian()};
                    seen.push_back({shifted.emplace_back(obstacle.shifted(sigma * error)), sigma});
                }
                points[0].runPrm(experiment, experiment.spaceAmong(shifted));
                if (!paper)
                    careful.runPrmInTurn(
                        experiment, {experiment.spaceAmong(inflated(shifted, 2. * sigma)),
                                     experiment.spaceAmong(inflated(shifted, sigma)), experiment.spaceAmong(shifted)});
                for (std::size_t i = 1; i < points.size(); ++i)
                {
                    const auto model = std::make_shared<PoseSensorModel>(experiment.robot, seen);
                    points[i].runOurs(experiment, experiment.spaceAmong(), model, paper, 0.25 * (i - 1.),
                                      simulatedSensor(model, truth, experiment.range));
                }
            }
            if (!paper)
                points.push_back(careful);
            addRows(rows, experiment, sigma, points);
        }
    }

    VoxelGrid voxelsOf(const Experiment &experiment)
    {
        Eigen::AlignedBox3d box;
        for (const SolidObstacle &obstacle : experiment.obstacles)
            box.extend(obstacle.bounds());
        box.max().z() = 2.2;
        VoxelGrid grid({(box.min().array() - 2. * CELL).matrix(), (box.max().array() + 2. * CELL).matrix()}, CELL);
        for (const SolidObstacle &obstacle : experiment.obstacles)
            grid.occupy(obstacle);
        return grid;
    }

    /** Each cell takes the label of most of the 27 around it. */
    VoxelGrid medianFiltered(const VoxelGrid &grid)
    {
        VoxelGrid sums = grid;
        const Eigen::AlignedBox3i all(Eigen::Vector3i(0, 0, 0), grid.size() - Eigen::Vector3i::Ones());
        for (int axis = 0; axis < 3; ++axis)
        {
            const std::vector<float> before = sums.cells();
            VoxelGrid::forEach(all,
                               [&](const Eigen::Vector3i &cell)
                               {
                                   for (const int step : {-1, 1})
                                       if (const Eigen::Vector3i next = cell + step * Eigen::Vector3i::Unit(axis);
                                           all.contains(next))
                                           sums[grid.indexOf(cell)] += before[grid.indexOf(next)];
                               });
        }
        for (std::size_t i = 0; i < sums.cells().size(); ++i)
            sums[i] = sums[i] > 13.F ? 1.F : 0.F;
        return sums;
    }

    /** A box for each run of marked cells along x, grown by `margin`. */
    std::vector<SolidObstacle> boxesOf(const VoxelGrid &grid, double margin)
    {
        std::map<int, Solid> solids;
        SolidObstacle boxes;
        int length = 0;
        VoxelGrid::forEach(
            {Eigen::Vector3i(0, 0, 0), grid.size() - Eigen::Vector3i::Ones()},
            [&](const Eigen::Vector3i &cell)
            {
                const std::size_t index = grid.indexOf(cell);
                length = grid.cells()[index] > 0.F ? length + 1 : 0;
                if (length == 0 || (cell.x() + 1 < grid.size().x() && grid.cells()[index + 1] > 0.F))
                    return;
                if (solids.count(length) == 0)
                    solids.emplace(length, Solid::box(CELL * Eigen::Array3d(length, 1., 1.) + 2. * margin));
                const Eigen::Vector3d center = grid.center(cell) - Eigen::Vector3d::UnitX() * CELL * (length - 1) / 2.;
                boxes.pieces.push_back(
                    {solids.at(std::exchange(length, 0)), Eigen::Isometry3d(Eigen::Translation3d(center))});
            });
        return {boxes};
    }

    void runCells(const Experiment &experiment, const std::vector<double> &rates, std::vector<Row> &rows)
    {
        const VoxelGrid truth = voxelsOf(experiment);
        for (const double rate : rates)
        {
            std::vector<Point> points{{"PRM, filtered"}, {"no sensing"}, {"PRM"}};
            for (std::size_t query = 0; query < experiment.queries.size(); ++query)
            {
                const VoxelGrid seen = test::flipCells(truth, rate, Random(7).fork(query));
                // PRM takes each marked cell for an obstacle, so one under the start is enough to stop it.
                points[2].runPrm(experiment,
                                 experiment.spaceAmong(rate > 0. ? boxesOf(seen, 0.) : experiment.obstacles));
                // The filter wears down edges, so a careful user first tries a margin of one cell.
                const VoxelGrid filtered = medianFiltered(medianFiltered(seen));
                points[0].runPrmInTurn(experiment, {experiment.spaceAmong(boxesOf(filtered, CELL)),
                                                    experiment.spaceAmong(boxesOf(filtered, 0.))});
                points[1].runOurs(experiment, experiment.spaceAmong(),
                                  std::make_shared<GridSensorModel>(experiment.robot, seen, rate));
            }
            addRows(rows, experiment, rate, points);
        }
    }

    /** The paper's own sensor: the answer for each configuration is wrong with this probability, but always the same.
     */
    LabelSensorModel::Test noisyTest(const Experiment &experiment, double rate, std::uint64_t seed)
    {
        return [&experiment, rate, seed](const ob::State *state)
        {
            Random random(seed);
            for (std::size_t i = 0; i < experiment.robot->variables().size(); ++i)
                random = random.fork(std::llround(1e9 * JointStateSpace::valuesOf(state)[i]));
            return experiment.truth->isFree(JointStateSpace::valuesOf(state)) == random.chance(rate);
        };
    }

    /** Worlds to fit the label model on: each obstacle is turned, and moved to a random place in the scene's area. */
    std::vector<LabelSensorModel::Test> trainingWorlds(const Experiment &experiment)
    {
        Eigen::AlignedBox3d area;
        for (const SolidObstacle &obstacle : experiment.obstacles)
            area.extend(obstacle.bounds());
        std::vector<LabelSensorModel::Test> worlds;
        for (Random random(11); worlds.size() < 5;)
        {
            std::vector<SolidObstacle> obstacles = experiment.obstacles;
            for (SolidObstacle &obstacle : obstacles)
            {
                const Eigen::Vector3d center = obstacle.bounds().center(),
                                      place{random.uniform(area.min().x(), area.max().x()),
                                            random.uniform(area.min().y(), area.max().y()), center.z()};
                const Eigen::Isometry3d move =
                    Eigen::Translation3d(place) *
                    Eigen::AngleAxisd(random.uniform(-M_PI, M_PI), Eigen::Vector3d::UnitZ()) *
                    Eigen::Translation3d(-center);
                for (PlacedSolid &piece : obstacle.pieces)
                    piece.pose = move * piece.pose;
            }
            worlds.emplace_back(
                [scene = std::make_shared<CollisionScene>(experiment.robot, obstacles)](const ob::State *state)
                { return !scene->isFree(JointStateSpace::valuesOf(state)); });
        }
        return worlds;
    }

    void runLabels(const Experiment &experiment, const std::vector<double> &rates, std::vector<Row> &rows)
    {
        const ob::SpaceInformationPtr fine = experiment.spaceAmong();
        fine->setStateValidityCheckingResolution(0.0001);
        auto parameters =
            LabelSensorModel::estimate(fine, trainingWorlds(experiment), 0., fine->getMaximumExtent() / 10., 60);
        for (const double rate : rates)
        {
            std::vector<Point> points{{"PRM"}, {"no sensing"}};
            // For an arm it is slow, and its paths are seldom valid.
            if (experiment.name == "base")
                points.push_back({"naive Bayes"});
            parameters.errorRate = rate;
            for (std::size_t query = 0; query < experiment.queries.size(); ++query)
            {
                const LabelSensorModel::Test labels = noisyTest(experiment, rate, query);
                const auto trusting =
                    std::make_shared<ob::SpaceInformation>(std::make_shared<JointStateSpace>(experiment.robot));
                trusting->setStateValidityChecker([labels](const ob::State *state) { return !labels(state); });
                points[0].runPrm(experiment, trusting);
                using Inference = LabelSensorModel::Inference;
                points[1].runOurs(experiment, fine, std::make_shared<LabelSensorModel>(fine, labels, parameters));
                if (points.size() > 2)
                    points[2].runOurs(
                        experiment, fine,
                        std::make_shared<LabelSensorModel>(fine, labels, parameters, Inference::NaiveBayes));
            }
            addRows(rows, experiment, rate, points);
        }
    }

    /** The longest that the planner computes without asking its termination condition, from the start to the return. */
    Row longestSilence(const Experiment &experiment, const std::string &name, const SensorModelPtr &model,
                       double seconds)
    {
        const auto planner = std::make_shared<UncertaintyRoadmap>(experiment.spaceAmong(), model);
        planner->params().setParam("min_success", "1");
        double longest = 0.;
        Point{}.run(experiment, planner,
                    [&]
                    {
                        planner->getProblemDefinition()->setOptimizationObjective(
                            std::make_shared<ob::PathLengthOptimizationObjective>(planner->getSpaceInformation()));
                        double last = cpuSeconds();
                        const auto isOver = [&, end = last + seconds]
                        {
                            const double time = cpuSeconds();
                            longest = std::max(longest, time - std::exchange(last, time));
                            return time > end;
                        };
                        planner->solve(ob::PlannerTerminationCondition(isOver));
                        isOver();
                    });
        return {experiment.name, name, figure(1e3 * longest)};
    }
}  // namespace

int main(int argc, char **argv)
{
    ompl::RNG::setSeed(1);
    ompl::msg::noOutputHandler();
    Harness harness(argc, argv);
    unsigned count = harness.quick ? 2 : 50;
    if (!harness.parts.empty() && harness.parts.back().rfind("queries=", 0) == 0)
    {
        count = static_cast<unsigned>(
            std::clamp(detail::parseNumber(harness.parts.back().substr(8)).value_or(count), 1., 1e6));
        harness.parts.pop_back();
    }
    const std::vector<Experiment> all{{"base", "cubicles_base", {0.05, 0.1, 0.15, 0.2}, 0.5, count},
                                      {"manipulator", "cubicles_manipulator", {0.05, 0.1, 0.15, 0.2}, 0.5, count},
                                      {"torso", "construction_torso", {0.025, 0.05, 0.075, 0.1}, 0.25, count}};
    std::vector<Experiment> experiments;
    for (const Experiment &experiment : all)
        if (const auto word = std::find(harness.parts.begin(), harness.parts.end(), experiment.name);
            word != harness.parts.end())
        {
            harness.parts.erase(word);
            experiments.push_back(experiment);
        }
    if (experiments.empty())
        experiments = all;
    const std::vector<double> rates = harness.quick ? std::vector{0.2} : std::vector{0., 0.1, 0.2, 0.3};

    const auto part = [&](const std::string &name, const Row &head,
                          const std::function<void(const Experiment &, std::vector<Row> &)> &run)
    {
        if (!harness.wants(name))
            return;
        std::vector<Row> rows{head};
        for (const Experiment &experiment : experiments)
            run(experiment, rows);
        std::cout << "### UncertaintyRoadmap: " << name << " (peak memory so far: " << figure(peakMegabytes())
                  << " MB)\n\n";
        harness.table("roadmap_" + name, rows);
    };
    part("pose", HEAD, [&](const Experiment &e, auto &rows) { runPose(e, false, rows); });
    part("cells", HEAD, [&](const Experiment &e, auto &rows) { runCells(e, rates, rows); });
    part("labels", HEAD, [&](const Experiment &e, auto &rows) { runLabels(e, rates, rows); });
    part("paper", HEAD, [&](const Experiment &e, auto &rows) { e.name == "base" ? runPose(e, true, rows) : void(); });
    part(
        "stop", {"robot", "sensor", "longest time between polls (ms)"},
        [&](const Experiment &e, std::vector<Row> &rows)
        {
            const double seconds = harness.quick ? 0.2 : 2.;
            rows.push_back(
                longestSilence(e, "pose", detail::RoadmapWorld(e.scenario, true).makeBelief().model(), seconds));
            rows.push_back(longestSilence(
                e, "cells",
                std::make_shared<GridSensorModel>(e.robot, test::flipCells(voxelsOf(e), 0.2, Random()), 0.2), seconds));
        });
}
