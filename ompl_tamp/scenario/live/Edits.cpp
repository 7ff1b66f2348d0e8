#include <ompl_tamp/scenario/live/Edits.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The size of `items` if none has the name. */
        template <typename Item>
        std::size_t indexOfName(const std::vector<Item> &items, const std::string &name)
        {
            const auto hasIt = [wanted = lowerCase(name)](const Item &item) { return lowerCase(item.name) == wanted; };
            return name.empty() ? items.size() : std::find_if(items.begin(), items.end(), hasIt) - items.begin();
        }

        std::string lineKeyOf(std::size_t obstacle)
        {
            return "obstacle " + std::to_string(obstacle);
        }

        template <typename Item, typename Object>
        void putNamed(std::vector<Item> &obstacles, const Item &obstacle, const std::vector<Object> &objects,
                      Scenario &scenario)
        {
            if (obstacle.name.empty())
                throw std::invalid_argument("an obstacle needs a 'name', by which it is replaced or removed");
            if (indexOfName(objects, obstacle.name) < objects.size())
                throw std::invalid_argument("the name " + quote(obstacle.name) + " is an object's");
            const std::size_t index = indexOfName(obstacles, obstacle.name);
            scenario.lines.erase(lineKeyOf(index));
            if (index < obstacles.size())
                obstacles[index] = obstacle;
            else
                obstacles.push_back(obstacle);
        }

        template <typename Item>
        void eraseObstacle(std::vector<Item> &obstacles, std::size_t index, Scenario &scenario)
        {
            scenario.lines.erase(lineKeyOf(index));
            for (std::size_t i = index + 1; i < obstacles.size(); ++i)
                if (auto line = scenario.lines.extract(lineKeyOf(i)))
                    scenario.lines[lineKeyOf(i - 1)] = line.mapped();
            obstacles.erase(obstacles.begin() + static_cast<std::ptrdiff_t>(index));
        }

        /** Others may share the solids, so the scenario first gets a copy of its own. */
        SolidWorld &ownSolids(Scenario &scenario)
        {
            const auto solids = std::make_shared<SolidWorld>(*scenario.solids);
            scenario.solids = solids;
            return *solids;
        }

        void requireNoFixtureLink(const SolidWorld &world, const std::string &name)
        {
            if (const std::size_t index = indexOfName(world.things, name);
                index < world.things.size() && world.things[index].link)
                throw std::invalid_argument(quote(name) +
                                            " is a link of a fixture, and cannot be replaced or removed by itself");
        }

        void removeCornersOfMap(Scenario &scenario)
        {
            PlanarWorld bare{{}, {}, {}, {}, scenario.world.map};
            fitBoundsToMap(bare);
            std::vector<Obstacle> &obstacles = scenario.world.obstacles;
            for (const Obstacle &corner : bare.obstacles)
                for (std::size_t i = obstacles.size(); i-- > 0;)
                    if (obstacles[i].name.empty() &&
                        (obstacles[i].shape.centroid() - corner.shape.centroid()).norm() == 0.)
                    {
                        eraseObstacle(obstacles, i, scenario);
                        break;
                    }
        }
    }  // namespace

    void putObstacle(Scenario &scenario, const Obstacle &obstacle)
    {
        requireInRange("an obstacle's probability", obstacle.probability, 0., 1.);
        if (!(obstacle.height > 0.))
            throw std::invalid_argument("an obstacle's height must be positive");
        if (!obstacle.condition.empty() && !scenario.task)
            throw std::invalid_argument("'while' needs a 'task' whose facts it can refer to");
        putNamed(scenario.world.obstacles, obstacle, scenario.world.objects, scenario);
    }

    void putObstacle(Scenario &scenario, SolidWorld::Thing thing)
    {
        thing.obstacle.bounds();  // refuses a pose that is not rigid
        requireNoFixtureLink(*scenario.solids, thing.name);
        thing.obstacle.label = "obstacle " + quote(thing.name);
        SolidWorld &solids = ownSolids(scenario);
        putNamed(solids.things, thing, solids.objects, scenario);
    }

    void dropObstacle(Scenario &scenario, const std::string &name)
    {
        std::vector<Obstacle> &shapes = scenario.world.obstacles;
        if (const std::size_t index = indexOfName(shapes, name); index < shapes.size())
            return eraseObstacle(shapes, index, scenario);
        requireNoFixtureLink(*scenario.solids, name);
        const std::size_t index = indexOfName(scenario.solids->things, name);
        if (index == scenario.solids->things.size())
        {
            const std::vector<std::string> names = obstacleNamesOf(scenario);
            throw std::invalid_argument("there is no obstacle " + quote(name) +
                                        (names.empty() ? "" : suggest(name, names)));
        }
        std::vector<SolidWorld::Thing> &things = ownSolids(scenario).things;
        eraseObstacle(things, index, scenario);
        for (std::size_t i = index; i < things.size(); ++i)
            if (things[i].name.empty())
                things[i].obstacle.label = "obstacle " + std::to_string(i + 1);
    }

    std::vector<std::string> obstacleNamesOf(const Scenario &scenario)
    {
        std::vector<std::string> names;
        const auto addNames = [&](const auto &obstacles)
        {
            for (const auto &obstacle : obstacles)
                if (!obstacle.name.empty())
                    names.push_back(obstacle.name);
        };
        addNames(scenario.world.obstacles);
        addNames(scenario.solids->things);
        return names;
    }

    void putObject(Scenario &scenario, const SceneModel &scene, std::size_t object, const Eigen::Isometry3d &pose)
    {
        const SceneModel::Object &moved = scene.objects[object];
        if (moved.outline)
            scenario.world.objects[indexOfName(scenario.world.objects, moved.name)].shape =
                scene.outlineAt(object, pose);
        else
        {
            std::vector<NamedSolid> &objects = ownSolids(scenario).objects;
            objects[indexOfName(objects, moved.name)].placed.pose = pose;
        }
    }

    void putMap(Scenario &scenario, std::shared_ptr<const OccupancyGrid> map, bool boundsFollow)
    {
        if (boundsFollow && scenario.world.map)
            removeCornersOfMap(scenario);
        scenario.world.map = std::move(map);
        if (boundsFollow)
            fitBoundsToMap(scenario.world);
    }
}  // namespace ompl_tamp::detail
