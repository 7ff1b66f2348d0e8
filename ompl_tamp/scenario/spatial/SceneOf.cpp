#include <ompl_tamp/scenario/spatial/SceneOf.h>

#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    std::shared_ptr<const SolidWorld> noSolids()
    {
        static const auto none = std::make_shared<const SolidWorld>();
        return none;
    }

    SceneModelPtr sceneOf(const Scenario &scenario)
    {
        const SpatialProblem *urdf = scenario.spatial.get();
        const SceneRobotPtr robot =
            urdf != nullptr ? makeSceneRobot(urdf->arm) : makeSceneRobot(scenario.robot.model());
        const auto scene =
            std::make_shared<SceneModel>(std::vector{robot}, std::vector<std::vector<double>>{scenario.robot.start},
                                         scenario.world, scenario.solids);
        try
        {
            if (!scenario.robot.holding.empty())
                scene->attach(scene->start, scene->objectNamed(scenario.robot.holding), scene->handOf(0));
            if (urdf != nullptr)
                for (const auto &[object, link] : urdf->fixedLoads)
                    scene->attach(scene->start, scene->objectNamed(object), LinkId{0, link});
        }
        catch (const std::invalid_argument &error)
        {
            scenario.refuse("robot", std::string("'holding' is wrong: ") + error.what());
        }
        return scene;
    }
}  // namespace ompl_tamp::detail
