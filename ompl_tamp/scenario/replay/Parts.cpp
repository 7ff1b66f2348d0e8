#include <ompl_tamp/scenario/replay/Parts.h>

#include <ompl_tamp/scenario/roadmap/RoadmapWorld.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        bool isGeometricPath(const ReplayRules &rules)
        {
            return rules.waypoints && !rules.climbs;
        }

        ReplayParts pathReplay(const Scenario &scenario, const Trajectory &trajectory)
        {
            RoadmapWorld solids(scenario, true);
            std::unique_ptr<ReplaySteps> steps = jointSteps(scenario, solids.robot, trajectory, true);
            return {std::move(steps), [solids = std::move(solids)] { return linkWorld(solids); }};
        }
    }  // namespace

    ReplayParts modelReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules)
    {
        if (isGeometricPath(rules) && !rules.keepsMargin)
            return pathReplay(scenario, trajectory);
        return {modelSteps(scenario, trajectory, rules.waypoints), [&]
                { return (scenario.robot.model()->positionSize() == 3 ? airWorld : planarWorld)(scenario, rules); }};
    }

    ReplayParts armReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules &rules)
    {
        if (isGeometricPath(rules))
            return pathReplay(scenario, trajectory);
        return {jointSteps(scenario, scenario.spatial->arm.tree, trajectory, false),
                [&] { return linkWorld(scenario, rules); }};
    }

    ReplayParts meshReplay(const Scenario &scenario, const Trajectory &trajectory, const ReplayRules & /*rules*/)
    {
        return {appSteps(scenario, trajectory), [&] { return meshWorld(scenario); }};
    }
}  // namespace ompl_tamp::detail
