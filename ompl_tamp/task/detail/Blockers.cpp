#include <ompl_tamp/task/detail/Blockers.h>

#include <deque>
#include <unordered_set>

namespace ompl_tamp::detail
{
    std::vector<int> clearBlockers(std::vector<int> blockers, const std::function<bool(int)> &moveAside)
    {
        for (std::size_t before = SIZE_MAX; !blockers.empty() && blockers.size() < before;)
        {
            before = blockers.size();
            blockers.erase(std::remove_if(blockers.begin(), blockers.end(), moveAside), blockers.end());
        }
        return blockers;
    }

    std::vector<symbolic::Plan> Removals::transfersOf(int object) const
    {
        return search(object, End::Release);
    }

    std::vector<symbolic::Plan> Removals::firstHandlingsOf(int object) const
    {
        return search(object, End::Grasp);
    }

    std::vector<symbolic::Plan> Removals::fixtureMoves() const
    {
        constexpr int noObject = -2;
        return search(noObject, End::Move);
    }

    std::vector<symbolic::Plan> Removals::search(int object, End end) const
    {
        constexpr std::size_t MOST_STATES = 2000;  // a few milliseconds
        struct Entry
        {
            symbolic::FactSet facts;
            bool holds;
            symbolic::Plan steps;
        };
        std::vector<symbolic::Plan> found;
        std::unordered_set<std::size_t> seen;
        for (std::deque<Entry> open{{facts, held == object, {}}}; !open.empty(); open.pop_front())
            for (const symbolic::ActionId action : task.applicableActions(open.front().facts))
            {
                const Entry &entry = open.front();
                const GroundBinding &binding = bindings[index(action)];
                if ((ruledOut != nullptr && (*ruledOut)[index(action)]) || (binding.move >= 0 && end != End::Move) ||
                    (binding.grasp >= 0 && (binding.grasp != object || entry.holds || held >= 0)) ||
                    (binding.release >= 0 && (binding.release != object || !entry.holds)))
                    continue;
                Entry next{task.apply(action, entry.facts), entry.holds || binding.grasp == object, entry.steps};
                next.steps.push_back(action);
                if (binding.release == object || binding.move >= 0 || (end == End::Grasp && binding.grasp == object))
                {
                    if (std::none_of(found.begin(), found.end(),
                                     [&](const symbolic::Plan &plan) { return plan.back() == action; }))
                        found.push_back(std::move(next.steps));
                }
                else if (seen.size() < MOST_STATES && seen.insert(next.facts.hash() + (next.holds ? 1 : 0)).second)
                    open.push_back(std::move(next));
            }
        return found;
    }
}  // namespace ompl_tamp::detail
