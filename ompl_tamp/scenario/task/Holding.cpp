#include <ompl_tamp/scenario/task/Holding.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/task/detail/Bindings.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using symbolic::ActionId;
        using symbolic::FactId;

        /** A fact of `facts` that `release` needs and ends, and that a grasp of its object brings about. */
        std::optional<FactId> findHoldingFact(const symbolic::Task &task, const std::vector<GroundBinding> &bindings,
                                              const symbolic::FactSet &facts, ActionId release)
        {
            const symbolic::FactSet after = task.apply(release, facts);
            for (std::size_t i = 0; i < facts.size(); ++i)
                if (const auto fact = static_cast<FactId>(i); facts.test(fact) && !after.test(fact))
                {
                    symbolic::FactSet without = facts;
                    without.set(fact, false);
                    for (std::size_t grasp = 0; grasp < bindings.size() && !task.isApplicable(release, without);
                         ++grasp)
                        if (bindings[grasp].grasp == bindings[index(release)].release &&
                            task.apply(static_cast<ActionId>(grasp), without).test(fact))
                            return fact;
                }
            return std::nullopt;
        }
    }  // namespace

    std::optional<std::size_t> heldAtStart(const Scenario &scenario)
    {
        const RobotSpec &robot = scenario.robot;
        if (robot.holding.empty())
            return std::nullopt;
        const SceneModelPtr scene = sceneOf(scenario);
        const std::size_t held = scene->objectNamed(robot.holding);
        const MovableObject &object = scenario.world.objects[held];
        const double gap =
            object.shape.distance(robot.body.placed(inPlane(scene->frameOf(scene->start, scene->handOf(0)))));
        if (!scenario.replanning && gap > scenario.task.value_or(TaskSpec{}).reach + 1e-3)
            scenario.refuse("holding", "the robot cannot be holding " + quote(object.name) + ", which is " +
                                           formatNumber(gap, 3) + " m away and out of reach");
        return held;
    }

    void requireHoldingAgrees(const Scenario &scenario, const symbolic::Task &task)
    {
        if (scenario.replanning)
            return;
        const std::optional<std::size_t> held = heldAtStart(scenario);
        const std::vector<ActionId> applicable = task.applicableActions(task.initialState());
        const auto releases = [&](ActionId action)
        {
            const std::string name = task.action(action).name;
            return std::any_of(scenario.task->bindings.begin(), scenario.task->bindings.end(),
                               [&](const TaskSpec::Binding &binding)
                               { return !binding.release.empty() && lowerCase(binding.action) == name; });
        };
        if (!held && std::none_of(applicable.begin(), applicable.end(), releases))
            return;
        const std::vector<GroundBinding> bindings = groundBindings(task, scenario.world, rulesOf(scenario));
        for (const ActionId action : applicable)
        {
            const GroundBinding &binding = bindings[index(action)];
            if (binding.release >= 0 && held != static_cast<std::size_t>(binding.release))
                if (const auto fact = findHoldingFact(task, bindings, task.initialState(), action))
                    scenario.refuse("robot", "the task begins with " + task.fact(*fact).toString() +
                                                 ", but the robot is not holding that object; give it 'holding: " +
                                                 scenario.world.objects[binding.release].name + "'");
            if (binding.grasp >= 0 && held == static_cast<std::size_t>(binding.grasp) &&
                task.apply(action, task.initialState()) != task.initialState() &&
                !task.isApplicable(action, task.apply(action, task.initialState())))
                scenario.refuse("holding", "the robot is holding " + quote(scenario.robot.holding) +
                                               ", but in the task's initial state it is still to be grasped, by " +
                                               task.action(action).toString());
        }
    }
}  // namespace ompl_tamp::detail
