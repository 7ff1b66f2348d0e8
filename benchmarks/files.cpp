// The time and memory that each kind of input takes, at a usual size and at ten times that.
#include <benchmarks/Harness.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/planners/feedback/detail/RoadmapFile.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Report.h>
#include <ompl_tamp/symbolic/Task.h>

#include <sys/wait.h>
#include <unistd.h>

namespace fs = std::filesystem;
using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using detail::writeFile;
using std::to_string;

namespace
{
    struct Input
    {
        std::string name;
        int usual;
        std::function<void(int)> write;  ///< so many, into the working folder
        std::function<void()> read;
    };

    std::string repeat(int count, const std::function<std::string(int)> &item)
    {
        std::string text;
        for (int i = 0; i < count; ++i)
            text += item(i);
        return text;
    }

    /** The place of item `i` in rows of 100, as two numbers. */
    std::string placeOf(int i, const std::string &separator)
    {
        return to_string(3 + i % 100) + separator + to_string(3 + i / 100);
    }

    void writeCarAmong(const std::string &environment)
    {
        writeFile("s.yaml", "robots: [{type: car, start: [1, 1], goal: [2, 1]}]\nenvironment:\n" + environment);
    }

    void writeBoxes(int count)
    {
        writeCarAmong("  min: [0, 0]\n  max: [104, " + to_string(count / 100 + 5) + "]\n  obstacles:\n" +
                      repeat(count, [](int i)
                             { return "    - {type: box, center: [" + placeOf(i, ", ") + "], size: [0.3, 0.2]}\n"; }));
    }

    void writeMap(int cells, double errorRate)
    {
        const auto side = static_cast<int>(std::sqrt(cells));
        std::string image = "P5 " + to_string(side) + " " + to_string(side) + " 255\n";
        Random random;
        for (int i = 0; i < side * side; ++i)
            image += (i % side % 100 > 90 && i / side % 100 < 60) != random.chance(errorRate) ? '\0' : '\xfe';
        writeFile("m.pgm", image);
        writeFile("m.yaml",
                  "{image: m.pgm, resolution: 0.05, origin: [0, 0, 0], occupied_thresh: 0.65, free_thresh: 0.196}");
        writeCarAmong("  map: m.yaml\n" +
                      (errorRate > 0. ? "sensor: {model: grid, error_rate: " + figure(errorRate) + "}\n" : ""));
    }

    /** A snake of so many links. */
    void writeSnakeAmong(int links, const std::string &environment)
    {
        const auto link = [](int i)
        {
            const std::string own = to_string(i + 1);
            return "<link name='l" + own +
                   "'><collision><geometry><sphere radius='0.01'/></geometry></collision></link>" + "<joint name='j" +
                   own + "' type='continuous'><origin xyz='0 0 0.1'/><parent link='l" + to_string(i) +
                   "'/><child link='l" + own + "'/></joint>\n";
        };
        writeFile("r.urdf", "<robot name='snake'><link name='l0'/>" + repeat(links, link) + "</robot>");
        writeFile("s.yaml", "robots: [{type: urdf, file: r.urdf, position: [-9, -9, 0], start: {}, goal: {j1: 1}}]\n"
                            "environment: {" +
                                environment + "}\n");
    }

    void writeMesh(int triangles)
    {
        const auto triangle = [](int i)
        {
            const std::string vertex = "v " + placeOf(i, " ");
            return vertex + " 0\n" + vertex + ".5 0\n" + vertex + " 1\nf -1 -2 -3\n";
        };
        writeFile("m.obj", repeat(triangles, triangle));
        writeSnakeAmong(2, "obstacles: [{type: mesh, file: m.obj}]");
    }

    /** Appends a node with so many occupied leaves under it, four to each node of the last level. */
    int appendOctant(int depth, int leaves, std::string &bytes)
    {
        if (depth == 15)
        {
            bytes += {'\x22', '\x22'};
            return 5;
        }
        const double room = 4. * std::pow(8., 14 - depth);
        const auto children = static_cast<int>(std::ceil(leaves / room));
        const unsigned inner = (1U << (2 * children)) - 1;
        bytes += {static_cast<char>(inner & 255U), static_cast<char>(inner >> 8U)};
        int nodes = 1;
        for (int child = 0; child < children; ++child)
            nodes += appendOctant(depth + 1, static_cast<int>(std::min(room, leaves - child * room)), bytes);
        return nodes;
    }

    void writeOctomap(int leaves)
    {
        std::string bytes;
        const int nodes = appendOctant(0, leaves, bytes);
        writeFile("m.bt",
                  "# Octomap OcTree binary file\nid OcTree\nsize " + to_string(nodes) + "\nres 0.1\ndata\n" + bytes);
        writeSnakeAmong(2, "octomap: m.bt");
    }

    void writeTask(int actions)
    {
        writeFile("d.pddl", "(define (domain d) (:predicates (at ?a) (road ?a ?b)) (:action go :parameters (?a ?b)"
                            " :precondition (and (at ?a) (road ?a ?b)) :effect (and (at ?b) (not (at ?a)))))");
        const auto road = [](int i) { return "(road p" + to_string(i) + " p" + to_string(i + 1) + ")\n"; };
        writeFile("p.pddl", "(define (problem p) (:domain d) (:objects " +
                                repeat(actions + 1, [](int i) { return "p" + to_string(i) + " "; }) +
                                ") (:init (at p0) " + repeat(actions, road) + ") (:goal (at p" + to_string(actions) +
                                ")))");
    }

