#include <ompl_tamp/scenario/Scene.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/detail/TimedPlanning.h>
#include <ompl_tamp/scenario/live/Clearance.h>
#include <ompl_tamp/scenario/live/Edits.h>
#include <ompl_tamp/scenario/spatial/Measurements.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>

namespace ompl_tamp
{
    namespace detail
    {
        /** One state of a scene. Queries share it, and an edit makes another. */
        struct SceneVersion
        {
            SceneVersion(Scenario scenario, std::optional<PointCloud> cloud)
              : scenario(std::move(scenario)), cloud(std::move(cloud))
            {
            }

            Scenario scenario;  ///< without the cloud
            std::optional<PointCloud> cloud;
            mutable Memo memo;
        };

        /** A mesh, and what it was read from. */
        struct KnownMesh
        {
            std::string source;
            Solid solid;
        };

    }  // namespace detail

    namespace
    {
        using detail::CLOUD_NAME;
        using detail::CLOUD_SKIN;
        using detail::KnownMesh;
        using detail::PointCloud;
        using Version = detail::SceneVersion;

        /** A solution of the inverse kinematics is within this many metres and radians of its pose. */
        constexpr double POSE_TOLERANCE = 1e-5;

        /** The cloud without the points that listed solids account for. */
        const PointCloud &unexplainedPoints(const Version &version, const PointCloud &cloud)
        {
            return version.memo.get<PointCloud>([&]
                                                { return detail::unexplainedPoints(cloud, *version.scenario.solids); });
        }

        /** Text that changes with the mesh that an obstacle names. It is empty for any other obstacle. */
        std::string meshSourceOf(const detail::Yaml &node)
        {
            if (detail::lowerCase(node.at("type").text()) != "mesh")
                return "";
            const std::filesystem::path file = node.at("file").path();
            std::error_code ignored;
            std::string source = file.string() + " " + std::to_string(std::filesystem::file_size(file, ignored)) + " " +
                                 std::to_string(static_cast<long long>(
                                     std::filesystem::last_write_time(file, ignored).time_since_epoch().count()));
            if (const auto scale = node.find("scale"))
                for (const detail::Yaml &factor : scale->isList() ? scale->items() : std::vector{*scale})
                    source += " " + factor.text();
            return source;
        }

        /** Without a `sigma` of its own, it has the sensor's. */
        detail::SolidWorld::Thing certainObstacle(const std::string &name, const PlacedSolid &solid,
                                                  std::optional<double> sigma)
        {
            return {SolidObstacle{std::vector{solid}}, 1., sigma, name};
        }

        void requireRigid(const Eigen::Isometry3d &pose)
        {
            if (!detail::isRigid(pose) || pose.linear().determinant() < 0.)
                throw std::invalid_argument("a pose must be a finite rotation and translation");
        }
    }  // namespace

    struct Scene::Data
    {
        explicit Data(const Scenario &scenario)
          : robot(scenario.kind->liveRobot(scenario))
          , original(detail::sceneOf(scenario))
          , warnings(scenario.warnings)
          , file(scenario.file)
          , choosesPlanner(scenario.lines.count("planner") == 0 && scenario.planner == detail::plannerFor(scenario))
          , boundsFollowMap(scenario.lines.count("environment.min") == 0 &&
                            (scenario.world.map || !detail::hasBounds(scenario)))
        {
            Scenario first = scenario;
            first.warnings.clear();
            latest = std::make_shared<Version>(std::move(first), std::nullopt);
        }

        bool isPlanar() const
        {
            return original->robots[0]->isPlanar;
        }

        std::shared_ptr<const Version> version() const
        {
            const std::lock_guard lock(reading);
            return latest;
        }

        /** Applies `change(scenario, cloud)` to a copy, which then becomes the latest version. */
        template <typename Change>
        void edit(const Change &change)
        {
            const std::lock_guard lock(editing);
            const std::shared_ptr<const Version> before = version();
            const auto next = std::make_shared<Version>(before->scenario, before->cloud);
            change(next->scenario, next->cloud);
            if (choosesPlanner)
                next->scenario.planner = detail::plannerFor(next->scenario);
            const std::lock_guard swapping(reading);
            latest = next;
        }

        /** The version as a scenario, with the query and the cloud in it. */
        Scenario scenarioOf(const Version &from, const SceneQuery &query) const
        {
            Scenario scenario = from.scenario;
            robot->ask(query, scenario);
            if (query.start)
                scenario.lines.erase("start");
            if (query.goal || query.toolGoal)
                scenario.lines["goal"] = 0;
            const auto &objects = original->start.objects;
            if (query.start && std::any_of(objects.begin(), objects.end(),
                                           [](const auto &object) { return object.parent.has_value(); }))
                carryLoads(from.scenario, scenario);
            if (!from.cloud)
                return scenario;
            PointCloud cloud = unexplainedPoints(from, *from.cloud)
                                   .without(robot->solidsAt(scenario.robot.start, false), CLOUD_SKIN, true);
            std::vector<PlacedSolid> loads;
            for (std::size_t i = 0; i < objects.size(); ++i)
                if (objects[i].parent)
                    loads.push_back(scenario.solids->objects[i].placed);
            cloud = cloud.without(loads, CLOUD_SKIN, true);
            if (cloud.size() > 0)
                detail::putObstacle(
                    scenario, certainObstacle(CLOUD_NAME, {detail::SolidInternals::solidOf(std::move(cloud))}, 0.));
            return scenario;
        }

