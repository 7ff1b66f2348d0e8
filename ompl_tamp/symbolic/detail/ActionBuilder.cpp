#include <ompl_tamp/symbolic/detail/ActionBuilder.h>

#include <ompl_tamp/symbolic/detail/Document.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** A literal that keeps two effects apart is in a choice of its own, which takes as much memory as this many.
         */
        constexpr std::size_t CONFLICT_SIZE = 20;
    }  // namespace

    void ActionBuilder::begin(const Schema &schema, const Binding &binding)
    {
        schema_ = &schema;
        precondition_.literals.clear();
        precondition_.choices.clear();
        changes_.clear();
        writes_.clear();
        defect_.clear();
        extras_ = {};
        const double timeWeight = task_.model.metric.timeWeight;
        cost_ = task_.model.isTemporal ? 0. : timeWeight;
        if (!task_.model.isTemporal)
            return;
        endDeletes_.clear();
        formulas_.start = {schema.line};
        if (!schema.duration)
            return;
        const Arithmetic duration = formulas_.start.duration = formulas_.valueOf(*schema.duration, binding, false);
        if (timeWeight != 0. && duration.constant().value_or(0.) >= 0.)
            addCost({}, Arithmetic::combine(Operation::Multiply, duration, Arithmetic(timeWeight)), schema.line);
    }

    void ActionBuilder::addEffect(const Effect &effect, const Binding &binding)
    {
        Conjunction condition;
        for (const Formula &part : effect.condition.parts)
            if (Binding scratch = binding; !formulas_.add(part, scratch, condition))
                return;
        sortUnique(condition.literals);
        for (const Assignment &assignment : effect.assignments)
            addAssignment(assignment, condition, effect.atEnd, binding);

        formulas_.count(effect.adds.size() + effect.deletes.size());
        literals_.clear();
        for (const bool negative : {false, true})
            for (const Pattern &atom : negative ? effect.deletes : effect.adds)
            {
                meter_.add(10);
                const Index found = task_.atoms.find(atom.bind(binding, tuple_));
                if (found != NONE && task_.factOfAtom[found] != NONE)
                    literals_.push_back(literalOf(task_.factOfAtom[found], negative));
            }
        if (schema_->duration)
            for (const Literal literal : literals_)
                if (!effect.atEnd || isNegative(literal))
                {
                    forEachLiteral(condition, [&](Literal) { formulas_.count(1); });
                    (effect.atEnd ? endDeletes_ : formulas_.start.causes)[literal].push_back(condition);
                }
        if (schema_->duration && !effect.atEnd)
            return;
        if (condition.isTrue())
            changes_.insert(changes_.end(), literals_.begin(), literals_.end());
        else
            store({std::move(condition), literals_});
    }

    void ActionBuilder::store(ConditionalEffect effect)
    {
        if (effect.condition.isTrue())
            changes_.insert(changes_.end(), effect.literals.begin(), effect.literals.end());
        else if (!effect.literals.empty() && !effect.condition.isFalse())
            extras_.effects.push_back(std::move(effect));
    }

    void ActionBuilder::addAssignment(const Assignment &assignment, const Conjunction &condition, bool atEnd,
                                      const Binding &binding)
    {
        const Model &model = task_.model;
        const std::optional<Operation> operation = assignment.operation;
        Arithmetic value = formulas_.valueOf(assignment.value, binding, atEnd);
        assignment.target.bind(binding, tuple_);
        const Index fluent = task_.fluents.find(tuple_), priced = model.metric.terms.find(tuple_);
        const FunctionTraits &traits = model.functionTraits[assignment.target.head];
        forEachLiteral(condition, [&](Literal) { formulas_.count(1); });
        const bool wasPossible = !precondition_.isFalse();
        requireDefined(condition, value);
        if (operation == Operation::Divide)
            requireDefined(condition, Arithmetic::combine(Operation::Divide, Arithmetic(1.), value));
        if (wasPossible && precondition_.isFalse())
            defect_ = explainUndefined(assignment, binding);
        if (traits.overwritten)
            requireNoConflict(assignment, condition, atEnd);
        if (priced != NONE)
        {
            if (!assignment.isAdditive())
                throw FileError(model.domainFile, assignment.line,
                                "a metric is not supported if its terms are assigned or scaled, as " +
                                    model.spell(model.functions, tuple_).toString() + " is here");
            const double weight = model.metric.weights[priced] * (operation == Operation::Add ? 1. : -1.);
            addCost(condition, Arithmetic::combine(Operation::Multiply, value, Arithmetic(weight)), assignment.line);
        }
        if (fluent != NONE && traits.observed)
            addUpdate({condition, fluent, operation, std::move(value), atEnd});
        else if (fluent != NONE)
            addUpdate({condition, fluent, std::nullopt, Arithmetic(0.), atEnd});  // any value shows that it has one
    }

    void ActionBuilder::addUpdate(Update update)
    {
        const auto &[condition, fluent, operation, value, atEnd] = update;
        ActionStart &start = formulas_.start;
        const auto earlier = start.values.find(fluent);
        // A fluent stays defined once it is, so only the one that an unconditional start has assigned is exempt.
        if (operation && (earlier == start.values.end() || !earlier->second))
            requireDefined(condition, Arithmetic::ofFluent(fluent));
        if (schema_->duration && !atEnd)
        {
            std::optional<Arithmetic> &after =
                start.values.try_emplace(fluent, Arithmetic::ofFluent(fluent)).first->second;
            if (!condition.isTrue())
                after.reset();
            else if (!operation)
                after = value;
            else if (after)
                after = Arithmetic::combine(*operation, std::move(*after), value);
        }
        extras_.updates.push_back(std::move(update));
    }

    void ActionBuilder::requireNoConflict(const Assignment &assignment, const Conjunction &condition, bool atEnd)
    {
        Writes &earlier = writes_[{atEnd, tuple_}];
        for (const Conjunction &other : assignment.isAdditive() ? earlier.overwriting : earlier.all)
        {
            meter_.add(20);
            if (condition.isTrue() && other.isTrue() && defect_.empty())
                defect_ =
                    "it changes " + task_.model.spell(task_.model.functions, tuple_).toString() + " twice at once";
            const Conjunction notBoth = disjunctionOf({negationOf(condition), negationOf(other)});
            formulas_.count(1);
            forEachLiteral(notBoth, [&](Literal) { formulas_.count(CONFLICT_SIZE); });
            conjoin(precondition_, notBoth);
        }
        earlier.all.push_back(condition);
        if (!assignment.isAdditive())
            earlier.overwriting.push_back(condition);
    }

    std::string ActionBuilder::explainUndefined(const Assignment &assignment, const Binding &binding) const
    {
        const Model &model = task_.model;
        std::string cause = "it divides by zero";
        Indices term;
        assignment.value.forEach(
            [&](const Quantity &part)
            {
                if (part.operation == Operation::Fluent &&
                    task_.fluents.find(part.function.bind(binding, term)) == NONE &&
                    std::isnan(model.initialValueOf(term)))
                    cause = model.spell(model.functions, term).toString() + " has no value";
            });
        return cause;
    }

    void ActionBuilder::addCost(const Conjunction &condition, Arithmetic amount, int line)
    {
        const std::optional<double> fixed = amount.constant();
        if (fixed && std::isnan(*fixed))
            return;
        if (fixed && condition.isTrue())
            cost_ += *fixed;
        else if (fixed.value_or(0.) >= 0.)
            extras_.surcharges.push_back({condition, std::move(amount)});
        else
            throw FileError(task_.model.domainFile, line,
                            "negative costs are not supported, and this lowers the metric");
    }

    void ActionBuilder::requireDefined(const Conjunction &condition, const Arithmetic &value)
    {
        bool doubtful = value.dividesByFluent() || std::isnan(value.constant().value_or(0.));
        value.forEachFluent([&](Index fluent)
                            { doubtful = doubtful || std::isnan(task_.model.initialValueOf(task_.fluents[fluent])); });
        if (doubtful)
            conjoin(precondition_,
                    disjunctionOf({negationOf(condition), formulas_.compare({Relation::Equal, value, value})}));
    }

    void ActionBuilder::mergeStart()
    {
        for (const auto &[literal, causes] : formulas_.start.causes)
        {
            ConditionalEffect effect{disjunctionOf(causes), {literal}};
            if (const auto undone = endDeletes_.find(negationOf(literal)); undone != endDeletes_.end())
                conjoin(effect.condition, negationOf(disjunctionOf(undone->second)));
            store(std::move(effect));
        }
    }

    Index ActionBuilder::finish(Index instance, Binding &binding)
    {
        const auto sameFact = [](Literal a, Literal b) { return factOf(a) == factOf(b); };
        if (!defect_.empty())
            for (const Literal literal : changes_)
                if (const auto [entry, isNew] = task_.invalidAchievers.try_emplace(literal); isNew)
                    entry->second =
                        task_.model.spell(task_.model.schemaSignatures, task_.instances[instance]).toString() +
                        " cannot be applied, since " + defect_;
        if (precondition_.isFalse() || !formulas_.add(schema_->precondition, binding, precondition_))
            return NONE;
        Indices &needs = precondition_.literals;
        sortUnique(needs);
        if (std::adjacent_find(needs.begin(), needs.end(), sameFact) != needs.end())
            return NONE;
        if (!(rounded(cost_) >= 0. && cost_ < std::numeric_limits<double>::infinity()))
            throw FileError(task_.model.domainFile, schema_->line,
                            "negative and infinite costs are not supported, and " +
                                task_.model.spell(task_.model.schemaSignatures, task_.instances[instance]).toString() +
                                " changes the metric by " + formatNumber(cost_));
        if (schema_->duration)
            mergeStart();
        // An add sorts before the delete of the same fact, and so is the one that stays.
        std::sort(changes_.begin(), changes_.end());
        changes_.erase(std::unique(changes_.begin(), changes_.end(), sameFact), changes_.end());

        extras_.choices.swap(precondition_.choices);
        task_.hasVaryingCosts = task_.hasVaryingCosts || !extras_.surcharges.empty();
        task_.extrasOfAction.push_back(extras_.isEmpty() ? 0 : task_.extras.size());
        if (!extras_.isEmpty())
            task_.extras.push_back(std::move(extras_));
        task_.preconditions.add(needs);
        task_.effects.add(changes_);
        task_.costs.push_back(std::max(cost_, 0.));
        if (task_.model.isTemporal)
            task_.durations.push_back(formulas_.start.duration);
        task_.instanceOfAction.push_back(instance);
        return task_.actionCount() - 1;
    }
}  // namespace ompl_tamp::symbolic::detail