    void writeRoadmap(int nodes)
    {
        const int edges = 4 * (nodes - 4);
        const auto edge = [](int i)
        { return to_string(i / 4) + " " + to_string(i / 4 + 1 + i % 4) + " 0 0.99 3.9 16\n"; };
        writeFile("r.roadmap", "ompl_tamp_roadmap 1\nmap 0\nrobot 0\ndimension 3\nnodes " + to_string(nodes) + "\n" +
                                   repeat(nodes, [](int i) { return placeOf(i, " ") + " 0\n"; }) + "edges " +
                                   to_string(edges) + "\n" + repeat(edges, edge) + "end\n");
    }

    /** A car that stands still, as a plan, as a matrix, and in runs of 100 states. */
    void writeResults(int states)
    {
        const auto standing = [](Trajectory &trajectory, int count)
        {
            trajectory.states.assign(count, {1.234567, 1.234567, 0., 0., 0.});
            trajectory.controls.assign(count - 1, {0., 0.});
            trajectory.durations.assign(count - 1, 0.1);
        };
        Result plan;
        plan.planner = "SMAP";
        standing(plan, states);
        plan.save("plan.json");
        plan.saveMatrix("plan.path");
        Simulation simulation;
        simulation.runs.resize(states / 100);
        for (Run &run : simulation.runs)
            standing(run, 100);
        simulation.save("runs.json");
        writeBoxes(1);
    }

    /** The seconds and megabytes of a child process that does `work`. */
    std::pair<double, double> costOf(const std::function<void()> &work)
    {
        std::cout.flush();
        const pid_t child = ::fork();
        if (child == 0)
        {
            try
            {
                work();
            }
            catch (const std::exception &error)
            {
                std::cerr << error.what() << '\n';
                ::_exit(1);
            }
            ::_exit(0);
        }
        int status = 1;
        rusage usage{};
        if (::wait4(child, &status, 0, &usage) < 0 || status != 0)
            throw Error("a child process failed");
        const auto seconds = [](const timeval &time)
        { return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec); };
        return {seconds(usage.ru_utime) + seconds(usage.ru_stime), static_cast<double>(usage.ru_maxrss) / 1024.};
    }

    void growth(const Harness &harness)
    {
        const auto pose = [] { Problem::create(Scenario::load("s.yaml")); };
        const auto solve = []
        {
            ProblemOptions options;
            options.parameters = {{"min_success", "0"}};
            Problem::create(Scenario::load("s.yaml"), options)->solve(ompl::base::plannerNonTerminatingCondition());
        };
        const std::vector<Input> inputs{
            {"obstacles", 1000, &writeBoxes, pose},
            {"cells of a map", 1000000, [](int count) { writeMap(count, 0.); }, pose},
            {"flipped cells, inferred", 200000, [](int count) { writeMap(count, 0.2); }, solve},
            {"URDF links", 30, [](int count) { writeSnakeAmong(count, "obstacles: []"); }, pose},
            {"triangles", 20000, &writeMesh, pose},
            {"OctoMap leaves", 100000, &writeOctomap, pose},
            {"PDDL objects and actions", 5000, &writeTask, [] { symbolic::Task::load("d.pddl", "p.pddl"); }},
            {"roadmap nodes", 10000, &writeRoadmap,
             [] { detail::RoadmapFile::parse(detail::readBytes("r.roadmap", 1U << 30U), "r.roadmap").print(); }},
            {"states of runs", 20000, &writeResults, [] { Simulation::load("runs.json"); }},
            {"states of a matrix", 20000, &writeResults, [] { Trajectory().loadMatrix("plan.path", 5); }},
            {"states of a plan, to its report", 20000, &writeResults,
             [] { writeReport("r.html", Scenario::load("s.yaml"), Result::load("plan.json")); }}};

        const fs::path home = fs::current_path();
        const fs::path folder = fs::temp_directory_path() / ("ompl_tamp-files-" + to_string(::getpid()));
        fs::create_directory(folder);
        fs::current_path(folder);
        std::vector<Row> rows{
            {"input", "count", "time (ms)", "memory (MB)", "time, ten times as many", "memory, ten times as many"}};
        for (const Input &input : inputs)
        {
            const int count = harness.quick ? input.usual / 10 : input.usual;
            // Writing has a process of its own, whose memory would otherwise be inherited.
            const auto measure = [&](int size)
            {
                costOf([&] { input.write(size); });
                return std::min({costOf(input.read), costOf(input.read), costOf(input.read)});
            };
            const auto [seconds, megabytes] = measure(count);
            const auto [moreSeconds, moreMegabytes] = measure(10 * count);
            rows.push_back({input.name, to_string(count), figure(1e3 * seconds), figure(megabytes),
                            "× " + figure(moreSeconds / seconds), "× " + figure(moreMegabytes / megabytes)});
        }
        fs::current_path(home);
        fs::remove_all(folder);
        harness.table("files", rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"growth", &growth}});
}
