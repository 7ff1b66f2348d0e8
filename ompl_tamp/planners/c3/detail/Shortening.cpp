#include <ompl_tamp/planners/c3/detail/Search.h>

namespace ompl_tamp::c3
{
    namespace
    {
        bool reaches(Configuration state, const std::vector<Step> &steps, std::size_t first, const Contracts &contracts,
                     const Constraints &goal)
        {
            for (std::size_t i = first; i < steps.size(); ++i)
                if (auto next = contracts.apply(state, steps[i]))
                    state = std::move(*next);
                else
                    return false;
            return goal.violation(state) == 0.;
        }
    }  // namespace

    void shorten(Plan &plan, const Contracts &contracts, const Constraints &goal, const Atlas &atlas)
    {
        std::vector<Step> &steps = plan.steps;
        const auto dropBetween = [&](std::size_t first, std::size_t last) {
            steps.erase(steps.begin() + static_cast<std::ptrdiff_t>(first),
                        steps.begin() + static_cast<std::ptrdiff_t>(last));
        };
        Configuration state = plan.start;
        for (std::size_t i = 0; i < steps.size();)
        {
            atlas.poll();
            // An object that need not have been moved.
            std::size_t end = steps[i].action == "move" ? i + 1 : i;
            if (end < steps.size() && steps[end].action == "grasp")
            {
                while (end < steps.size() && steps[end++].action != "release")
                    ;
                if (reaches(state, steps, end, contracts, goal))
                {
                    dropBetween(i, end);
                    continue;
                }
            }
            // A run of moves or pushes ends in the same configuration, however many of them are left out.
            const Contract &contract = contracts.named(steps[i].action);
            std::size_t last = i;
            while ((steps[i].action == "move" || steps[i].action == "push") && last + 1 < steps.size() &&
                   steps[last + 1].action == steps[i].action)
                ++last;
            while (last > i && !contract.requirement(state, steps[last]))
                --last;
            dropBetween(i, last);
            state = contract.effect(state, steps[i++]);
        }
    }
}  // namespace ompl_tamp::c3