        /** Moves what the robot holds from its start in `before` to that in `after`. */
        static void carryLoads(const Scenario &before, Scenario &after)
        {
            const detail::SceneModelPtr scene = detail::sceneOf(before);
            detail::SceneState state = scene->start;
            state.robots[0] = after.robot.start;
            for (std::size_t i = 0; i < state.objects.size(); ++i)
                if (state.objects[i].parent)
                    detail::putObject(after, *scene, i, scene->poseOf(state, i));
        }

        const detail::ClearanceFunction &clearanceIn(const Version &from) const
        {
            return from.memo.get<detail::ClearanceFunction>(
                [&]
                {
                    detail::requireBounds(from.scenario);
                    return detail::clearanceIn(scenarioOf(from, {}), *robot);
                });
        }

        const std::unique_ptr<const detail::LiveRobot> robot;
        const detail::SceneModelPtr original;  ///< for the robot's links and the objects' shapes, which no edit changes
        const std::vector<std::string> warnings;
        const std::filesystem::path file;
        const bool choosesPlanner, boundsFollowMap;

        mutable std::mutex reading;  ///< guards `latest`, and is never held for long
        std::shared_ptr<const Version> latest;

        std::mutex editing;                       ///< makes edits take turns, and guards `meshes`
        std::map<std::string, KnownMesh> meshes;  ///< by the obstacle's name in lower case
    };

    Scene::Scene(const Scenario &scenario) : data_(std::make_unique<Data>(scenario))
    {
    }

    Scene::Scene(Scene &&other) noexcept = default;
    Scene &Scene::operator=(Scene &&other) noexcept = default;
    Scene::~Scene() = default;

    Scene Scene::load(const std::filesystem::path &file)
    {
        if (detail::lowerCase(file.extension().string()) == ".cfg")
            return Scene(Scenario::load(file));
        return parse(detail::readText(file, detail::MAX_YAML_BYTES), file);
    }

    Scene Scene::parse(const std::string &text, const std::filesystem::path &file)
    {
        return Scene(detail::readScenario(text, file, true));
    }

    void Scene::setObstacle(const Obstacle &obstacle)
    {
        if (!data_->isPlanar())
            throw Error("this robot moves in space, so an obstacle must be a solid and not a shape in the plane");
        data_->edit([&](Scenario &scenario, auto &) { detail::putObstacle(scenario, obstacle); });
    }

    void Scene::setObstacle(const std::string &name, const PlacedSolid &solid)
    {
        if (data_->isPlanar())
            throw Error("this robot moves in the plane, so an obstacle must be a shape and not a solid");
        data_->edit([&](Scenario &scenario, auto &)
                    { detail::putObstacle(scenario, certainObstacle(name, solid, std::nullopt)); });
    }

    void Scene::readObstacle(const std::string &text)
    {
        const detail::Yaml node = detail::Yaml::parse(text, data_->file);
        if (data_->isPlanar())
            return setObstacle(detail::readPlanarObstacle(node));
        const std::string name = node.find("name") ? detail::lowerCase(node.at("name").text()) : "",
                          source = meshSourceOf(node);
        data_->edit(
            [&](Scenario &scenario, auto &)
            {
                auto &meshes = data_->meshes;
                const auto known = meshes.find(name);
                const bool reuses = known != meshes.end() && known->second.source == source;
                const detail::SolidWorld::Thing thing =
                    detail::readThing(node, data_->robot->obstacleKeys(), reuses ? &known->second.solid : nullptr);
                detail::putObstacle(scenario, thing);
                meshes.erase(name);
                if (!source.empty())
                    meshes.emplace(name, KnownMesh{source, thing.obstacle.pieces[0].solid});
            });
    }

    void Scene::removeObstacle(const std::string &name)
    {
        data_->edit(
            [&](Scenario &scenario, auto &)
            {
                detail::dropObstacle(scenario, name);
                data_->meshes.erase(detail::lowerCase(name));
            });
    }

    std::vector<std::string> Scene::obstacleNames() const
    {
        return detail::obstacleNamesOf(data_->version()->scenario);
    }

    void Scene::moveObject(const std::string &name, const Eigen::Isometry3d &pose)
    {
        requireRigid(pose);
        if (data_->isPlanar() && (pose(2, 2) < 1. - 1e-9 || std::abs(pose(2, 3)) > 1e-9))
            throw std::invalid_argument("an object in the plane can only be turned about z, and stays at a z of 0");
        const detail::SceneModel &original = *data_->original;
        data_->edit([&](Scenario &scenario, auto &)
                    { detail::putObject(scenario, original, original.objectNamed(name), pose); });
    }

