#include <ompl_tamp/planners/c3/detail/Soundness.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/planners/c3/detail/Contracts.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        void requireSoundValue(const Constraints::Value &value)
        {
            requireThat(true, "a goal's value", value.position.x + value.position.y + value.heading.value_or(0.),
                        "finite");
            requirePositive("a goal's tolerance", value.tolerance);
            requireNonNegative("a goal's tolerance on the heading", value.headingTolerance);
        }
    }  // namespace

    void requireSound(const C3Settings &settings)
    {
        requireInRange("margin", settings.margin, 0.002, 10.);
        std::set<std::string> names{""};
        for (const ContractPtr &contract : settings.extras)
            if (!contract || isBuiltIn(contract->name()) || !names.insert(contract->name()).second)
                throw std::invalid_argument("each contract needs a name of its own");
    }

    void requireSound(const Constraints &goal, std::size_t objectCount)
    {
        if (goal.robot)
            requireSoundValue(*goal.robot);
        for (const auto &[object, value] : goal.objects)
        {
            requireInRange("the index of a goal's object", object, 0., static_cast<double>(objectCount) - 1.);
            requireSoundValue(value);
        }
    }

    void requireSound(const Step &step, const Terrain &terrain, const C3Settings &settings)
    {
        requireThat(true, "a step's target", step.target.position.x + step.target.position.y + step.target.heading,
                    "finite");
        const auto isItsContract = [&](const ContractPtr &contract) { return contract->name() == step.action; };
        if (!isBuiltIn(step.action))
        {
            if (std::none_of(settings.extras.begin(), settings.extras.end(), isItsContract))
                throw std::invalid_argument("there is no contract named " + quote(step.action));
        }
        else if (step.action != "move")
        {
            const int count =
                step.action == "jump" ? terrain.surfaceCount() : static_cast<int>(terrain.world().objects.size());
            requireInRange("a step's subject", step.subject, 0., count - 1.);
        }
    }
}  // namespace ompl_tamp::detail::c3
