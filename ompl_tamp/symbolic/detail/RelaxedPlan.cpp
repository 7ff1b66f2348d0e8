#include <ompl_tamp/symbolic/detail/RelaxedPlan.h>

#include <utility>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** Additive distances can grow exponentially. Beyond this they count as equal. */
        constexpr Index MAX_DISTANCE = 1 << 14;
    }  // namespace

    RelaxedPlan::RelaxedPlan(const GroundTask &task, const Relaxation &relaxation)
      : task_(task), graph_(relaxation), supporter_(relaxation.propositionCount), used_(task.actionCount())
    {
        for (Index op = 0; op < graph_.needs.size(); ++op)
            fresh_.push_back({static_cast<Index>(graph_.needs[op].size()), graph_.actionOf[op] == NONE ? 0U : 1U});
    }

    inline void RelaxedPlan::offer(Index proposition, Index distance, Index supporter)
    {
        if (distance >= distance_[proposition])
            return;
        distance_[proposition] = distance;
        supporter_[proposition] = supporter;
        // Nothing waits for the goal, whose distance is a sum far beyond all others.
        if (proposition == graph_.goal)
            return;
        if (distance >= buckets_.size())
            buckets_.resize(distance + 1);
        buckets_[distance].push_back(proposition);
    }

    bool RelaxedPlan::explore(const Word *state, Meter &meter)
    {
        progress_ = fresh_;
        distance_.assign(graph_.propositionCount, NONE);
        graph_.forEachTrue(state, [&](Index proposition) { offer(proposition, 0, NONE); });
        std::size_t work = 20 + (fresh_.size() + distance_.size()) / 8;
        Progress *const progress = progress_.data();
        for (Index distance = 0; distance < buckets_.size(); ++distance)
        {
            for (std::size_t i = 0; i < buckets_[distance].size() && distance_[graph_.goal] == NONE; ++i)
            {
                const Index proposition = buckets_[distance][i];
                if (distance_[proposition] < distance)
                    continue;
                const Span users = graph_.neededBy[proposition];
                work += 3 + users.size();
                for (const Index op : users)
                {
                    progress[op].distance += distance;
                    if (--progress[op].missing == 0)
                        for (const Index effect : graph_.gives[op])
                            offer(effect, std::clamp(progress[op].distance, distance, MAX_DISTANCE), op);
                }
            }
            buckets_[distance].clear();
        }
        meter.add(work);
        return distance_[graph_.goal] != NONE;
    }

    double RelaxedPlan::estimate(const Word *state, Meter &meter)
    {
        for (const Index action : plan_)
            used_[action] = 0;
        plan_.clear();
        repeats_ = 0;
        if (!explore(state, meter))
            return UNREACHABLE;
        if (!task_.comparisons.empty())
            changers_ = supporter_;
        double cost = 0.;
        needed_.assign(1, graph_.goal);
        const Index firstComparison = literalOf(task_.atomOfFact.size());
        for (std::size_t i = 0; i < needed_.size(); ++i)
        {
            const Index proposition = needed_[i];
            Index op = std::exchange(supporter_[proposition], NONE);
            if (op == NONE)
                continue;
            if (proposition >= firstComparison && proposition < graph_.always)
            {
                const Repetition best = bestRepetition(proposition, changers_[graph_.needs[op][0]], state, meter);
                const Index repeats = std::isfinite(best.times) ? static_cast<Index>(best.times) - 1 : 0;
                op = best.op;
                repeats_ += repeats;
                cost += repeats * task_.costs[graph_.actionOf[op]];
            }
            needed_.insert(needed_.end(), graph_.needs[op].begin(), graph_.needs[op].end());
            if (const Index action = graph_.actionOf[op]; action != NONE && !uses(action))
            {
                used_[action] = 1;
                plan_.push_back(action);
                cost += task_.costs[action];
            }
        }
        return cost;
    }

    RelaxedPlan::Repetition RelaxedPlan::bestRepetition(Literal comparison, Index first, const Word *state,
                                                        Meter &meter)
    {
        const auto repetitionOf = [&](Index op) {
            return Repetition{op, timesNeeded(task_.comparisonOf(factOf(comparison)), op, state)};
        };
        const auto stepsOf = [&](const Repetition &some) { return progress_[some.op].distance + some.times; };
        Repetition best = repetitionOf(first);
        for (const Index turning : graph_.givenBy[comparison])
            for (const Index op : graph_.givenBy[graph_.needs[turning][0]])
            {
                if (best.times == 1.)
                    return best;
                meter.add(1);
                if (op == first || progress_[op].missing != 0 || stepsOf({op, 1.}) >= stepsOf(best))
                    continue;
                meter.add(10 + task_.fluents.size() / 4);
                if (const Repetition other = repetitionOf(op); stepsOf(other) < stepsOf(best))
                    best = other;
            }
        return best;
    }

    double RelaxedPlan::timesNeeded(const Comparison &comparison, Index op, const Word *state)
    {
        const auto gapIn = [&](const Word *values)
        { return comparison.left.evaluate(values) - comparison.right.evaluate(values); };
        values_.assign(task_.valuesOf(state), task_.valuesOf(state) + task_.fluents.size());
        task_.updateValues(graph_.actionOf[op], state, values_.data());
        const double gap = gapIn(task_.valuesOf(state)), times = std::ceil(gap / (gap - gapIn(values_.data())));
        if (gap == 0. || comparison.holds(values_.data()) != comparison.holds(task_.valuesOf(state)))
            return 1.;
        return times >= 1. && std::isfinite(times) ? std::min<double>(times, MAX_DISTANCE) : UNREACHABLE;
    }

    std::optional<std::size_t> RelaxedPlan::findUnreachableGoal(const Word *state, Meter &meter)
    {
        if (!explore(state, meter))
            for (std::size_t i = 0; i < task_.goalParts.size(); ++i)
                if (!reaches(task_.goalParts[i]))
                    return i;
        return std::nullopt;
    }

    bool RelaxedPlan::reaches(const Conjunction &formula) const
    {
        for (const Choice &choice : formula.choices)
            if (std::none_of(choice.begin(), choice.end(), [&](const Conjunction &way) { return reaches(way); }))
                return false;
        return std::all_of(formula.literals.begin(), formula.literals.end(),
                           [&](Literal literal) { return distance_[literal] != NONE; });
    }
}  // namespace ompl_tamp::symbolic::detail