    void Scene::setMap(OccupancyGrid map)
    {
        if (!data_->isPlanar())
            throw Error("a map is for a robot in the plane; in space, set a cloud or obstacles");
        const auto shared = std::make_shared<const OccupancyGrid>(std::move(map));
        data_->edit([&](Scenario &scenario, auto &) { detail::putMap(scenario, shared, data_->boundsFollowMap); });
    }

    void Scene::setCloud(std::vector<Eigen::Vector3d> points, double radius)
    {
        if (data_->isPlanar())
            throw Error("a cloud is for an arm or a robot that flies; in the plane, set a map or obstacles");
        if (!(radius > 0. && radius < UNLIMITED))
            throw std::invalid_argument("a cloud's radius must be positive and finite");
        std::optional<PointCloud> made;
        if (!points.empty())
            made.emplace(std::move(points), radius);
        data_->edit(
            [&](Scenario &scenario, std::optional<PointCloud> &cloud)
            {
                // A scene that was made from another's scenario has that one's cloud as an obstacle.
                const std::vector<std::string> names = detail::obstacleNamesOf(scenario);
                if (std::count(names.begin(), names.end(), CLOUD_NAME) > 0)
                    detail::dropObstacle(scenario, CLOUD_NAME);
                cloud = made;
            });
    }

    std::shared_ptr<const Scenario> Scene::scenario(const SceneQuery &query) const
    {
        auto scenario = std::make_shared<const Scenario>(data_->scenarioOf(*data_->version(), query));
        detail::requireBounds(*scenario);
        detail::requireSomethingToDo(*scenario);
        return scenario;
    }

    ScenePlan Scene::plan(const SceneQuery &query, const ProblemOptions &options, double seconds) const
    {
        if (!(seconds > 0.))
            throw std::invalid_argument("the time limit must be positive");
        const detail::Stopwatch watch;
        ProblemOptions limited = options;
        limited.stop = [&] { return watch.seconds() >= seconds || (options.stop && options.stop()); };
        const std::shared_ptr<const Scenario> asked = scenario(query);
        ScenePlan plan{{}, asked, asked->warnings};
        plan.result = detail::timedPlanning(
            *asked, limited, watch, true,
            [&](const auto &beginSearch)
            {
                const std::unique_ptr<Problem> problem = Problem::create(*asked, limited);
                plan.warnings.insert(plan.warnings.end(), problem->warnings().begin(), problem->warnings().end());
                beginSearch();
                return problem->solve(limited.stop);
            });
        return plan;
    }

    Eigen::Isometry3d Scene::forwardKinematics(const std::vector<double> &configuration, const std::string &link) const
    {
        const std::vector<double> whole = data_->robot->configuration("the configuration", configuration);
        return data_->original->robots[0]->linkPoses(whole.data())[data_->robot->linkNamed(link)];
    }

    std::optional<std::vector<double>> Scene::inverseKinematics(const Eigen::Isometry3d &pose, const std::string &link,
                                                                const std::vector<double> &near, bool mayTouch) const
    {
        namespace ik = detail::arm;
        if (arm() == nullptr)
            throw Error("inverse kinematics is for an arm; the state of any other robot begins with its pose");
        requireRigid(pose);
        Arm bare = *arm();
        bare.gripper.reset();  // so that the pose is the link's own, and not its tool point's
        // A rotation that was rounded, as in single precision, could never be met within the tolerance.
        Eigen::Isometry3d exact = pose;
        exact.linear() = Eigen::Quaterniond(pose.linear()).normalized().toRotationMatrix();
        const ToolPose tool{bare.tree->links()[data_->robot->linkNamed(link)].name, exact, POSE_TOLERANCE,
                            POSE_TOLERANCE};
        const ik::GoalSet goals(bare, {{tool}});
        const std::shared_ptr<const Version> version = data_->version();
        const ik::Joints seed =
            ik::jointsOf(near.empty() ? version->scenario.robot.start : data_->robot->configuration("'near'", near));
        if (goals.proveBlocked({}, seed))
            return std::nullopt;
        Random random;
        for (int attempt = 0; attempt < ik::GoalSet::MOST_DRAWS; ++attempt)
            if (const std::optional<ik::Joints> joints = goals.draw(attempt, seed, random))
                if (std::vector<double> found(joints->begin(), joints->end());
                    mayTouch || data_->clearanceIn(*version)(found) > 0.)
                    return found;
        return std::nullopt;
    }

    double Scene::clearance(const std::vector<double> &configuration) const
    {
        const std::shared_ptr<const Version> version = data_->version();
        return data_->clearanceIn(*version)(data_->robot->configuration("the configuration", configuration));
    }

    const Arm *Scene::arm() const
    {
        return data_->robot->arm();
    }

    const std::vector<std::string> &Scene::warnings() const
    {
        return data_->warnings;
    }
}  // namespace ompl_tamp
