#include <ompl_tamp/symbolic/detail/Document.h>
#include <ompl_tamp/symbolic/detail/Export.h>

#include <cmath>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** The token between actions, and the one after a disjunctive goal has been checked. */
        constexpr Index IDLE = 0, DONE = 1;

        /** Planners take whole costs and add them in 32 bits. */
        constexpr double MAX_WHOLE_COST = 1e6;

        std::string tokenText(Index token)
        {
            return " (t" + std::to_string(token) + ")";
        }

        std::string factText(Literal literal)
        {
            return (isNegative(literal) ? " (n" : " (f") + std::to_string(factOf(literal)) + ")";
        }

        std::string negatedText(const std::string &atom)
        {
            return " (not" + atom + ")";
        }

        std::string fluentText(Index fluent)
        {
            return "(v" + std::to_string(fluent) + ")";
        }

        bool isNeededFact(const Rules &rules, Index fact)
        {
            return rules.isNeeded(literalOf(fact)) || rules.isNeeded(literalOf(fact, true));
        }

        std::string arithmeticText(const Arithmetic &value)
        {
            if (!value.isPddl())
                throw SolverError("only the built-in solver supports an action that uses ?duration, where that is the "
                                  "least or the greatest of several bounds that change");
            return value.spell(fluentText);
        }

        /** One assignment for each combination of the conditions of `updates`, which change one fluent in turn. */
        std::vector<Update> compose(const std::vector<Update> &updates)
        {
            constexpr std::size_t MAX_CASES = 256;
            const Index fluent = updates.front().fluent;
            std::vector<Update> cases{{{}, fluent, std::nullopt, Arithmetic::ofFluent(fluent), false}};
            for (const Update &update : updates)
                for (std::size_t i = 0, count = cases.size(); i < count; ++i)
                {
                    if (cases.size() > MAX_CASES)
                        throw SolverError("only the built-in solver supports an action that changes a fluent at its "
                                          "start and at its end under so many conditions");
                    if (!update.condition.isTrue())
                        conjoin(cases.emplace_back(Update(cases[i])).condition, negationOf(update.condition));
                    conjoin(cases[i].condition, update.condition);
                    cases[i].value = update.operation
                                         ? Arithmetic::combine(*update.operation, cases[i].value, update.value)
                                         : update.value;
                }
            // Where no update applies, the fluent may have no value, and so must not be assigned to itself.
            const auto isConditional = [](const Update &update) { return !update.condition.isTrue(); };
            if (std::all_of(updates.begin(), updates.end(), isConditional))
                cases.pop_back();
            return cases;
        }

        /** The same changes as effects of one instant. Those of a durative action's start and end are made in turn. */
        std::vector<Update> simultaneous(const std::vector<Update> &updates)
        {
            std::map<Index, std::vector<Update>> byFluent;
            for (const Update &update : updates)
                byFluent[update.fluent].push_back(update);
            const auto commutes = [](const Update &update)
            { return update.operation == Operation::Add || update.operation == Operation::Subtract; };
            std::vector<Update> result;
            for (auto &[fluent, some] : byFluent)
            {
                if (some.front().atEnd != some.back().atEnd && !std::all_of(some.begin(), some.end(), commutes))
                    some = compose(some);
                result.insert(result.end(), some.begin(), some.end());
            }
            return result;
        }
    }  // namespace

    Features::Features(const Rules &rules) : conditionalEffects(rules.task().hasConditionalEffects())
    {
        const GroundTask &task = rules.task();
        for (Index fact = task.basicCount; fact < task.factCount(); ++fact)
            if (isNeededFact(rules, fact))
                (task.isComparison(fact) ? numericFluents : derivedPredicates) = true;
    }

    std::string Features::describe() const
    {
        std::vector<std::string> names;
        for (const auto &[used, name] : {std::pair(conditionalEffects, "conditional effects"),
                                         {derivedPredicates, "derived predicates"},
                                         {numericFluents, "numeric fluents"}})
            if (used)
                names.emplace_back(name);
        return join(names, " and ");
    }

    Export::Export(const Rules &rules, const Query &query, bool mayUseCosts, Meter &meter)
      : rules_(rules), features_(rules), strips_(features_.describe().empty()), tracksStart_(!query.notFirst.empty())
    {
        const GroundTask &task = rules.task();
        const Indices openings = rules.openings(query);
        for (Index action = 0; action < task.actionCount(); ++action)
        {
            meter.add(200);
            if (rules.isRelevant(action) || Span(openings).contains(action))
                addAction(action, std::count(query.notFirst.begin(), query.notFirst.end(), ActionId{action}) > 0);
        }
        std::string goal = tokenText(DONE);
        if (task.goal.choices.empty())
            goal = need(task.goal);
        else
            addChain(task.goal, IDLE, DONE, {{}, {}, NONE});

        const bool unit = std::all_of(task.costs.begin(), task.costs.end(), [](double cost) { return cost == 1.; });
        const bool needsCosts = !unit || (query.effort == Effort::Optimal && tokenCount_ > DONE + 1);
        keepsCosts_ = (mayUseCosts || !needsCosts) && !task.hasVaryingCosts;
        writeDomain(mayUseCosts && needsCosts, meter);
        writeProblem(query.state, goal, mayUseCosts && needsCosts);
    }

    std::string Export::need(Literal literal) const
    {
        const GroundTask &task = rules_.task();
        if (strips_)
            return factText(literal);
        const Index fact = factOf(literal);
        const std::string text = task.isComparison(fact) ? compare(task.comparisonOf(fact)) : factText(literalOf(fact));
        return isNegative(literal) ? negatedText(text) : text;
    }

    std::string Export::compare(const Comparison &comparison) const
    {
        const std::string sides = " " + arithmeticText(comparison.left) + " " + arithmeticText(comparison.right) + ")";
        return comparison.relation == Relation::Unequal ? " (or (<" + sides + " (>" + sides + ")"
                                                        : std::string(" (") + symbolOf(comparison.relation) + sides;
    }

    std::string Export::need(const Conjunction &formula) const
    {
        std::string text;
        for (const Literal literal : formula.literals)
            text += need(literal);
        for (const Choice &choice : formula.choices)
        {
            text += " (or";
            for (const Conjunction &way : choice)
                text += " (and" + need(way) + ")";
            text += ")";
        }
        return text;
    }

    std::string Export::change(Span literals) const
    {
        std::string text;
        for (const Literal literal : literals)
            if (strips_ && rules_.isNeeded(literal | 1))
                text += factText(literal) + negatedText(factText(negationOf(literal)));
            else
                text += isNegative(literal) ? negatedText(factText(negationOf(literal))) : factText(literal);
        return text;
    }

    void Export::addAction(Index action, bool isBarred)
    {
        const GroundTask &task = rules_.task();
        Operator last{isBarred ? " (started)" : "", change(task.effects[action]), action};
        for (const ConditionalEffect &effect : task.extrasOf(action).effects)
            last.effect += " (when (and" + need(effect.condition) + ") (and" + change(effect.literals) + "))";
        for (const auto &[condition, fluent, operation, value, atEnd] : simultaneous(task.extrasOf(action).updates))
            if (features_.numericFluents && rules_.isNeededFluent(fluent))
            {
                const char *verb = !operation                         ? "assign"
                                   : operation == Operation::Add      ? "increase"
                                   : operation == Operation::Subtract ? "decrease"
                                   : operation == Operation::Multiply ? "scale-up"
                                                                      : "scale-down";
                const std::string text = " " + Atom{verb, {fluentText(fluent), arithmeticText(value)}}.toString();
                last.effect += condition.isTrue() ? text : " (when (and" + need(condition) + ")" + text + ")";
            }
        if (tracksStart_)
            last.effect += " (started) (not (unstarted))";
        // An irrelevant action serves only as an opening. Its precondition holds there, and may use untracked literals.
        if (!rules_.isRelevant(action))
        {
            last.precondition = " (unstarted)";
            return addChain({}, IDLE, IDLE, last);
        }
        Conjunction formula{{task.preconditions[action].begin(), task.preconditions[action].end()},
                            task.extrasOf(action).choices};
        for (const Choice &escape : rules_.escapes(action))
            if (escape.size() == 1)
                formula.literals.push_back(escape[0].literals[0]);
            else
                formula.choices.push_back(escape);
        addChain(formula, IDLE, IDLE, last);
    }

    /** Adds operators that can move the token from `from` to `to` if `formula` holds, ending with `last`. */
    void Export::addChain(const Conjunction &formula, Index from, Index to, const Operator &last)
    {
        if (formula.choices.empty())
        {
            const std::string pass = from == to ? "" : negatedText(tokenText(from)) + tokenText(to);
            operators_.push_back(
                {tokenText(from) + need(formula) + last.precondition, last.effect + pass, last.action});
        }
        for (const Choice &choice : formula.choices)
        {
            const bool isLast = &choice == &formula.choices.back();
            const Index next = isLast ? to : tokenCount_++;
            for (Conjunction way : choice)
            {
                // Checking the literals first keeps the solver out of chains that it cannot finish.
                if (&choice == &formula.choices.front())
                    way.literals.insert(way.literals.end(), formula.literals.begin(), formula.literals.end());
                addChain(way, from, next, isLast ? last : Operator{{}, {}, NONE});
            }
            from = next;
        }
    }

    void Export::writeDomain(bool withCosts, Meter &meter)
    {
        const std::vector<double> &costs = rules_.task().costs;
        const bool whole = std::all_of(costs.begin(), costs.end(),
                                       [](double cost) { return cost == std::floor(cost) && cost <= MAX_WHOLE_COST; });
        const double scale = whole ? 1. : MAX_WHOLE_COST / *std::max_element(costs.begin(), costs.end());

        domain_ = std::string("(define (domain query)\n(:requirements ") + (strips_ ? ":strips" : ":adl") +
                  (features_.derivedPredicates ? " :derived-predicates" : "") +
                  (features_.numericFluents ? " :fluents" : "") + (withCosts ? " :action-costs" : "") +
                  ")\n(:predicates (started) (unstarted)";
        for (Index token = 0; token < tokenCount_; ++token)
            domain_ += tokenText(token);
        for (Literal literal = 0; literal < 2 * rules_.task().atomOfFact.size(); ++literal)
            if (!isNegative(literal) || (strips_ && rules_.isNeeded(literal)))
                domain_ += factText(literal);
        std::string functions = withCosts ? " (total-cost) - number" : "";
        for (Index fluent = 0; features_.numericFluents && fluent < rules_.task().fluents.size(); ++fluent)
            functions += " " + fluentText(fluent);
        domain_ += functions.empty() ? ")\n" : ")\n(:functions" + functions + ")\n";
        writeAxioms();
        for (std::size_t i = 0; i < operators_.size(); ++i)
        {
            meter.add(50);
            const auto &[precondition, effect, action] = operators_[i];
            domain_.append("(:action a").append(std::to_string(i)).append(" :parameters () :precondition (and");
            domain_.append(precondition).append(") :effect (and").append(effect);
            if (withCosts && action != NONE)
                domain_ += " (increase (total-cost) " + std::to_string(std::llround(scale * costs[action])) + ")";
            domain_ += "))\n";
        }
        domain_ += ")\n";
    }

    void Export::writeAxioms()
    {
        const GroundTask &task = rules_.task();
        for (Index fact = task.basicCount; fact < task.atomOfFact.size(); ++fact)
            if (isNeededFact(rules_, fact))
                domain_ +=
                    "(:derived" + factText(literalOf(fact)) + " (and" + need(task.axioms.definitionOf(fact)) + "))\n";
    }

    void Export::writeProblem(const FactSet &state, const std::string &goal, bool withCosts)
    {
        problem_ = "(define (problem query) (:domain query)\n(:init (unstarted)" + tokenText(IDLE);
        for (Index fact = 0; fact < rules_.task().basicCount; ++fact)
            if (const Literal literal = literalOf(fact, !state.test(FactId{fact}));
                !isNegative(literal) || (strips_ && rules_.isNeeded(literal)))
                problem_ += factText(literal);
        for (Index fluent = 0; features_.numericFluents && fluent < state.fluentCount(); ++fluent)
            if (const double value = state.value(FluentId{fluent}); !std::isnan(value))
                problem_ += " (= " + fluentText(fluent) + " " + formatNumber(value) + ")";
        problem_ += (withCosts ? " (= (total-cost) 0))\n(:goal (and" : ")\n(:goal (and") + goal +
                    (withCosts ? "))\n(:metric minimize (total-cost)))\n" : ")))\n");
    }

    Plan Export::readPlan(const std::string &text) const
    {
        Meter meter({});
        const Document document({"plan", text}, meter);
        Plan plan;
        for (const Expression *step : planSteps(document))
        {
            const std::string_view name = step->head();
            const double number = parseNumber(name.substr(1)).value_or(-1.);
            const std::size_t i = number >= 0. && number < operators_.size() ? number : operators_.size();
            if (i == operators_.size() || name != "a" + std::to_string(i) || step->size() != 1)
                document.fail(*step, quote(step->toString()) + " is not an action of the task that it was given");
            if (operators_[i].action != NONE)
                plan.push_back(ActionId{operators_[i].action});
        }
        return plan;
    }
}  // namespace ompl_tamp::symbolic::detail
