#include <ompl_tamp/scenario/detail/Family.h>

namespace ompl_tamp::detail
{
    const std::vector<Family> &families()
    {
        static const std::vector<Family> all{
            appFamily(), armFamily(), taskFamily(), feedbackFamily(), roadmapFamily(), c3Family(),
        };
        return all;
    }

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
        return withoutObstacles(std::move(scenario), [](const Obstacle &obstacle) { return !obstacle.known; });
    }
}  // namespace ompl_tamp::detail
