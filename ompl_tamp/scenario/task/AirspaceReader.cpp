#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/spatial/OctomapFile.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Translation3d;
        using Eigen::Vector3d;

        /** Something to draw within the robot's sphere: four rotors on a cross if it can tilt, and a hull if not. */
        Mesh airframe(const RobotModel &model)
        {
            const double r = model.description().bodies[0].radius();
            const auto box = [r](const Vector3d &half) { return boxSurface({-r * half, r * half}); };
            const std::vector<StatePart> &parts = model.description().state;
            Mesh mesh;
            if (parts.size() < 2 || parts[1].kind != StatePart::Kind::Rotation)
            {
                mesh = sphereSurface(r);
                for (Vector3d &vertex : mesh.vertices)
                    vertex.tail<2>() *= 0.5;
                mesh.append(box({0.25, 0.12, 0.1}), Isometry3d(Translation3d(0., 0., -0.55 * r)));
                mesh.append(box({0.12, 0.02, 0.5}), Isometry3d(Translation3d(-0.72 * r, 0., 0.)));
                return mesh;
            }
            mesh.append(box({0.28, 0.18, 0.12}), Isometry3d::Identity());
            for (int arm = 0; arm < 4; ++arm)
            {
                const Isometry3d turn(Eigen::AngleAxisd(M_PI_4 + arm * M_PI_2, Vector3d::UnitZ()));
                mesh.append(box({0.33, 0.04, 0.04}), turn * Translation3d(0.33 * r, 0., 0.));
                mesh.append(cylinderSurface(0.32 * r, 0.04 * r), turn * Translation3d(0.66 * r, 0., 0.1 * r));
            }
            return mesh;
        }

        /** The twelve edges of a box, so that what is inside it shows. */
        Mesh wireframe(const PlacedSolid &box, double thickness)
        {
            Mesh mesh;
            const Vector3d half = box.solid.bounds().max();
            for (int edge = 0; edge < 12; ++edge)
            {
                const int axis = edge / 4;
                Vector3d center = Vector3d::Zero(), size = Vector3d::Constant(thickness);
                size[axis] += half[axis];
                center[(axis + 1) % 3] = (edge % 2 == 0 ? 1. : -1.) * half[(axis + 1) % 3];
                center[(axis + 2) % 3] = (edge % 4 < 2 ? 1. : -1.) * half[(axis + 2) % 3];
                mesh.append(boxSurface({center - size, center + size}), box.pose);
            }
            return mesh;
        }

        std::shared_ptr<SceneDrawing> drawAirspace(const SolidWorld &airspace, const RobotModelPtr &model)
        {
            auto drawing = std::make_shared<SceneDrawing>();
            for (const SolidWorld::Thing &thing : airspace.things)
                if (const SolidObstacle &obstacle = thing.obstacle; thing.probability > 0.)
                    drawing->fixed.emplace_back(SceneDrawing::Piece{obstacle.label, {}})
                        .mesh.append(obstacle.pieces[0].solid.surface(), obstacle.pieces[0].pose);
            if (airspace.octomap && !airspace.octomap->cubes.empty())
                drawing->fixed.push_back({"the OctoMap", surfaceOf(*airspace.octomap)});
            for (const auto &[name, box] : airspace.regions)
                drawing->regions.emplace_back(SceneDrawing::Piece{name, {}}).mesh.append(box.solid.surface(), box.pose);
            const double line = 0.0008 * airspace.bounds.diagonal().norm();
            drawing->fixed.push_back({"bounds", wireframe({Solid::box(airspace.bounds.sizes()),
                                                           Isometry3d(Translation3d(airspace.bounds.center()))},
                                                          line)});
            drawing->bodies = {{"robot", airframe(*model)}};
            drawing->place = [model](SceneDrawing::State state)
            {
                state.resize(model->stateSize());  // a result from elsewhere may have fewer
                model->normalize(state.data());
                return std::vector{flyingPose(*model, state.data())};
            };
            drawing->redraw = [model](const SolidWorld &other) { return drawAirspace(other, model); };
            return drawing;
        }

        void readOctomap(const Yaml &environment, double radius, SolidWorld &airspace)
        {
            const std::optional<Yaml> file = environment.find("octomap"), unknown = environment.find("unknown");
            const double occupancy = unknown ? unknown->probability() : 0.;
            if (occupancy > 0. && occupancy < 1.)
                unknown->fail("for a flying robot, 'unknown' is 0 for free or 1 for blocked");
            if (!file)
                return;
            if (occupancy == 0.)
            {
                airspace.octomap = std::make_shared<Octomap>(loadOctomap(file->path()));
                return;
            }
            // Under Dynobench's rules the body may reach beyond the bounds.
            const Vector3d reach = Vector3d::Constant(radius);
            if (auto map = loadOctomapWithUnknownBlocked(
                    file->path(), {airspace.bounds.min() - reach, airspace.bounds.max() + reach}))
                airspace.octomap = std::make_shared<Octomap>(std::move(*map));
        }

        Eigen::AlignedBox3d readAirBounds(const Yaml &environment)
        {
            const Vector3d low = readVector(environment.at("min")), high = readVector(environment.at("max"));
            if ((high - low).minCoeff() < 1e-6)
                environment.at("max").fail("'max' must be above 'min' on all three axes");
            return {low, high};
        }

        void enterAirspace(SolidWorld airspace, Scenario &scenario)
        {
            scenario.world = airspace.floorPlan();
            scenario.drawing = drawAirspace(airspace, scenario.robot.model());
            scenario.solids = std::make_shared<SolidWorld>(std::move(airspace));
        }
    }  // namespace

    void readAirspace(const Yaml &environment, Scenario &scenario)
    {
        environment.allowKeys({"min", "max", "obstacles", "regions", "octomap", "unknown"});
        SolidWorld airspace;
        airspace.bounds = readAirBounds(environment);
        std::set<std::string> names, regionNames;
        readObstacles(environment, airObstacleKeys(), names, airspace, scenario);
        readOctomap(environment, scenario.robot.model()->description().bodies[0].radius(), airspace);
        for (const Yaml &node : environment.itemsOf("regions"))
        {
            node.at("type").oneOf({"box"});
            const PlacedSolid solid = readSolid(node, {});
            airspace.regions.push_back({claimSolidName(node.at("name"), regionNames), solid});
        }
        enterAirspace(std::move(airspace), scenario);
    }

    void readEmptyAirspace(const Yaml &environment, Scenario &scenario)
    {
        SolidWorld airspace;
        airspace.bounds = readAirBounds(environment);
        enterAirspace(std::move(airspace), scenario);
    }
}  // namespace ompl_tamp::detail
