#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    Scenario withoutObstacles(Scenario scenario, const std::function<bool(const Obstacle &)> &isOut)
    {
        const Box2 &bounds = scenario.world.bounds;
        for (Obstacle &obstacle : scenario.world.obstacles)
            if (isOut(obstacle))
                obstacle = {Shape::circle(bounds.min - bounds.size(), 1e-3), "", UNLIMITED, 0., false};
        return scenario;
    }

    Scenario withoutHiddenObstacles(Scenario scenario)
    {
        if (scenario.solids->hidesAnything())
        {
            SolidWorld known = *scenario.solids;
            for (SolidWorld::Thing &thing : known.things)
                thing.probability = thing.known ? thing.probability : 0.;
            scenario.solids = std::make_shared<SolidWorld>(std::move(known));
            if (scenario.fleet)
                scenario = fleet::withSections(std::move(scenario));
        }
        std::vector<MovingObstacle> &movers = scenario.world.movers;
        movers.erase(std::remove_if(movers.begin(), movers.end(), [](const auto &mover) { return !mover.known; }),
                     movers.end());
        return withoutObstacles(std::move(scenario), [](const Obstacle &obstacle) { return !obstacle.known; });
    }
}  // namespace ompl_tamp::detail
