#include <ompl_tamp/scenario/OwnRules.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

#include <utility>

namespace ompl_tamp
{
    namespace
    {
        void rebind(std::vector<TaskSpec::Binding> &bindings, const std::string &action, const ArmBinding &binding)
        {
            const auto isSame = [&](const TaskSpec::Binding &other)
            { return detail::lowerCase(other.action) == detail::lowerCase(action); };
            bindings.erase(std::remove_if(bindings.begin(), bindings.end(), isSame), bindings.end());
            bindings.push_back({action, binding.at, binding.grasp, binding.release, binding.in, 0, binding.onto,
                                binding.toolAt, binding.move, binding.to, binding.by});
        }
    }  // namespace

    Scenario withActions(Scenario scenario, ActionModels models)
    {
        if (!scenario.task && !models.empty())
            throw Error("an action needs the scenario to have a 'task'");
        scenario.actionModels = std::move(models);
        return scenario;
    }

    Scenario withRules(Scenario scenario, ArmRules rules)
    {
        const detail::SpatialProblem *urdf = scenario.spatial.get();
        if (urdf == nullptr)
            throw Error("own grasps, placements and inverse kinematics are for a URDF robot");
        if (!scenario.task && !rules.actions.empty())
            throw Error("an action needs the scenario to have a 'task'");
        if (!urdf->arm.gripper)
            throw Error("own grasps, placements and inverse kinematics need the robot to have a 'gripper'");
        const auto problem = std::make_shared<detail::SpatialProblem>(*urdf);
        for (const auto &[action, binding] : std::exchange(rules.actions, {}))
        {
            rebind(scenario.task->bindings, action, binding);
            problem->actionConstraints[action] = binding.constraints;
        }
        scenario.spatial = problem;
        scenario = withActions(std::move(scenario), std::exchange(rules.models, {}));
        scenario.armRules = std::make_shared<ArmRules>(std::move(rules));
        if (scenario.lines.count("planner") == 0)
            scenario.planner = "SMAP";
        return scenario;
    }
}  // namespace ompl_tamp
