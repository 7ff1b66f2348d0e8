#include <ompl_tamp/planners/c3/detail/Plan.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The deviation by which a target is varied, in m: about the robot's size, so that the plan usually still
         * holds. */
        constexpr double TARGET_DEVIATION = 0.3;

        bool reaches(Configuration state, const std::vector<Step> &steps, std::size_t first, const Contracts &contracts,
                     const Constraints &goal)
        {
            // A walk needs the free space of its arrangement, which costs far more than any other test. So walks wait.
            std::vector<std::pair<Configuration, const Step *>> walks;
            for (std::size_t i = first; i < steps.size(); ++i)
            {
                if (steps[i].action == "move")
                    walks.emplace_back(state, &steps[i]);
                else if (!contracts.allows(state, steps[i]))
                    return false;
                state = contracts.named(steps[i].action).effect(state, steps[i]);
            }
            return goal.violation(state) == 0. &&
                   std::all_of(walks.begin(), walks.end(),
                               [&](const auto &walk) { return contracts.allows(walk.first, *walk.second); });
        }
    }  // namespace

    std::optional<Plan> jiggled(Plan plan, const Contracts &contracts, const Constraints &goal, Random random)
    {
        std::vector<Step> &steps = plan.steps;
        std::vector<std::size_t> free;
        for (std::size_t i = 0; i < steps.size(); ++i)
            if (steps[i].action == "push" ||
                (steps[i].action == "move" && i + 1 < steps.size() && steps[i + 1].action != "grasp"))
                free.push_back(i);
        if (free.empty())
            return std::nullopt;
        const std::size_t i = free[random.index(free.size())];
        const double angle = random.chance(0.5) ? steps[i].target.heading : random.uniform(-M_PI, M_PI);
        const Vec2 shift = TARGET_DEVIATION * random.gaussian() * Vec2::unit(angle);
        steps[i].target.position = steps[i].target.position + shift;
        // The retreat of a release, or the landing of a jump, goes with it.
        if (i + 1 < steps.size() && (steps[i + 1].action == "release" || steps[i + 1].action == "jump"))
            steps[i + 1].target.position = steps[i + 1].target.position + shift;
        return reaches(plan.start, steps, 0, contracts, goal) ? std::optional(std::move(plan)) : std::nullopt;
    }

    void shorten(Plan &plan, const Contracts &contracts, const Constraints &goal, const FreeSpaces &freeSpaces)
    {
        std::vector<Step> &steps = plan.steps;
        const auto dropBetween = [&](std::size_t first, std::size_t last) {
            steps.erase(steps.begin() + static_cast<std::ptrdiff_t>(first),
                        steps.begin() + static_cast<std::ptrdiff_t>(last));
        };
        Configuration state = plan.start;
        for (std::size_t i = 0; i < steps.size();)
        {
            freeSpaces.poll();
            // An object that need not have been moved.
            std::size_t end = steps[i].action == "move" ? i + 1 : i;
            if (end < steps.size() && steps[end].action == "grasp")
            {
                while (end < steps.size() && steps[end].action != "release")
                    ++end;
                end = std::min(end + 1, steps.size());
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
            while (last > i && !contracts.allows(state, steps[last]))
                --last;
            dropBetween(i, last);
            state = contract.effect(state, steps[i++]);
        }
    }
}  // namespace ompl_tamp::detail::c3
