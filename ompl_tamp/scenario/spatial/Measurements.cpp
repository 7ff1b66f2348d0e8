#include <ompl_tamp/scenario/spatial/Measurements.h>

#include <ompl_tamp/geometry/detail/Settling.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/scenario/spatial/CloudFile.h>
#include <ompl_tamp/scenario/spatial/OctomapFile.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** In rad. An object that is measured to lean by less is taken to lie on that face. */
        constexpr double SETTLING_TILT = 0.1;

        bool isCarried(const Scenario &scenario, const NamedSolid &object)
        {
            return object.name == scenario.robot.holding || scenario.fixedLoads.count(object.name) > 0;
        }

        void settleObjects(double range, const Scenario &scenario, SolidWorld &world)
        {
            std::vector<PlacedSolid> fixed;
            for (const SolidWorld::Thing &thing : world.things)
                if (thing.known && thing.probability > 0.)
                    fixed.insert(fixed.end(), thing.obstacle.pieces.begin(), thing.obstacle.pieces.end());
            std::vector<PlacedSolid *> resting;
            for (NamedSolid &object : world.objects)
                if (!isCarried(scenario, object))
                    resting.push_back(&object.placed);
            settleAll(std::move(resting), std::move(fixed), {range, SETTLING_TILT});
        }

        std::vector<PlacedSolid> solidsOfRobot(const KinematicTree &tree, const std::vector<double> &configuration)
        {
            std::vector<PlacedSolid> solids;
            for (const Eigen::Isometry3d &pose : tree.partPoses(configuration.data()))
                solids.push_back({tree.parts()[solids.size()].placed.solid, pose});
            return solids;
        }

        void readCloud(const Yaml &node, const std::vector<PlacedSolid> &robot, SolidWorld &world)
        {
            node.allowKeys({"file", "radius", "position", "rpy"});
            const double radius = readLength(node.at("radius"));
            const Eigen::Isometry3d frame = readPlacement(node, "position");
            std::vector<Eigen::Vector3d> points = loadPoints(node.at("file").path());
            for (Eigen::Vector3d &point : points)
                point = frame * point;
            PointCloud cloud = unexplainedPoints({std::move(points), radius}, world).without(robot, CLOUD_SKIN, true);
            if (cloud.size() > 0)
                world.things.push_back(
                    {{{{SolidInternals::solidOf(std::move(cloud))}}, CLOUD_NAME}, 1., 0., CLOUD_NAME});
        }
    }  // namespace

    PointCloud unexplainedPoints(PointCloud cloud, const SolidWorld &world)
    {
        std::map<double, std::vector<PlacedSolid>> byRoom;
        for (const auto &[solid, room] : world.listedSolids())
            byRoom[room].push_back(solid);
        for (const auto &[room, solids] : byRoom)
            cloud = cloud.without(solids, room, false);
        return cloud;
    }

    void readMeasurements(const Yaml &environment, const Arm &arm, const Scenario &scenario, SolidWorld &world)
    {
        if (const auto settle = environment.find("settle"); settle && settle->nonNegative() > 0.)
            settleObjects(readLength(*settle), scenario, world);
        const std::vector<PlacedSolid> robot = solidsOfRobot(*arm.tree, scenario.robot.start);
        if (const auto file = environment.find("octomap"))
        {
            std::optional<Octomap> map = loadOctomap(file->path());
            // A sensor's model weighs every cell as it was measured.
            if (!scenario.sensor)
            {
                std::vector<std::pair<PlacedSolid, double>> known = world.listedSolids();
                for (const PlacedSolid &part : robot)
                    known.emplace_back(part, 0.);
                for (auto &entry : known)
                    entry.second += CLOUD_SKIN;
                map = withoutCellsAt(*map, known);
            }
            world.octomap = map ? std::make_shared<Octomap>(std::move(*map)) : nullptr;
        }
        if (const auto cloud = environment.find("cloud"))
            readCloud(*cloud, robot, world);
    }
}  // namespace ompl_tamp::detail
