#include <ompl_tamp/symbolic/detail/Shortening.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        double costFrom(const Rules &rules, std::vector<Word> state, const Plan &plan, std::size_t first)
        {
            std::vector<Word> next(rules.words());
            double cost = 0.;
            for (std::size_t i = first; i < plan.size(); ++i, state.swap(next))
            {
                cost += rules.task().costIn(index(plan[i]), state.data());
                rules.apply(index(plan[i]), state.data(), next.data());
            }
            return cost;
        }
    }  // namespace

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
            double saved = 0.;  // only matters if dropping one action can make another cost more
            for (std::size_t i = dropped + 1; i < plan.size(); ++i)
            {
                job.meter.add(6 + rules.words() / 4 + rules.task().deriveWork());
                const Index action = index(plan[i]);
                if (!rules.task().isApplicable(action, state.data()) || rules.isBanned(action, state.data()) ||
                    (dropped == 0 && rest.empty() && !Span(job.openings).contains(action)))
                    continue;
                saved -= rules.task().costIn(action, state.data());
                rules.apply(action, state.data(), next.data());
                state.swap(next);
                rest.push_back(plan[i]);
            }
            if (holds(rules.task().goal, state.data()) &&
                (!rules.task().hasVaryingCosts || saved + costFrom(rules, before, plan, dropped) >= 0.))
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
