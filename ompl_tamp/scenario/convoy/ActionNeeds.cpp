#include <ompl_tamp/scenario/convoy/ActionNeeds.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/symbolic/detail/PartialOrder.h>

namespace ompl_tamp::detail::convoy
{
    std::vector<std::vector<std::size_t>> predecessorsOf(const Scenario &fleet, const std::vector<FleetAction> &actions)
    {
        if (actions.empty())
            return {};
        const symbolic::TaskPtr task = loadTask(fleet, {});
        symbolic::Plan sequence;
        for (const FleetAction &timed : actions)
        {
            const symbolic::Atom atom{timed.action->name, timed.action->args};
            const std::optional<symbolic::ActionId> id = task->findAction(atom);
            if (!id)
                throw Error(atom.toString() + " is no action of the task");
            sequence.push_back(*id);
        }
        return symbolic::detail::predecessorsIn(*task, sequence);
    }
}  // namespace ompl_tamp::detail::convoy
