#include <ompl_tamp/scenario/execution/Follower.h>

#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Stepper.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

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
            plan.planner = scenario.spatial && !plan.controls.empty() ? "SMAP" : plannerOf(scenario, plan);
            plan.layers.clear();
            return plan;
        }
    }  // namespace

    PreparedPlan::PreparedPlan(const Scenario &given, const Result &result)
      : scenario(asTheRobotKnowsIt(given)), plan(withPlannerNamed(given, result))
    {
    }

    PreparedPlanPtr prepare(const Scenario &scenario, const Result &plan)
    {
        const std::string planner = plannerOf(scenario, plan);
        if (planner == "GPRM" || planner == "GRRT")
            return preparePolicy(scenario, plan);
        if (planner == "SMAP" || planner.rfind("control.", 0) == 0 || (scenario.spatial && !plan.controls.empty()))
            return prepareTrajectory(scenario, plan);
        return prepareWaypoints(scenario, plan);
    }

    double noiseOf(const Scenario &scenario)
    {
        const auto noise = scenario.robot.parameters.find("noise");
        return noise != scenario.robot.parameters.end() ? noise->second : 0.;
    }
}  // namespace ompl_tamp::detail
