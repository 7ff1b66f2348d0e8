#include <ompl_tamp/symbolic/detail/FormulaGrounder.h>

#include <ompl_tamp/symbolic/detail/Document.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** An alternative, and an item of an expression, take about as much memory as this many literals. */
        constexpr std::size_t ALTERNATIVE_SIZE = 20, ITEM_SIZE = 8;

        template <typename Visit>
        bool forEachPart(const Formula &formula, Binding &binding, const Visit &visit)
        {
            return forEachBinding(formula.variables, binding,
                                  [&] { return std::all_of(formula.parts.begin(), formula.parts.end(), visit); });
        }

        bool conjoinIfPossible(Conjunction &result, Conjunction more)
        {
            const bool possible = !more.isFalse();
            conjoin(result, std::move(more));
            return possible;
        }
    }  // namespace

    bool FormulaGrounder::add(const Formula &formula, Binding &binding, Conjunction &result)
    {
        meter_.add(10);
        const Pattern &atom = formula.atom;
        if (formula.kind == Formula::Kind::Equal)
            return (detail::valueOf(atom.terms[0], binding) == detail::valueOf(atom.terms[1], binding)) !=
                   formula.negated;
        if (formula.kind == Formula::Kind::Any)
            return addChoice(formula, binding, result);
        if (formula.kind == Formula::Kind::All)
            return forEachPart(formula, binding, [&](const Formula &part) { return add(part, binding, result); });
        if (formula.kind == Formula::Kind::Compare)
            return conjoinIfPossible(result,
                                     compare({formula.relation, valueOf(formula.sides[0], binding, formula.late),
                                              valueOf(formula.sides[1], binding, formula.late)}));
        const Index found = task_.atoms.find(atom.bind(binding, tuple_));
        if (found == NONE || task_.factOfAtom[found] == NONE)
            return (found != NONE) != formula.negated;
        const Literal literal = literalOf(task_.factOfAtom[found], formula.negated);
        if (formula.late)
            return conjoinIfPossible(result, regress(literal));
        count(1);
        result.literals.push_back(literal);
        return true;
    }

    Conjunction FormulaGrounder::closed(const Formula &formula, Binding binding)
    {
        Conjunction result;
        return add(formula, binding, result) ? result : Conjunction::constant(false);
    }

    void FormulaGrounder::count(std::size_t literals)
    {
        if ((literals_ += literals) > MAX_LITERALS)
            throw FileError(task_.model.problemFile, 0,
                            "the ground formulas pass the limit of " + std::to_string(MAX_LITERALS) + " literals");
    }

    bool FormulaGrounder::addChoice(const Formula &formula, Binding &binding, Conjunction &result)
    {
        Choice choice;
        const auto isOpen = [&](const Formula &part)
        {
            Conjunction way;
            if (!add(part, binding, way))
                return true;
            if (way.isTrue())
                return false;
            count(choice.empty() ? 0 : ALTERNATIVE_SIZE);
            choice.push_back(std::move(way));
            return true;
        };
        return !forEachPart(formula, binding, isOpen) ||
               (!choice.empty() && conjoinIfPossible(result, disjunctionOf(std::move(choice))));
    }

    Arithmetic FormulaGrounder::valueOf(Index fluent, bool late) const
    {
        const auto changed = late ? start.values.find(fluent) : start.values.end();
        if (changed == start.values.end())
            return Arithmetic::ofFluent(fluent);
        if (const std::optional<Arithmetic> &value = changed->second)
            return *value;
        throw FileError(task_.model.domainFile, start.line,
                        "a conditional numeric effect at the start of a durative action is not supported if the action "
                        "uses that value later");
    }

    Arithmetic FormulaGrounder::valueOf(const Quantity &quantity, const Binding &binding, bool late)
    {
        Arithmetic result(quantity.number);
        if (quantity.operation == Operation::Duration)
            result = start.duration;
        else if (quantity.operation == Operation::Fluent)
        {
            const Index function = quantity.function.head;
            // While a task is built, such a function is only in effects that need to know whether it has a value.
            if (const FunctionTraits &traits = task_.model.functionTraits[function];
                growing_ == nullptr && traits.changes && !traits.observed)
                throw UnknownComparison("no condition of the task depends on " +
                                        quote(task_.model.functionNames[function]) +
                                        ", so states do not hold it; define a derived predicate that compares it");
            const Index fluent = task_.fluents.find(quantity.function.bind(binding, tuple_));
            result = fluent != NONE ? valueOf(fluent, late) : Arithmetic(task_.model.initialValueOf(tuple_));
        }
        meter_.add(10 + result.size());
        count(result.constant() ? 0 : ITEM_SIZE * result.size());
        for (const Quantity &part : quantity.parts)
            result = &part == quantity.parts.data()
                         ? valueOf(part, binding, late)
                         : Arithmetic::combine(quantity.operation, std::move(result), valueOf(part, binding, late));
        return result;
    }

    Conjunction FormulaGrounder::compare(Comparison comparison)
    {
        const std::optional<double> left = comparison.left.constant(), right = comparison.right.constant();
        if (left && right)
            return Conjunction::constant(relates(comparison.relation, *left, *right));
        if (std::isnan(left.value_or(0.)) || std::isnan(right.value_or(0.)))
            return Conjunction::constant(false);
        const std::string text = task_.spell(comparison).toString();
        meter_.add(10 * text.size());
        if (task_.findComparison(text) == NONE)
        {
            if (growing_ == nullptr)
                throw UnknownComparison("the task itself never tests " + quote(text) +
                                        "; define a derived predicate for it, and use that");
            count(ALTERNATIVE_SIZE + text.size() + ITEM_SIZE * (comparison.left.size() + comparison.right.size()));
            growing_->comparisonTexts.insert(text);
            growing_->comparisons.push_back(std::move(comparison));
        }
        return Conjunction::of(literalOf(task_.findComparison(text)));
    }

    bool FormulaGrounder::isRederived(Index fact)
    {
        if (start.rederived)
            return start.rederived->count(fact) != 0;
        std::set<Index> &reached = start.rederived.emplace();
        Indices open;
        for (const auto &cause : start.causes)
            open.push_back(factOf(cause.first));
        if (!start.values.empty())
            for (Index comparison = task_.atomOfFact.size(); comparison < task_.factCount(); ++comparison)
                if (task_.axioms.usersOf(comparison).size() > 0)
                    open.push_back(comparison);
        for (std::size_t i = 0; i < open.size(); ++i)
            for (const Index user : task_.axioms.usersOf(open[i]))
            {
                meter_.add(20);
                if (reached.insert(user).second)
                    open.push_back(user);
            }
        return reached.count(fact) != 0;
    }

    Conjunction FormulaGrounder::regress(Literal literal)
    {
        meter_.add(40);
        count(ALTERNATIVE_SIZE);
        const Index fact = factOf(literal);
        Conjunction after = Conjunction::of(literalOf(fact));
        if (task_.isComparison(fact))
        {
            const auto later = [&](Index fluent) { return valueOf(fluent, true); };
            const Comparison &before = task_.comparisonOf(fact);
            after = compare({before.relation, before.left.substituted(later), before.right.substituted(later)});
        }
        else if (!task_.axioms.defines(fact))
        {
            const auto causesOf = [&](bool negative)
            {
                const auto found = start.causes.find(literalOf(fact, negative));
                return found != start.causes.end() ? found->second : Choice();
            };
            Choice ways = causesOf(false);
            ways.push_back(conjoin(after, negationOf(disjunctionOf(causesOf(true)))));
            after = disjunctionOf(std::move(ways));
            forEachLiteral(after, [&](Literal) { count(ALTERNATIVE_SIZE); });
        }
        else if (Span(unfolding_).contains(fact))
            after = Conjunction::constant(false);  // in a least fixed point, nothing is true because of itself
        else if (isRederived(fact))
        {
            if (unfolding_.size() == MAX_UNFOLDING)
                throw FileError(task_.model.domainFile, start.line,
                                "a condition after this action's start unfolds into more than the limit of " +
                                    std::to_string(MAX_UNFOLDING) + " nested derived atoms");
            unfolding_.push_back(fact);
            after = rewritten(task_.axioms.definitionOf(fact), false, [&](Literal part) { return regress(part); });
            unfolding_.pop_back();
        }
        return isNegative(literal) ? negationOf(after) : after;
    }
}  // namespace ompl_tamp::symbolic::detail
