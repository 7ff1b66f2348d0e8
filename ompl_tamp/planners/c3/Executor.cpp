#include <ompl_tamp/planners/c3/Executor.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/c3/detail/Mission.h>
#include <ompl_tamp/planners/c3/detail/Soundness.h>

namespace ompl_tamp
{
    namespace c3 = detail::c3;

    Executor::Executor(Terrain terrain, Constraints goal, ExecutorSettings settings)
      : terrain_(std::move(terrain)), goal_(std::move(goal)), settings_(std::move(settings))
    {
        detail::requirePositive("the tolerance", settings_.tolerance);
        c3::requireSound(settings_.planning);
        c3::requireSound(goal_, terrain_.world().objects.size());
    }

    Execution Executor::run(Gait &gait, const Configuration &start, std::vector<Step> steps) const
    {
        if (const auto contact = terrain_.findContact(start))
            throw std::invalid_argument("at the start " + *contact);
        for (const Step &step : steps)
            c3::requireSound(step, terrain_, settings_.planning);
        const detail::TerrainRules terrain(terrain_);
        c3::Mission mission(terrain, goal_, settings_, gait, start);
        Execution execution;
        try
        {
            if (steps.empty())
                steps = mission.replan(0);
            while (!execution.reached)
            {
                std::string doing;
                try
                {
                    mission.follow(steps, doing);
                    execution.reached = true;
                }
                catch (const c3::Breach &breach)
                {
                    const std::string cause = doing + ": " + breach.what();
                    if (execution.breaches.size() >= settings_.maxReplans)
                        throw c3::Halt("too many replannings; the last breach was in " + cause);
                    execution.breaches.push_back(cause);
                    steps = mission.replan(execution.breaches.size());
                }
            }
        }
        catch (const c3::Halt &halt)
        {
            execution.reason = halt.what();
        }
        execution.end = mission.state();
        return execution;
    }
}  // namespace ompl_tamp
