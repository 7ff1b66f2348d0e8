#include <ompl_tamp/scenario/execution/Follower.h>

#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/scenario/traffic/Brakes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        std::shared_ptr<const Scenario> asTheRobotKnowsIt(const Scenario &given)
        {
            const auto scenario = std::make_shared<Scenario>(withoutHiddenObstacles(given));
            scenario->grounded = loadTask(given, {});
            return scenario;
        }

        Result withPlannerNamed(const Scenario &scenario, Result plan)
        {
            plan.planner = makerOf(scenario, plan, plan.planner).planner;
            plan.layers.clear();
            return plan;
        }
    }  // namespace

    PreparedPlan::PreparedPlan(const Scenario &given, const Result &result)
      : scenario(asTheRobotKnowsIt(given))
      , scene(sceneOf(*scenario))
      , plan(withPlannerNamed(given, result))
      , loop(loopModelOf(given))
    {
    }

    const Surroundings &PreparedPlan::surroundings() const
    {
        std::call_once(surveyed_, [this] { surroundings_.emplace(*scenario, scene); });
        return *surroundings_;
    }

    bool PreparedPlan::canWait() const
    {
        return !givesControls() || scenario->spatial ||
               Brakes(scene->robots[0]->dynamics).restingControl(scene->start.robots[0].data());
    }

    PreparedPlanPtr prepare(const Scenario &scenario, const Result &plan)
    {
        return makerOf(scenario, plan, plan.planner).family->prepare(scenario, plan);
    }

    Result slowed(const Scenario &scenario, Result plan, double share)
    {
        const auto slow = makerOf(scenario, plan, plan.planner).family->slowed;
        return slow != nullptr ? slow(std::move(plan), share) : plan;
    }
}  // namespace ompl_tamp::detail
