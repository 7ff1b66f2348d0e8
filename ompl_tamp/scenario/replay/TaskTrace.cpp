#include <ompl_tamp/scenario/replay/TaskTrace.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail
{
    namespace
    {
        template <typename Named>
        std::optional<std::size_t> indexNamed(const std::vector<Named> &things, const std::string &name,
                                              const char *kind)
        {
            if (name.empty())
                return std::nullopt;
            for (std::size_t i = 0; i < things.size(); ++i)
                if (lowerCase(things[i].name) == lowerCase(name))
                    return i;
            throw Fault(std::string("there is no ") + kind + " " + quote(name));
        }
    }  // namespace

    TaskTrace::TaskTrace(const Scenario &scenario) : scenario_(scenario), conditions_(scenario.world.obstacles.size())
    {
        if (!scenario.task)
            return;
        task_ =
            scenario.grounded ? scenario.grounded : symbolic::Task::load(scenario.task->domain, scenario.task->problem);
        facts_ = task_->initialState();
        for (std::size_t i = 0; i < conditions_.size(); ++i)
            try
            {
                if (const std::string &text = scenario.world.obstacles[i].condition; !text.empty())
                    conditions_[i] = task_->parseCondition(text);
            }
            catch (const Error &error)
            {
                scenario.refuse("obstacle " + std::to_string(i), error.what());
            }
    }

    TaskTrace::Names TaskTrace::advance(const Trajectory::Action &action)
    {
        const bool isOnHandle = !scenario_.solids->fixtures.empty() && action.args.size() == 1 &&
                                action.args[0].find('/') != std::string::npos;
        if (isOnHandle && (action.name == "grasp" || action.name == "release"))
        {
            Names names;
            names.handle = lowerCase(action.args[0]);
            names.takesHandle = action.name == "grasp";
            return names;
        }
        if (!task_)
        {
            const auto objectOf = [&](const char *name)
            { return action.name == name && action.args.size() == 1 ? lowerCase(action.args[0]) : ""; };
            return {objectOf("grasp"), objectOf("release"), "", "", ""};
        }
        const symbolic::Atom given{action.name, action.args};
        const auto id = task_->findAction(given);
        if (!id)
            throw Fault(printable(given.toString()) + " is not an action that the task can ever apply");
        if (!task_->isApplicable(*id, facts_))
            throw Fault("the precondition of " + given.toString() + " does not hold");
        facts_ = task_->apply(*id, facts_);
        return namesOf(*id);
    }

    TaskTrace::Names TaskTrace::namesOf(symbolic::ActionId action) const
    {
        const symbolic::Atom atom = task_->action(action);
        const auto &parameters = task_->schemas()[*indexNamed(task_->schemas(), atom.name, "action")].parameters;
        const auto resolveWord = [&](const std::string &value)
        {
            const auto found =
                std::find(parameters.begin(), parameters.end(), lowerCase(value.substr(value[0] == '?' ? 1 : 0)));
            return found != parameters.end() ? atom.args[found - parameters.begin()] : lowerCase(value);
        };
        const auto resolve = [&](const std::string &value)
        {
            const std::size_t slash = value.find('/');
            return slash == std::string::npos
                       ? resolveWord(value)
                       : resolveWord(value.substr(0, slash)) + "/" + resolveWord(value.substr(slash + 1));
        };
        for (const TaskSpec::Binding &binding : scenario_.task->bindings)
            if (lowerCase(binding.action) == atom.name)
                return {resolve(binding.grasp), resolve(binding.release), resolve(binding.onto),
                        resolve(binding.in),    resolve(binding.at),      resolve(binding.toolAt),
                        resolve(binding.move),  resolve(binding.by),      binding.to,
                        resolve(binding.robot), resolve(binding.give),    resolve(binding.receiver)};
        return {};
    }

    TaskTrace::Bound TaskTrace::apply(const Trajectory::Action &action)
    {
        const Names names = advance(action);
        const PlanarWorld &world = scenario_.world;
        return {indexNamed(world.regions, names.at, "region"), indexNamed(world.objects, names.grasp, "object"),
                indexNamed(world.objects, names.release, "object"), indexNamed(world.regions, names.in, "region")};
    }

    bool TaskTrace::exists(std::size_t obstacle) const
    {
        return !task_ || conditions_[obstacle].holds(facts_);
    }

    void TaskTrace::checkGoal() const
    {
        if (const auto unmet = task_ ? task_->unmetGoals(facts_) : std::vector<std::string>(); !unmet.empty())
            throw Fault("it ends without " + join(unmet, " "));
    }
}  // namespace ompl_tamp::detail
