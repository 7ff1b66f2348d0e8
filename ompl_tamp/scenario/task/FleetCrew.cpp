#include <ompl_tamp/scenario/task/FleetCrew.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    Crew crewOf(const Scenario &fleet, const symbolic::Task &task, const Names &objects)
    {
        Crew crew{namesOf(fleet.otherRobots), {}, {}};
        crew.names.insert(crew.names.begin(), {fleet.robot.name});
        std::map<std::string, RoleBinding> bindings;
        const TaskSpec spec = fleet.task.value_or(TaskSpec());
        for (const TaskSpec::Binding &binding : spec.bindings)
        {
            if (binding.robot.empty() &&
                !(binding.at + binding.grasp + binding.release + binding.toolAt + binding.give).empty())
                throw FileError(fleet.file, binding.line,
                                "the binding of " + quote(binding.action) + " must say which 'robot' does it");
            bindings[binding.action] = {binding.robot, binding.give, binding.receiver};
        }
        withBindingErrors(fleet, [&] { crew.roles = groundRoles(task, crew.names, objects, bindings); });
        return crew;
    }
}  // namespace ompl_tamp::detail
