#include <ompl_tamp/symbolic/detail/NarrowedGoal.h>

#include <ompl_tamp/symbolic/detail/GroundTask.h>

namespace ompl_tamp::symbolic::detail
{
    TaskPtr narrowGoal(const Task &task, const std::vector<Ban> &bans)
    {
        const auto narrowed = std::make_shared<GroundTask>(GroundTask::of(task));
        for (const Ban &ban : bans)
        {
            Choice escapes;
            for (const bool negative : {true, false})
                for (const FactId fact : negative ? ban.whileTrue : ban.whileFalse)
                    escapes.push_back({{literalOf(index(fact), negative)}, {}});
            if (escapes.size() == 1)
                narrowed->goal.literals.push_back(escapes[0].literals[0]);
            else
                narrowed->goal.choices.push_back(std::move(escapes));
        }
        Indices &literals = narrowed->goal.literals;
        std::sort(literals.begin(), literals.end());
        literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
        return GroundTask::asTask(narrowed);
    }
}  // namespace ompl_tamp::symbolic::detail
