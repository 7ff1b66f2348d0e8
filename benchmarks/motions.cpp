// Single motions of arms on MotionBenchMaker's problems, beside a peer in the same process. Parts: `spheres`, `meshes`
// and `clouds`. docs/benchmarks-motions.md says how to name the problems and the peer.
#include "ArmHarness.h"

#include <ompl_tamp/scenario/Scene.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <dlfcn.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using Json = nlohmann::json;
using Points = std::vector<Eigen::Vector3d>;

namespace
{
    constexpr double TIME_LIMIT = 5.;
    constexpr std::size_t CLOUD_POINTS = 100000;
    constexpr double POINT_RADIUS = 0.0025;

    /** Another planner, in a shared library. */
    class Peer
    {
    public:
        Peer()
        {
            const char *file = std::getenv("OMPL_TAMP_PEER");
            if (file == nullptr)
                return;
            void *library = dlopen(file, RTLD_NOW);
            plan_ = library != nullptr ? reinterpret_cast<Function>(dlsym(library, "plan")) : nullptr;
            if (plan_ == nullptr)
                throw Error(std::string("OMPL_TAMP_PEER: ") + dlerror());
        }

        bool exists() const
        {
            return plan_ != nullptr;
        }

        /** Its `time` and `states`, or null if it finds the start or the goal in contact. */
        Json plan(const Json &problem, const Points &cloud) const
        {
            return Json::parse(plan_(problem.dump().c_str(), cloud.empty() ? nullptr : cloud[0].data(), cloud.size()));
        }

    private:
        using Function = const char *(*)(const char *problem, const double *points, std::size_t count);
        Function plan_{nullptr};
    };

    struct Robot
    {
        std::string name;
        std::filesystem::path folder;
        std::vector<std::filesystem::path> requests;
    };

    /** With about `count` problems each, spread evenly over their scenes. */
    std::vector<Robot> findRobots(std::size_t count)
    {
        std::vector<Robot> robots;
        if (const char *root = std::getenv("OMPL_TAMP_MOTION_PROBLEMS"))
        {
            for (const std::string name : {"panda", "ur5", "fetch", "baxter"})
                if (const auto folder = std::filesystem::path(root) / name; std::filesystem::exists(folder))
                    robots.push_back({name, folder, motionBenchMakerRequests(folder / "problems")});
        }
        else if (const auto problems = dataFile("motionbenchmaker"), panda = dataFile("robots/panda");
                 problems && panda)
            robots.push_back({"panda", *panda, motionBenchMakerRequests(*problems)});
        for (Robot &robot : robots)
        {
            const std::vector<std::filesystem::path> all = std::exchange(robot.requests, {});
            for (std::size_t i = 0; i < std::min(count, all.size()); ++i)
                robot.requests.push_back(all[i * all.size() / std::min(count, all.size())]);
        }
        return robots;
    }

    Json robotEntry(const Robot &robot, bool spheres)
    {
        return {{"type", "urdf"},
                {"file", robot.folder / (robot.name + (spheres ? "_spherized.urdf" : ".urdf"))},
                {"srdf", robot.folder / (robot.name + ".srdf")},
                {"max_accel", 5}};
    }

    /** The obstacles, the start and the goal, written out. So the SRDF alone says which links may touch. It is null
        for a request that is refused, as a few are for a goal outside the limits. */
    Json plainProblem(const Robot &robot, const std::filesystem::path &request)
    try
    {
        Json entry = robotEntry(robot, true);
        entry["request"] = request;
        const Scenario scenario = Scenario::parse(
            Json{{"environment", {{"scene", sceneBeside(request)}}}, {"robots", {entry}}}.dump(), request);
        Json obstacles = Json::array(), joints = Json::array();
        for (const auto &thing : scenario.solids->things)
            for (const auto &[solid, pose] : thing.obstacle.pieces)
            {
                const Eigen::Vector3d size = solid.bounds().sizes();
                Json &obstacle = obstacles.emplace_back(
                    solid.kind() == Solid::Kind::Box
                        ? Json{{"type", "box"}, {"size", {size.x(), size.y(), size.z()}}}
                        : Json{{"type", "cylinder"}, {"radius", size.x() / 2.}, {"height", size.z()}});
                obstacle["center"] = {pose(0, 3), pose(1, 3), pose(2, 3)};
                obstacle["rpy"] = {std::atan2(pose(2, 1), pose(2, 2)), std::asin(std::clamp(-pose(2, 0), -1., 1.)),
                                   std::atan2(pose(1, 0), pose(0, 0))};
            }
        for (const KinematicTree::Variable &variable : scenario.spatial->arm.tree->variables())
            joints.push_back(variable.name);
        return {{"robot", robot.name},
                {"joints", joints},
                {"obstacles", obstacles},
                {"start", scenario.robot.start},
                {"goal", scenario.robot.goal}};
    }
    catch (const Error &error)
    {
        std::cout << "Left out: " << error.what() << '\n';
        return {};
    }

    Scenario scenarioOf(const Robot &robot, const Json &problem, bool spheres)
    {
        Json entry = robotEntry(robot, spheres), obstacles = problem["obstacles"];
        for (const char *key : {"joints", "start", "goal"})
            entry[key] = problem[key];
        for (std::size_t i = 0; i < obstacles.size(); ++i)
            obstacles[i]["name"] = "obstacle" + std::to_string(i);
        const Json whole{{"planner", "SMAP"}, {"environment", {{"obstacles", obstacles}}}, {"robots", {entry}}};

        return Scenario::parse(whole.dump(), robot.folder / "scenario.yaml");
    }

