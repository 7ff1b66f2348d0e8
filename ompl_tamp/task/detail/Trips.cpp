#include <ompl_tamp/task/detail/Trips.h>

#include <ompl_tamp/symbolic/detail/GroundTask.h>

#include <algorithm>

namespace ompl_tamp::detail
{
    Trips::Trips(const symbolic::Task &task, const symbolic::Plan &plan)
      : task_(task), ground_(symbolic::detail::GroundTask::of(task))
    {
        std::map<std::size_t, std::vector<std::optional<Trip>>> bySchema;
        for (const symbolic::ActionId action : plan)
            bySchema[schemaOf(action)].push_back(asTrip(action));
        const auto breaksChain = [](const std::optional<Trip> &a, const std::optional<Trip> &b)
        { return !a || !b || a->to != b->from; };
        std::size_t longest = 1;
        for (const auto &[schema, trips] : bySchema)
            if (trips.size() > longest && std::adjacent_find(trips.begin(), trips.end(), breaksChain) == trips.end())
            {
                longest = trips.size();
                schema_ = schema;
                start = trips.front()->from;
            }
        for (std::size_t i = 0; schema_ && i < task.actionCount(); ++i)
            if (const auto action = static_cast<symbolic::ActionId>(i); schemaOf(action) == schema_)
                if (const auto trip = asTrip(action))
                {
                    departures_[trip->from].push_back(*trip);
                    departures_.try_emplace(trip->to);
                }
    }

    std::size_t Trips::schemaOf(symbolic::ActionId action) const
    {
        return *ground_.instances[ground_.instanceOfAction[index(action)]].begin();
    }

    std::optional<Trips::Trip> Trips::asTrip(symbolic::ActionId action) const
    {
        using symbolic::detail::factOf, symbolic::detail::isNegative;
        std::vector<std::size_t> added, deleted;
        for (const auto literal : ground_.effects[index(action)])
            (isNegative(literal) ? deleted : added).push_back(factOf(literal));
        if (deleted.size() != 1)
            return std::nullopt;
        const auto predicateOf = [&](std::size_t fact) { return task_.fact(static_cast<symbolic::FactId>(fact)).name; };
        const auto isOther = [&](std::size_t fact) { return predicateOf(fact) != predicateOf(deleted[0]); };
        if (added.size() > 1)
            added.erase(std::remove_if(added.begin(), added.end(), isOther), added.end());
        if (added.size() != 1)
            return std::nullopt;
        for (const auto literal : ground_.preconditions[index(action)])
            if (!isNegative(literal) && factOf(literal) == deleted[0])
                return Trip{action, deleted[0], added[0]};
        return std::nullopt;
    }

    std::optional<std::size_t> Trips::destinationOf(symbolic::ActionId action) const
    {
        const auto trip = schemaOf(action) == schema_ ? asTrip(action) : std::nullopt;
        return trip ? std::optional(trip->to) : std::nullopt;
    }

    bool Trips::isLocation(std::size_t fact) const
    {
        return departures_.count(fact) > 0;
    }

    void Trips::append(symbolic::Plan &plan, std::size_t from, std::size_t to) const
    {
        std::map<std::size_t, Trip> &arrivals = arrivals_[from];
        if (arrivals.empty())
        {
            std::vector<std::size_t> reached{from};  // in breadth-first order
            for (std::size_t i = 0; i < reached.size(); ++i)
                for (const Trip &trip : departures_.at(reached[i]))
                    if (trip.to != from && arrivals.emplace(trip.to, trip).second)
                        reached.push_back(trip.to);
        }
        symbolic::Plan backwards;
        for (auto last = arrivals.find(to); last != arrivals.end(); last = arrivals.find(last->second.from))
            backwards.push_back(last->second.action);
        plan.insert(plan.end(), backwards.rbegin(), backwards.rend());
    }
}  // namespace ompl_tamp::detail
