#include <ompl_tamp/symbolic/detail/PartialOrder.h>

#include <ompl_tamp/symbolic/detail/GroundTask.h>

#include <set>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** What an action reads and changes. The variables are the basic facts, and then the fluents. */
        struct Footprint
        {
            Footprint(const GroundTask &task, Index action)
            {
                const auto readFluent = [&](Index fluent) { reads.insert(task.basicCount + fluent); };
                const auto read = [&](Literal literal)
                {
                    const Index fact = factOf(literal);
                    if (fact < task.basicCount)
                        reads.insert(fact);
                    else if (task.isComparison(fact))
                        for (const Index fluent : task.comparisonOf(fact).fluents())
                            readFluent(fluent);
                    else
                        readsEverything = true;
                };
                const auto change = [&](const auto &literals)
                {
                    for (const Literal literal : literals)
                        changes.insert(factOf(literal));
                };

                const Extras &extras = task.extrasOf(action);
                for (const Literal literal : task.preconditions[action])
                    read(literal);
                forEachLiteral(extras.choices, read);
                change(task.effects[action]);
                for (const ConditionalEffect &effect : extras.effects)
                {
                    forEachLiteral(effect.condition, read);
                    change(effect.literals);
                }
                for (const Update &update : extras.updates)
                {
                    forEachLiteral(update.condition, read);
                    update.value.forEachFluent(readFluent);
                    changes.insert(task.basicCount + update.fluent);
                }
            }

            std::set<Index> reads, changes;
            bool readsEverything{false};  ///< a derived atom is taken to depend on all else
        };

        struct History
        {
            std::optional<std::size_t> lastChange;
            std::vector<std::size_t> readsSince;
        };
    }  // namespace

    std::vector<std::vector<std::size_t>> predecessorsIn(const Task &task, const Plan &plan)
    {
        std::vector<History> histories(task.basicFactCount() + task.fluentCount());
        std::vector<std::vector<std::size_t>> predecessors;
        for (std::size_t step = 0; step < plan.size(); ++step)
        {
            Footprint footprint(GroundTask::of(task), index(plan[step]));
            for (Index variable = 0; footprint.readsEverything && variable < histories.size(); ++variable)
                footprint.reads.insert(variable);

            std::set<std::size_t> before;
            const auto followLastChange = [&](const History &history)
            {
                if (history.lastChange)
                    before.insert(*history.lastChange);
            };
            for (const Index variable : footprint.reads)
            {
                followLastChange(histories[variable]);
                histories[variable].readsSince.push_back(step);
            }
            for (const Index variable : footprint.changes)
            {
                followLastChange(histories[variable]);
                before.insert(histories[variable].readsSince.begin(), histories[variable].readsSince.end());
                histories[variable] = {step, {}};
            }
            before.erase(step);
            predecessors.emplace_back(before.begin(), before.end());
        }
        return predecessors;
    }
}  // namespace ompl_tamp::symbolic::detail