    /** A uniform point on a box or a cylinder. */
    Eigen::Vector3d pointOn(const Solid &solid, Random &random)
    {
        const Eigen::Vector3d half = solid.bounds().sizes() / 2.;
        Eigen::Vector3d point = half.unaryExpr([&](double most) { return random.uniform(-most, most); });
        if (solid.kind() == Solid::Kind::Cylinder)
        {
            const double angle = random.uniform(-M_PI, M_PI);
            const bool isOnCap = random.chance(half.x() / (half.x() + 2. * half.z()));
            const double radius = half.x() * (isOnCap ? std::sqrt(random.uniform()) : 1.);
            return {radius * std::cos(angle), radius * std::sin(angle),
                    isOnCap ? std::copysign(half.z(), point.z()) : point.z()};
        }
        const Eigen::Vector3d areas = half.cwiseInverse();
        int face = 0;
        for (double left = random.uniform(0., areas.sum()); face < 2 && left > areas[face]; ++face)
            left -= areas[face];
        point[face] = std::copysign(half[face], point[face]);
        return point;
    }

    /** With as many points on each obstacle. */
    Points cloudOf(const Scenario &scenario, Random &random)
    {
        Points cloud;
        const auto &things = scenario.solids->things;
        for (std::size_t i = 0; i < CLOUD_POINTS; ++i)
        {
            const PlacedSolid &piece = things[i * things.size() / CLOUD_POINTS].obstacle.pieces[0];
            cloud.push_back(piece.pose * pointOn(piece.solid, random));
        }
        return cloud;
    }

    struct Outcomes
    {
        std::vector<double> times, lengths;

        void add(double time, const Table &path, std::size_t count)
        {
            times.push_back(time);
            if (!path.empty())
                lengths.push_back(jointLength(path, count));
        }

        Row row(const std::string &robot, const std::string &planner)
        {
            std::sort(times.begin(), times.end());
            return {robot,
                    planner,
                    std::to_string(lengths.size()) + " of " + std::to_string(times.size()),
                    figure(1e3 * median(times)),
                    figure(1e3 * times[times.size() * 95 / 100]),
                    figure(median(lengths)),
                    figure(std::accumulate(lengths.begin(), lengths.end(), 0.) / static_cast<double>(lengths.size()))};
        }
    };

    enum class Setting
    {
        Spheres,
        Meshes,
        Clouds
    };

    /** Nothing if the start or the goal is in contact. The first run only warms the caches, for the peer too. */
    std::optional<Result> planInScene(const Scenario &scenario, const Points &cloud)
    try
    {
        Scene scene(scenario);
        for (const std::string &name : cloud.empty() ? std::vector<std::string>() : scene.obstacleNames())
            scene.removeObstacle(name);
        ScenePlan plan;
        for (const std::uint32_t seed : {2, 1})
        {
            ProblemOptions options;
            options.seed = seed;
            Points points = cloud;
            const double began = cpuSeconds();
            if (!cloud.empty())
                scene.setCloud(std::move(points), POINT_RADIUS);
            ScenePlan next = scene.plan({}, options, TIME_LIMIT);
            next.result.time = cpuSeconds() - began;
            plan = std::move(next);
        }
        if (plan.result.status == Result::Status::Unsolvable)
            return std::nullopt;
        if (plan.result.status != Result::Status::Solved)
            plan.result.states.clear();
        else if (const auto fault = findFault(*plan.scenario, plan.result))
            throw Error("a faulty plan: " + *fault);
        return plan.result;
    }
    catch (const Error &error)
    {
        if (std::string(error.what()).find("at the start") == std::string::npos)
            throw;
        return std::nullopt;
    }

    template <Setting SETTING>
    void run(const Harness &harness)
    {
        const Peer peer;
        const bool hasPeer = peer.exists() && SETTING != Setting::Meshes;
        std::vector<Row> rows{{"robot", "planner", "solved", "median (ms)", "95th percentile (ms)",
                               "median length (rad)", "mean length (rad)"}};
        const std::size_t count = SETTING == Setting::Spheres ? 350 : 70;
        for (const Robot &robot : findRobots(harness.quick ? 3 : count))
        {
            Outcomes ours, theirs;
            Random random(1);
            for (const std::filesystem::path &request : robot.requests)
            {
                const Json problem = plainProblem(robot, request);
                if (problem.is_null())
                    continue;
                const Scenario scenario = scenarioOf(robot, problem, SETTING != Setting::Meshes);
                const Points cloud = SETTING == Setting::Clouds ? cloudOf(scenario, random) : Points();
                const std::optional<Result> result = planInScene(scenario, cloud);
                Json answer;
                for (int round = 0; round < 2 && hasPeer && result; ++round)
                    answer = peer.plan(problem, cloud);
                if (!result || (hasPeer && answer.is_null()))
                    continue;
                ours.add(result->time, result->states, scenario.robot.start.size());
                if (hasPeer)
                    theirs.add(answer["time"], answer["states"].get<Table>(), scenario.robot.start.size());
            }
            if (!ours.times.empty())
                rows.push_back(ours.row(robot.name, "SMAP"));
            if (!theirs.times.empty())
                rows.push_back(theirs.row(robot.name, "the peer"));
        }
        harness.table(std::array{"motions_spheres", "motions_meshes", "motions_clouds"}[static_cast<int>(SETTING)],
                      rows);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(
        argc, argv,
        {{"spheres", &run<Setting::Spheres>}, {"meshes", &run<Setting::Meshes>}, {"clouds", &run<Setting::Clouds>}});
}
