#include <ompl_tamp/scenario/execution/Follower.h>

#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/execution/Stepper.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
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
            plan.planner = plannerOf(scenario, plan);
            plan.layers.clear();
            return plan;
        }
    }  // namespace

    PreparedPlan::PreparedPlan(const Scenario &given, const Result &result)
      : scenario(asTheRobotKnowsIt(given)), scene(sceneOf(*scenario)), plan(withPlannerNamed(given, result))
    {
    }

    PreparedPlanPtr prepare(const Scenario &scenario, const Result &plan)
    {
        const std::string planner = plannerOf(scenario, plan);
        if (planner == "GPRM" || planner == "GRRT")
            return preparePolicy(scenario, plan);
        if (planner == "SMAP" || planner.rfind("control.", 0) == 0)
            return prepareTrajectory(scenario, plan);
        return prepareWaypoints(scenario, plan);
    }

    double noiseOf(const Scenario &scenario)
    {
        const auto noise = scenario.robot.parameters.find("noise");
        return noise != scenario.robot.parameters.end() ? noise->second : 0.;
    }

    PoseNoise poseNoiseOf(const Scenario &scenario)
    {
        const double noise = noiseOf(scenario);
        if (noise == 0.)
            return {};
        const auto &limits = scenario.robot.parameters;
        const RobotModelPtr model = scenario.robot.model();
        const std::vector<StatePart> &parts = model->description().state;
        const bool steers = limits.count("wheelbase") > 0 && limits.count("max_steer") > 0;
        if (model->positionSize() != 2 || parts.size() < 2 || parts[1].kind != StatePart::Kind::Angle ||
            limits.count("max_speed") == 0 || (!steers && limits.count("max_turn_rate") == 0))
            scenario.refuse("robot", "'noise' is for a robot with a pose in the plane, a 'max_speed', and a "
                                     "'max_turn_rate' or a 'wheelbase' and a 'max_steer'");
        const double speed = limits.at("max_speed");
        return {noise * speed, noise * (steers ? speed * std::tan(limits.at("max_steer")) / limits.at("wheelbase")
                                               : limits.at("max_turn_rate"))};
    }
}  // namespace ompl_tamp::detail
