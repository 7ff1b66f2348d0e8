#include <ompl_tamp/scenario/spatial/SceneOf.h>

#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scene/detail/Handles.h>

namespace ompl_tamp::detail
{
    std::shared_ptr<const SolidWorld> noSolids()
    {
        static const auto none = std::make_shared<const SolidWorld>();
        return none;
    }

    SceneModelPtr sceneOf(const Scenario &scenario)
    {
        const SceneRobotPtr robot = scenario.kind->sceneRobot(scenario);
        const auto scene =
            std::make_shared<SceneModel>(std::vector{robot}, std::vector<std::vector<double>>{scenario.robot.start},
                                         scenario.world, scenario.solids);
        try
        {
            if (!scenario.robot.holding.empty())
                scene->attach(scene->start, scene->objectNamed(scenario.robot.holding), scene->handOf(0));
            for (const auto &[object, link] : scenario.fixedLoads)
                scene->attach(scene->start, scene->objectNamed(object), LinkId{0, link});
            if (const std::optional<std::size_t> handle = findHandle(*scene->solids, scene->solids->heldHandle))
                takeHold(*scene, *handle, scene->start);
        }
        catch (const std::invalid_argument &error)
        {
            scenario.refuse("holding", error.what());
        }
        return scene;
    }
}  // namespace ompl_tamp::detail
