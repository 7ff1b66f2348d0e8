#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/task/Airspace.h>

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
        if (scenario.airspace && !scenario.airspace->hidden.empty())
        {
            Airspace known = *scenario.airspace;
            for (; !known.hidden.empty(); known.hidden.pop_back())
                known.obstacles.erase(known.obstacles.begin() + static_cast<std::ptrdiff_t>(known.hidden.back()));
            scenario.airspace = std::make_shared<Airspace>(std::move(known));
        }
        if (scenario.spatial && scenario.spatial->hidesAnything())
        {
            SpatialProblem known = *scenario.spatial;
            for (SpatialProblem::Thing &thing : known.things)
                thing.probability = thing.known ? thing.probability : 0.;
            scenario.spatial = std::make_shared<SpatialProblem>(std::move(known));
        }
        return withoutObstacles(std::move(scenario), [](const Obstacle &obstacle) { return !obstacle.known; });
    }
}  // namespace ompl_tamp::detail
