// A loaded Scene. Parts: `queries` (the whole call beside the planner's own time, from C++ and from Python) and `maps`
// (a new map to a plan, in place and through a file).
#include "Harness.h"

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Scene.h>
#include <ompl_tamp/symbolic/detail/Process.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    namespace fs = std::filesystem;

    /** Each query is repeated and its quickest run counts, since the planner's own time is by the wall clock. */
    constexpr unsigned REPEATS = 5;

    /** Seconds in the planner, and in the whole call. */
    using Timing = std::pair<double, double>;

    Result solvedIn(const Scene &scene, std::uint32_t seed)
    {
        ProblemOptions options;
        options.planner = "SMAP";
        options.seed = seed;
        Result result = scene.plan({}, options).result;
        if (result.status != Result::Status::Solved)
            throw Error("a query was not solved: " + result.reason);
        return result;
    }

    std::vector<Timing> timeInCpp(const Scene &scene, unsigned seeds)
    {
        std::vector<Timing> timings(seeds, {0., UNLIMITED});
        for (unsigned run = 0; run < seeds * REPEATS; ++run)
        {
            const double began = now(), own = solvedIn(scene, 1 + run % seeds).time, whole = now() - began;
            if (whole < timings[run % seeds].second)
                timings[run % seeds] = {own, whole};
        }
        return timings;
    }

    /** Empty if the package has not been built. */
    std::vector<Timing> timeInPython(const std::vector<fs::path> &files, unsigned seeds)
    {
        const auto packages = fs::read_symlink("/proc/self/exe").parent_path().parent_path() / "python";
        if (!fs::exists(packages / "ompl_tamp/__init__.py"))
            return {};
        const char *script = "import sys, time, ompl_tamp\n"
                             "def timed(scene, seed):\n"
                             "    began = time.perf_counter()\n"
                             "    own = scene.plan(planner='SMAP', seed=seed).time\n"
                             "    return time.perf_counter() - began, own\n"
                             "for scene in map(ompl_tamp.Scene, sys.argv[3:]):\n"
                             "    for seed in range(1, int(sys.argv[1]) + 1):\n"
                             "        print(*min(timed(scene, seed) for _ in range(int(sys.argv[2]))))";
        std::vector<std::string> command{
            "/usr/bin/env", "OPENBLAS_NUM_THREADS=1", "/usr/bin/python3",     "-B", "-Wignore", "-c",
            script,         std::to_string(seeds),    std::to_string(REPEATS)};
        command.insert(command.end(), files.begin(), files.end());
        const std::string output = symbolic::detail::runProcess(command, packages, {}).output;
        std::istringstream lines(output);
        std::vector<Timing> timings;
        for (Timing timing; lines >> timing.second >> timing.first;)
            timings.push_back(timing);
        if (timings.size() != files.size() * seeds)
            throw Error("Python failed:\n" + output);
        return timings;
    }

    void addRow(const std::string &name, const char *language, const std::vector<Timing> &timings,
                std::vector<Row> &rows)
    {
        std::vector<double> own, rest;
        std::size_t met = 0;
        for (const auto &[planner, whole] : timings)
        {
            own.push_back(1e3 * planner);
            rest.push_back(1e3 * (whole - planner));
            met += whole <= 1.2 * planner + 1e-4 ? 1 : 0;
        }
        if (!timings.empty())
            rows.push_back({name, language, figure(median(own)), figure(median(rest)),
                            std::to_string(met) + " of " + std::to_string(timings.size())});
    }

    /** The first of MotionBenchMaker's problems of each kind, as scenario files in `folder`. */
    std::vector<fs::path> pandaProblems(const std::string &urdf, const fs::path &folder)
    {
        const auto problems = dataFile("motionbenchmaker"), panda = dataFile("robots/panda");
        std::vector<fs::path> files;
        if (!problems || !panda)
            return files;
        const auto quoted = [](const fs::path &path) { return "'" + fs::absolute(path).string() + "'"; };
        for (const fs::directory_entry &entry : fs::directory_iterator(*problems))
            if (const fs::path &kind = entry.path(); fs::exists(kind / "request0001.yaml"))
                detail::writeFile(files.emplace_back(folder / (urdf + kind.filename().string() + ".yaml")),
                                  "environment: {scene: " + quoted(kind / "scene0001.yaml") +
                                      "}\nrobots: [{type: urdf, file: " + quoted(*panda / urdf) +
                                      ", srdf: " + quoted(*panda / "panda.srdf") +
                                      ", request: " + quoted(kind / "request0001.yaml") + "}]");
        return files;
    }

    /** 100,000 points of a floor, and of a wall behind the robot. */
    std::vector<Eigen::Vector3d> roomCloud()
    {
        Random random;
        std::vector<Eigen::Vector3d> points;
        for (int i = 0; i < 50000; ++i)
        {
            const double across = random.uniform(-1., 1.), along = random.uniform(-1., 1.);
            points.emplace_back(along, across, -0.5);
            points.emplace_back(-1., across, 0.5 + along);
        }
        return points;
    }

    constexpr int MAP_SIDE = 2000;

    /** A wall across the map, whose only door begins at this row. */
    std::vector<float> wallWithDoor(int door)
    {
        std::vector<float> cells(std::size_t{MAP_SIDE} * MAP_SIDE);
        for (int row = 0; row < MAP_SIDE; ++row)
            if (row < door || row >= door + 30)
                std::fill_n(cells.begin() + row * MAP_SIDE + MAP_SIDE / 2, 4, 1.F);
        return cells;
    }

    const char *const ON_THE_MAP = "robots: [{type: unicycle, start: [5, 50, 0], goal: [95, 50]}]\n";

    /** Returns the scenario's file. */
    fs::path writeMap(const std::vector<float> &cells, const fs::path &folder)
    {
        std::string pixels(cells.size(), '\0');
        for (std::size_t row = 0; row < MAP_SIDE; ++row)
            std::transform(&cells[row * MAP_SIDE], &cells[row * MAP_SIDE] + MAP_SIDE,
                           &pixels[(MAP_SIDE - 1 - row) * MAP_SIDE],
                           [](float cell) { return cell > 0.F ? '\0' : '\xff'; });
        detail::writeFile(folder / "map.pgm", "P5 2000 2000 255\n" + pixels);
        detail::writeFile(
            folder / "map.yaml",
            "{image: map.pgm, resolution: 0.05, origin: [0, 0, 0], free_thresh: 0.196, occupied_thresh: 0.65}");
        detail::writeFile(folder / "scenario.yaml", ON_THE_MAP + std::string("environment: {map: map.yaml}"));
        return folder / "scenario.yaml";
    }

    void measureQueries(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        const unsigned seeds = harness.quick ? 1 : 5;
        std::vector<Row> rows{{"scene", "from", "planner (ms)", "the rest (ms)", "within 1.2 times + 0.1 ms"}};
        const auto measure = [&](const std::string &name, const std::vector<fs::path> &files, bool withCloud)
        {
            std::vector<Timing> timings;
            for (const fs::path &file : files)
            {
                Scene scene = Scene::load(file);
                if (withCloud)
                    scene.setCloud(roomCloud(), 0.01);
                for (const Timing &timing : timeInCpp(scene, seeds))
                    timings.push_back(timing);
            }
            addRow(name, "C++", timings, rows);
            if (!withCloud)
                addRow(name, "Python", timeInPython(files, seeds), rows);
        };
        const std::vector<fs::path> meshes = pandaProblems("panda.urdf", folder.path());
        measure("Panda, meshes", meshes, false);
        measure("Panda, spheres", pandaProblems("panda_spherized.urdf", folder.path()), false);
        measure("Panda, meshes, 100,000 points", meshes, true);
        measure("stacking", {sourceFile("demos/scenarios/stacking/scenario.yaml")}, false);
        measure("trailer", {sourceFile("demos/scenarios/trailer/scenario.yaml")}, false);
        measure("2000 by 2000 map", {writeMap(wallWithDoor(700), folder.path())}, false);
        harness.table("scene_queries", rows);
    }

    void measureMaps(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        Scene scene = Scene::parse(ON_THE_MAP + std::string("environment: {}"), "live");
        std::vector<double> inPlace, planner, writing, reading, ratios;
        for (int door = 100; door < (harness.quick ? 200 : 1900); door += 100)
        {
            const std::vector<float> cells = wallWithDoor(door);
            double mark = cpuSeconds();
            const auto lap = [&] { return 1e3 * (cpuSeconds() - std::exchange(mark, cpuSeconds())); };
            scene.setMap({MAP_SIDE, MAP_SIDE, 0.05, {}, cells});
            const Result live = solvedIn(scene, 1);
            inPlace.push_back(lap());
            const fs::path file = writeMap(cells, folder.path());
            writing.push_back(lap());
            const Result stored =
                Problem::create(Scenario::load(file))->solve(ompl::base::timedPlannerTerminationCondition(30.));
            reading.push_back(lap());
            if (stored.states != live.states)
                throw Error("the plans through the file and in place differ");
            planner.push_back(1e3 * live.time);
            ratios.push_back((writing.back() + reading.back()) / inPlace.back());
        }
        harness.table("scene_maps", {{"in place (ms)", "of which the planner (ms)", "writing the file (ms)",
                                      "file to plan (ms)", "times sooner"},
                                     {figure(median(inPlace)), figure(median(planner)), figure(median(writing)),
                                      figure(median(reading)), figure(median(ratios))}});
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"queries", &measureQueries}, {"maps", &measureMaps}});
}
