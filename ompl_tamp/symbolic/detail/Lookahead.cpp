#include <ompl_tamp/symbolic/detail/Lookahead.h>

#include <utility>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** The actions times the relaxed plan's length, from which a search takes tens of milliseconds. Below that it
           is preferred for its shorter plans. */
        constexpr std::size_t LARGE_TASK = 300'000;

        /** Each round must cut the relaxed plan to this share, which bounds the estimates that are wasted on a stall.
         */
        constexpr double PROGRESS = 0.75;
    }  // namespace

    std::optional<Plan> lookAhead(const Rules &rules, const Query &query, RelaxedPlan &heuristic, Meter &meter)
    {
        const GroundTask &task = rules.task();
        std::vector<Word> state = query.state.words(), next(state.size());
        if (!query.notFirst.empty() || heuristic.estimate(state.data(), meter) == UNREACHABLE ||
            heuristic.length() * task.actionCount() < LARGE_TASK)
            return std::nullopt;

        const auto applies = [&](Index action, const std::vector<Word> &in)
        {
            meter.add(4);
            return task.isApplicable(action, in.data()) && !rules.isBanned(action, in.data());
        };
        Plan plan;
        for (;;)
        {
            const std::size_t before = heuristic.length();
            Indices pool = heuristic.actions();
            for (std::size_t i = 0; i < pool.size();)
            {
                // An action after which none of the others applies is a blind alley, such as a grasp with nowhere to
                // go.
                const Index action = pool[i++];
                if (!applies(action, state))
                    continue;
                meter.add(state.size() + task.deriveWork());
                rules.apply(action, state.data(), next.data());
                const bool done = holds(task.goal, next.data());
                if (!done && std::none_of(pool.begin(), pool.end(),
                                          [&](Index other) { return other != action && applies(other, next); }))
                    continue;
                plan.push_back(ActionId{action});
                if (done)
                    return plan;
                state.swap(next);
                pool.erase(pool.begin() + static_cast<std::ptrdiff_t>(std::exchange(i, 0) - 1));
            }
            if (heuristic.estimate(state.data(), meter) == UNREACHABLE ||
                static_cast<double>(heuristic.length()) >= PROGRESS * static_cast<double>(before))
                return std::nullopt;
        }
    }
}  // namespace ompl_tamp::symbolic::detail
