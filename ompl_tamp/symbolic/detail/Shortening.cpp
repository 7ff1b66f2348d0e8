#include <ompl_tamp/symbolic/detail/Shortening.h>

namespace ompl_tamp::symbolic::detail
{
    void dropNeedlessActions(const Job &job, Plan &plan)
    {
        constexpr std::size_t MAX_WORK = 20'000'000;
        const Rules &rules = job.rules;
        std::vector<Word> before = job.query.state.words(), state, next(rules.words());
        Plan rest;
        const std::size_t start = job.meter.work();
        for (std::size_t dropped = 0; dropped < plan.size() && job.meter.work() - start < MAX_WORK;)
        {
            state = before;
            rest.clear();
            for (std::size_t i = dropped + 1; i < plan.size(); ++i)
            {
                job.meter.add(6 + rules.words() / 4);
                const Index action = index(plan[i]);
                if (!rules.task().isApplicable(action, state.data()) || rules.isBanned(action, state.data()) ||
                    (dropped == 0 && rest.empty() && !Span(job.openings).contains(action)))
                    continue;
                rules.apply(action, state.data(), next.data());
                state.swap(next);
                rest.push_back(plan[i]);
            }
            if (holds(rules.task().goal, state.data()))
            {
                plan.resize(dropped);
                plan.insert(plan.end(), rest.begin(), rest.end());
            }
            else
            {
                rules.apply(index(plan[dropped++]), before.data(), next.data());
                before.swap(next);
            }
        }
    }
}  // namespace ompl_tamp::symbolic::detail
