#include <ompl_tamp/symbolic/detail/Relaxation.h>

namespace ompl_tamp::symbolic::detail
{
    Relaxation::Relaxation(const Rules &rules, Meter &meter)
      : words(rules.task().factWords())
      , always(2 * rules.task().factCount())
      , goal(always + 1)
      , propositionCount(always + 2)
    {
        addActions(rules, meter);
        addAxioms(rules, meter);
        addComparisons(rules, meter);
        addFree(rules.task().goal, goal);
        neededBy = needs.transposed(propositionCount);
        if (!rules.task().comparisons.empty())
            givenBy = gives.transposed(propositionCount);
        for (Index fact = 0; fact < rules.task().factCount(); ++fact)
            if (rules.isNeeded(literalOf(fact, true)))
                negatives.push_back(literalOf(fact, true));
    }

    void Relaxation::addActions(const Rules &rules, Meter &meter)
    {
        const GroundTask &task = rules.task();
        Indices from, useful;
        const auto addEffect = [&](Span literals, Index action)
        {
            meter.add(10 + from.size() + literals.size());
            useful.clear();
            std::copy_if(literals.begin(), literals.end(), std::back_inserter(useful),
                         [&](Literal literal) { return literal >= always || rules.isNeeded(literal); });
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
            const auto addConditional = [&](const Conjunction &condition, Span literals)
            {
                from.insert(from.end(), condition.literals.begin(), condition.literals.end());
                addChoices(condition.choices, from);
                addEffect(literals, action);
                from.resize(shared);
            };
            for (const ConditionalEffect &effect : task.extrasOf(action).effects)
                addConditional(effect.condition, effect.literals);
            for (const Update &update : task.extrasOf(action).updates)
                if (rules.isNeededFluent(update.fluent))
                    addConditional(update.condition, Indices{propositionOf(update)});
        }
    }

    Index Relaxation::propositionOf(const Update &update)
    {
        Change change{update.fluent, RISES | FALLS, std::nullopt};
        if (const std::optional<double> amount = update.value.constant(); amount && !std::isnan(*amount))
        {
            if (!update.operation)
                std::get<2>(change) = amount;
            else if (update.operation == Operation::Add || update.operation == Operation::Subtract)
                std::get<1>(change) = (*amount > 0.) == (update.operation == Operation::Add) ? RISES : FALLS;
        }
        const auto [entry, isNew] = changes_.try_emplace(change, propositionCount);
        propositionCount += isNew ? 1 : 0;
        return entry->second;
    }

    void Relaxation::addAxioms(const Rules &rules, Meter &meter)
    {
        const GroundTask &task = rules.task();
        for (Index fact = task.basicCount; fact < task.atomOfFact.size(); ++fact)
        {
            const Conjunction &definition = task.axioms.definitionOf(fact);
            forEachLiteral(definition, [&](Literal) { meter.add(20); });
            if (rules.isNeeded(literalOf(fact)))
                addDisjuncts(definition, literalOf(fact));
            // Atoms in a cycle can all be false together, so none of them has to wait for another.
            const auto outsideCycle = [&](Literal part)
            { return task.axioms.areInOneCycle(fact, factOf(part)) ? Conjunction() : Conjunction::of(part); };
            if (rules.isNeeded(literalOf(fact, true)))
                addDisjuncts(rewritten(definition, true, outsideCycle), literalOf(fact, true));
        }
    }

    void Relaxation::addComparisons(const Rules &rules, Meter &meter)
    {
        const GroundTask &task = rules.task();
        std::map<Index, Indices> turned;  // by a change's proposition
        std::vector<Word> values(task.fluents.size());
        harmful.resize(task.fluents.size());
        for (Literal literal = literalOf(task.atomOfFact.size()); literal < always; ++literal)
        {
            const Comparison &comparison = task.comparisonOf(factOf(literal));
            const Indices fluents = rules.isNeeded(literal) ? comparison.fluents() : Indices();
            for (const Index fluent : fluents)
                for (const Trend trend : {RISES, FALLS})
                    harmful[fluent] |= comparison.mayTurn(fluent, trend, !isNegative(literal)) ? trend : 0;
            for (const Index fluent : fluents)
                for (auto entry = changes_.lower_bound({fluent, 0, std::nullopt});
                     entry != changes_.end() && std::get<0>(entry->first) == fluent; ++entry)
                {
                    meter.add(20 * (comparison.left.size() + comparison.right.size()));
                    const auto &[same, trend, constant] = entry->first;
                    writeValue(values.data(), fluent, constant.value_or(0.));
                    if (constant && fluents.size() == 1
                            ? comparison.holds(values.data()) != isNegative(literal)
                            : trend == (RISES | FALLS) || comparison.mayTurn(fluent, trend, isNegative(literal)))
                        turned[entry->second].push_back(literal);
                }
        }
        for (const auto &[change, literals] : turned)
            addOperator(Indices{change}, literals, NONE);
    }

    void Relaxation::addDisjuncts(const Conjunction &formula, Index proposition)
    {
        if (!formula.literals.empty() || formula.choices.size() != 1)
            return addFree(formula, proposition);
        for (const Conjunction &way : formula.choices[0])
            addFree(way, proposition);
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
