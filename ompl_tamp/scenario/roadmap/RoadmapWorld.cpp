#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>

#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/task/Halo.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Each doubtful cell is an obstacle of its own. Past this many, they are all avoided instead. */
        constexpr std::ptrdiff_t MOST_DOUBTFUL_CELLS = 20000;

        /** So tall that no overlap is escaped more easily upwards than sideways. */
        double prismHeight(const Scenario &scenario)
        {
            return 4. * (scenario.world.bounds.size().norm() + scenario.robot.body.radius());
        }

        void addFence(const Scenario &scenario, std::vector<SolidObstacle> &obstacles)
        {
            const Box2 &bounds = scenario.world.bounds;
            const Vec2 size = bounds.size(), middle = bounds.min + 0.5 * size;
            for (const Vec2 side : {Vec2{size.x, 0.}, Vec2{-size.x, 0.}, Vec2{0., size.y}, Vec2{0., -size.y}})
                obstacles.push_back(
                    SolidObstacle::extruded(Shape::box(middle + side, size), prismHeight(scenario), "the bounds"));
        }

        void addMap(const Scenario &scenario, double leastProbability, std::vector<SolidObstacle> &obstacles)
        {
            if (scenario.solids->octomap)
                obstacles.push_back({{{scenario.solids->octomap->solid}}, "the OctoMap"});
            if (scenario.world.map)
                for (const Shape &block : scenario.world.map->rectangles(leastProbability))
                    obstacles.push_back(SolidObstacle::extruded(block, prismHeight(scenario),
                                                                "an occupied or unknown cell of the map"));
        }

        std::vector<PoseSensorModel::Sighting> listObstacles(const Scenario &scenario, bool withHidden)
        {
            const double sigma = scenario.sensor ? scenario.sensor->sigma : 0.;
            std::vector<PoseSensorModel::Sighting> listed;
            for (const SolidWorld::Thing &thing : scenario.solids->things)
                listed.push_back(
                    {thing.obstacle, thing.sigma.value_or(sigma), thing.known || withHidden ? thing.probability : 0.});
            for (const NamedSolid &object : scenario.solids->objects)
                listed.push_back({{{object.placed}, "object '" + object.name + "'"}, sigma});
            const PlanarWorld &world = scenario.world;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
            {
                const Obstacle &o = world.obstacles[i];
                listed.push_back({SolidObstacle::extruded(o.shape, prismHeight(scenario), world.obstacleLabel(i)),
                                  o.known ? sigma : 0., o.known || withHidden ? o.probability : 0.});
            }
            for (const MovableObject &o : world.objects)
                listed.push_back(
                    {SolidObstacle::extruded(o.shape, prismHeight(scenario), "object '" + o.name + "'"), sigma});
            return listed;
        }
    }  // namespace

    VoxelGrid gridOf(const Scenario &scenario)
    {
        if (scenario.world.map)
            return VoxelGrid(*scenario.world.map);
        if (!scenario.solids->octomap)
            scenario.refuse("sensor", std::string("the grid sensor needs ") +
                                          (sceneOf(scenario)->robots[0]->isPlanar ? "a 'map'" : "an 'octomap'") +
                                          " under 'environment'");
        try
        {
            return scenario.solids->octomap->grid();
        }
        catch (const std::invalid_argument &error)
        {
            scenario.refuse("sensor", std::string("the OctoMap is too large for the grid sensor: ") + error.what());
        }
    }

    RoadmapWorld::RoadmapWorld(const Scenario &scenario, bool withHidden) : listed(listObstacles(scenario, withHidden))
    {
        const SceneModelPtr scene = sceneOf(scenario);
        robot = scene->robots[0]->asTree(scenario.world.bounds);
        planar = scene->robots[0]->isPlanar;
        const auto &objects = scenario.world.objects;
        if (scenario.task || std::any_of(objects.begin(), objects.end(), [](const MovableObject &o) { return o.goal; }))
            scenario.refuse(scenario.task ? "task" : "robot",
                            "a geometric planner only takes the robot to its goal: it "
                            "does no task and moves no object");
        const auto isCarried = [](const Attachment &object) { return object.parent.has_value(); };
        if (!planar && (!scene->robots[0]->followsAnyPath ||
                        std::any_of(scene->start.objects.begin(), scene->start.objects.end(), isCarried)))
            scenario.refuse("robot", "a geometric planner takes neither a differential base nor 'holding'; SMAP does");
        if (planar)
            addFence(scenario, certain);
        if (scenario.sensor && scenario.sensor->model == "grid")
        {
            labels = gridOf(scenario);
            errorRate = scenario.sensor->errorRate;
            clutter = scenario.sensor->clutter;
        }
        for (std::size_t i = 0; i < listed.size(); ++i)
        {
            if (listed[i].probability <= 0.)
                continue;
            if (labels || (listed[i].sigma == 0. && listed[i].probability == 1.))
                certain.push_back(listed[i].obstacle);
            else
            {
                sightings.push_back(listed[i]);
                sighted.push_back(i);
            }
        }
        if (labels)
            return;

        const auto isDoubtful = [](float cell) { return cell > 0.F && cell < 1.F; };
        const OccupancyGrid *map = scenario.world.map.get();
        const bool hasFewDoubts = map != nullptr && std::count_if(map->cells().begin(), map->cells().end(),
                                                                  isDoubtful) <= MOST_DOUBTFUL_CELLS;
        addMap(scenario, hasFewDoubts ? 1. : 1e-9, certain);
        for (int row = 0; hasFewDoubts && row < map->rows(); ++row)
            for (int column = 0; column < map->columns(); ++column)
                if (const float cell = map->at(column, row); isDoubtful(cell))
                    sightings.push_back({SolidObstacle::extruded(map->block(column, row), prismHeight(scenario),
                                                                 "a doubtful cell of the map"),
                                         0., cell});
    }

    RoadmapWorld RoadmapWorld::withMargin(const Scenario &scenario)
    {
        RoadmapWorld world(scenario, false);
        if (world.planar && !scenario.sensor)
            for (const Obstacle &halo : haloOf(scenario, {1., false}))
                world.certain.push_back(SolidObstacle::extruded(halo.shape, prismHeight(scenario), halo.name));
        return world;
    }

    RoadmapWorld::Belief RoadmapWorld::makeBelief() const
    {
        if (labels)
            return {std::make_shared<GridSensorModel>(robot, *labels, errorRate, clutter), nullptr};
        return {nullptr, sightings.empty() ? nullptr : std::make_shared<PoseSensorModel>(robot, sightings, planar)};
    }

    std::vector<SolidObstacle> RoadmapWorld::atFaceValue(const Scenario &scenario) const
    {
        std::vector<SolidObstacle> obstacles = certain;
        for (const PoseSensorModel::Sighting &sighting : sightings)
            obstacles.push_back(sighting.obstacle);
        if (labels)
            addMap(scenario, 1e-9, obstacles);
        return obstacles;
    }
}  // namespace ompl_tamp::detail
