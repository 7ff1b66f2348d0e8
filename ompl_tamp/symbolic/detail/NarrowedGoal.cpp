#include <ompl_tamp/symbolic/detail/NarrowedGoal.h>

#include <ompl_tamp/symbolic/detail/Rules.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        std::string spellEscapes(const Task &task, const Ban &ban)
        {
            std::string text = "(or";
            for (const FactId fact : ban.whileTrue)
                text += " (not " + task.fact(fact).toString() + ")";
            for (const FactId fact : ban.whileFalse)
                text += " " + task.fact(fact).toString();
            return text + ")";
        }
    }  // namespace

    TaskPtr narrowGoal(const Task &task, const std::vector<Ban> &bans)
    {
        const auto narrowed = std::make_shared<GroundTask>(GroundTask::of(task));
        for (const Ban &ban : bans)
        {
            const Choice escapes = escapesFrom(ban);
            if (escapes.size() == 1)
                narrowed->goal.literals.push_back(escapes[0].literals[0]);
            else
                narrowed->goal.choices.push_back(escapes);
            // A goal that does not hold must have a part that can be named.
            narrowed->goalParts.push_back({{}, {escapes}});
            narrowed->model.goals.emplace_back().text = spellEscapes(task, ban);
        }
        sortUnique(narrowed->goal.literals);
        return GroundTask::asTask(narrowed);
    }
}  // namespace ompl_tamp::symbolic::detail
