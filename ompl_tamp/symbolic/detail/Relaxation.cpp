#include <ompl_tamp/symbolic/detail/Relaxation.h>

namespace ompl_tamp::symbolic::detail
{
    Relaxation::Relaxation(const Rules &rules, Meter &meter)
      : words(rules.words()), always(2 * rules.task().factCount()), goal(always + 1), propositionCount(always + 2)
    {
        const GroundTask &task = rules.task();
        Indices from, useful;
        const auto addEffect = [&](Span literals, Index action)
        {
            meter.add(10 + from.size() + literals.size());
            useful.clear();
            std::copy_if(literals.begin(), literals.end(), std::back_inserter(useful),
                         [&](Literal literal) { return rules.isNeeded(literal); });
            if (!useful.empty())
                addOperator(from, useful, action);
        };
        for (Index action = 0; action < task.actionCount(); ++action)
        {
            if (!rules.isRelevant(action))
                continue;
            from.assign(task.preconditions[action].begin(), task.preconditions[action].end());
            addChoices(task.extrasOf(action).choices, from);
            addChoices(rules.escapes(action), from);
            addEffect(task.effects[action], action);
            const std::size_t shared = from.size();
            for (const ConditionalEffect &effect : task.extrasOf(action).effects)
            {
                from.insert(from.end(), effect.condition.literals.begin(), effect.condition.literals.end());
                addChoices(effect.condition.choices, from);
                addEffect(effect.literals, action);
                from.resize(shared);
            }
        }
        addFree(task.goal, goal);
        neededBy = needs.transposed(propositionCount);
        for (Index fact = 0; fact < task.factCount(); ++fact)
            if (rules.isNeeded(literalOf(fact, true)))
                negatives.push_back(literalOf(fact, true));
    }

    void Relaxation::addChoices(const std::vector<Choice> &choices, Indices &propositions)
    {
        for (const Choice &choice : choices)
        {
            propositions.push_back(propositionCount++);
            for (const Conjunction &way : choice)
                addFree(way, propositions.back());
        }
    }

    void Relaxation::addFree(const Conjunction &formula, Index proposition)
    {
        Indices from = formula.literals;
        addChoices(formula.choices, from);
        addOperator(from, {&proposition, &proposition + 1}, NONE);
    }

    void Relaxation::addOperator(Span from, Span to, Index action)
    {
        needs.add(from.size() > 0 ? from : Span(&always, &always + 1));
        gives.add(to);
        actionOf.push_back(action);
    }
}  // namespace ompl_tamp::symbolic::detail
