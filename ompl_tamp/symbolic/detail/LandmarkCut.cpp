#include <ompl_tamp/symbolic/detail/LandmarkCut.h>

namespace ompl_tamp::symbolic::detail
{
    LandmarkCut::LandmarkCut(const GroundTask &task, const Relaxation &relaxation)
      : task_(task)
      , graph_(relaxation)
      , givenBy_(relaxation.gives.transposed(relaxation.propositionCount))
      , missing_(relaxation.needs.size())
    {
    }

    double LandmarkCut::estimate(const Word *state, Meter &meter)
    {
        costs_ = task_.costs;
        for (double total = 0.;;)
        {
            measureDistances(state, meter);
            if (const double left = distance_[graph_.goal]; left == 0. || left == UNREACHABLE)
                return total + left;
            markGoalZone();
            findCut(state);
            double least = UNREACHABLE;
            for (const Index action : cut_)
                least = std::min(least, costs_[action]);
            for (const Index action : cut_)
                costs_[action] -= least;
            total += least;
        }
    }

    void LandmarkCut::measureDistances(const Word *state, Meter &meter)
    {
        distance_.assign(graph_.propositionCount, UNREACHABLE);
        hardest_.assign(missing_.size(), NONE);
        for (Index op = 0; op < missing_.size(); ++op)
            missing_[op] = graph_.needs[op].size();
        const auto offer = [&](Index proposition, double distance)
        {
            if (distance >= distance_[proposition])
                return;
            distance_[proposition] = distance;
            heap_.emplace_back(-distance, proposition);
            std::push_heap(heap_.begin(), heap_.end());
        };
        heap_.clear();
        graph_.forEachTrue(state, [&](Index proposition) { offer(proposition, 0.); });
        while (!heap_.empty())
        {
            std::pop_heap(heap_.begin(), heap_.end());
            const auto [key, proposition] = heap_.back();
            heap_.pop_back();
            if (-key > distance_[proposition])
                continue;
            meter.add(15 + 3 * graph_.neededBy[proposition].size());
            for (const Index op : graph_.neededBy[proposition])
                if (--missing_[op] == 0)
                {
                    hardest_[op] = proposition;
                    for (const Index effect : graph_.gives[op])
                        offer(effect, costOf(op) - key);
                }
        }
    }

    void LandmarkCut::markGoalZone()
    {
        zones_.assign(graph_.propositionCount, Zone::Unvisited);
        for (open_.assign(1, graph_.goal); !open_.empty();)
        {
            const Index proposition = open_.back();
            open_.pop_back();
            if (zones_[proposition] == Zone::NearGoal)
                continue;
            zones_[proposition] = Zone::NearGoal;
            for (const Index op : givenBy_[proposition])
                if (hardest_[op] != NONE && costOf(op) == 0.)
                    open_.push_back(hardest_[op]);
        }
    }

    void LandmarkCut::findCut(const Word *state)
    {
        cut_.clear();
        const auto visit = [&](Index proposition)
        {
            if (zones_[proposition] != Zone::Unvisited)
                return;
            zones_[proposition] = Zone::NearStart;
            open_.push_back(proposition);
        };
        graph_.forEachTrue(state, visit);
        while (!open_.empty())
        {
            const Index proposition = open_.back();
            open_.pop_back();
            for (const Index op : graph_.neededBy[proposition])
            {
                if (hardest_[op] != proposition)
                    continue;
                const Span effects = graph_.gives[op];
                if (std::any_of(effects.begin(), effects.end(), [&](Index e) { return zones_[e] == Zone::NearGoal; }))
                    cut_.push_back(graph_.actionOf[op]);
                std::for_each(effects.begin(), effects.end(), visit);
            }
        }
        sortUnique(cut_);
    }
}  // namespace ompl_tamp::symbolic::detail
