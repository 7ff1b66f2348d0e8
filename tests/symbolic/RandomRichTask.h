#pragma once

#include <tests/symbolic/Tasks.h>

#include <map>
#include <set>

namespace ompl_tamp::test
{
    /** A random task with derived predicates, numeric fluents or durative actions, both as text and as functions that
        interpret it directly, one happening after another. Its objects are a and b, and its states are few. */
    class RandomRichTask
    {
    public:
        struct Features
        {
            bool derived, numeric, durative;
        };

        struct State
        {
            std::set<std::string> facts;
            std::map<std::string, int> values;  ///< an undefined one is absent

            bool operator<(const State &other) const
            {
                return std::tie(facts, values) < std::tie(other.facts, other.values);
            }
        };

        struct Transition
        {
            State state;
            double cost;
        };

        RandomRichTask(Random random, Features features) : random_(random), features_(features)
        {
            std::string body, init;
            // Each stratum has two predicates, which may use each other and negate only those of the strata below.
            for (int stratum = 0; features.derived && stratum < STRATA; ++stratum)
                for (int i = 0; i < 3; ++i)
                {
                    const std::string name = "d" + std::to_string(2 * stratum + i % 2);
                    rules_.push_back({stratum, name, formula(2, 1, 2 * stratum + 2, 2 * stratum)});
                    body += "(:derived (" + name + " ?v0) " + rules_.back().body.text + ")\n";
                }
            for (int i = 0; i < 4; ++i)
                body += addAction("act" + std::to_string(i));
            for (int i = 0; i < 3; ++i)
                init += *initial.facts.insert(atom(0, 0).text("")).first;
            for (const char *fluent : {"(level)", "(load a)", "(load b)"})
                if (features.numeric && random_.chance(0.9))
                    init += "(= " + (fluent + numbered("", initial.values[fluent] = draw(3))) + ")";
            derive(initial);
            goal_ = both(condition(1, 0), condition(1, 0));
            pddl = {
                "(define (domain rich) (:constants a b) (:predicates (p) (q ?x) (r ?x) (d0 ?x) (d1 ?x) (d2 ?x) (d3 ?x))"
                " (:functions (level) (load ?x))\n" +
                    body + ")",
                "(define (problem rich) (:domain rich) (:init " + init + ") (:goal " + goal_.text + "))"};
        }

        bool isGoal(const State &state) const
        {
            return goal_.holds(state, {});
        }

        /** By the text of each applicable action. */
        std::map<std::string, Transition> successors(const State &state) const
        {
            std::map<std::string, Transition> result;
            for (const Action &action : actions_)
                for (const std::string object : {"a", "b"})
                {
                    const std::optional<int> duration = action.duration.value(state, {object});
                    const Scope scope{object, duration.value_or(-1)};
                    std::optional<State> now =
                        scope.duration >= action.leastDuration ? std::optional(state) : std::nullopt;
                    for (const Happening &happening : action.happenings)
                        now = now ? apply(happening, scope, *now) : now;
                    if (now)
                        result["(" + action.name + " " + object + ")"] = {*now, 1. * scope.duration};
                }
            return result;
        }

        /** By uniform-cost search. */
        std::optional<double> cheapestCost() const
        {
            std::set<State> closed;
            for (std::multimap<double, State> open{{0., initial}}; !open.empty();)
            {
                const auto node = open.extract(open.begin());
                if (isGoal(node.mapped()))
                    return node.key();
                if (closed.insert(node.mapped()).second)
                    for (const auto &[action, next] : successors(node.mapped()))
                        open.emplace(node.key() + next.cost, next.state);
            }
            return std::nullopt;
        }

        Pddl pddl;
        State initial;

    private:
        static constexpr int STRATA = 2;

        struct Scope
        {
            std::string objects{};  ///< a letter for each variable
            int duration{0};
        };

        /** Its term is none, an object's letter or a variable's digit. */
        struct Atom
        {
            std::string name;
            char term;

            std::string text(const std::string &objects) const
            {
                return "(" + name +
                       (term == 0         ? ""
                        : term >= 'a'     ? std::string{' ', term}
                        : objects.empty() ? std::string(" ?v") + term
                                          : std::string{' ', objects[term - '0']}) +
                       ")";
            }
        };

        struct Formula
        {
            std::string text{"(and)"};
            std::function<bool(const State &, const Scope &)> holds{[](auto &, auto &) { return true; }};
        };

        struct Quantity
        {
            std::string text;
            std::function<std::optional<int>(const State &, const Scope &)> value;
        };

        struct Effect
        {
            Formula condition;
            Atom target;
            std::string verb;  ///< "add", "not", or a numeric one
            Quantity amount;
        };

        struct Happening
        {
            Formula condition;
            std::vector<Effect> effects;
        };

        struct Action
        {
            std::string name;
            Quantity duration;
            std::vector<Happening> happenings;
            int leastDuration{0};  ///< an action that uses ?duration must take some time
        };

        struct Rule
        {
            int stratum;
            std::string name;
            Formula body;
        };

        int draw(int count)
        {
            return static_cast<int>(random_.index(count));
        }

        char term(int variables)
        {
            return static_cast<char>(variables > 0 && random_.chance(0.8) ? '0' + draw(variables) : 'a' + draw(2));
        }

        Atom atom(int variables, int derived)
        {
            if (derived > 0 && random_.chance(0.5))
                return {"d" + std::to_string(draw(derived)), term(variables)};
            return random_.chance(0.2) ? Atom{"p", 0} : Atom{random_.chance(0.5) ? "q" : "r", term(variables)};
        }

        Atom fluent(int variables)
        {
            return random_.chance(0.5) ? Atom{"level", 0} : Atom{"load", term(variables)};
        }

        static Quantity constant(int number)
        {
            return {std::to_string(number), [number](auto &, auto &) { return number; }};
        }

        static Quantity valueOf(const Atom &term)
        {
            return {term.term == 0 ? term.name : term.text(""), [term](const State &state, const Scope &scope)
                    {
                        const auto found = state.values.find(term.text(scope.objects));
                        return found != state.values.end() ? std::optional(found->second) : std::nullopt;
                    }};
        }

        Quantity quantity(int depth, int variables)
        {
            const int kind = draw(depth > 0 ? 8 : 5);
            if (kind == 0 && inDurative_)
                return {"?duration", [](auto &, const Scope &scope) { return scope.duration; }};
            if (kind < 5)
                return kind < 3 ? constant(draw(4) - 1) : valueOf(fluent(variables));
            const Quantity a = quantity(depth - 1, variables), b = quantity(depth - 1, variables);
            return {
                std::string{'(', "+-*"[kind - 5], ' '} + a.text + " " + b.text + ")",
                [=](const State &state, const Scope &scope) -> std::optional<int>
                {
                    const auto x = a.value(state, scope), y = b.value(state, scope);
                    return !x || !y ? std::nullopt : std::optional(kind == 5 ? *x + *y : kind == 6 ? *x - *y : *x * *y);
                }};
        }

        /** Neither a comparison nor its negation holds of an undefined value. */
        static Formula comparison(const std::string &relation, bool negated, const Quantity &a, const Quantity &b)
        {
            const std::string text = "(" + relation + " " + a.text + " " + b.text + ")";
            return {negated ? "(not " + text + ")" : text, [=](const State &state, const Scope &scope)
                    {
                        const auto x = a.value(state, scope), y = b.value(state, scope);
                        return x && y &&
                               (relation.find(*x < *y   ? '<'
                                              : *x > *y ? '>'
                                                        : '=') != std::string::npos) != negated;
                    }};
        }

        static Formula both(const Formula &a, const Formula &b)
        {
            return {"(and " + a.text + b.text + ")",
                    [=](auto &state, auto &scope) { return a.holds(state, scope) && b.holds(state, scope); }};
        }

        /** It may use the first `derived` predicates, and negate the first `negatable`. */
        Formula formula(int depth, int variables, int derived, int negatable)
        {
            const int kind = depth == 0 ? 0 : draw(6);
            const bool negated = random_.chance(0.35);
            if (kind == 0 && features_.numeric && random_.chance(0.4))
            {
                const char *relation = std::vector{"<", "<=", "=", ">=", ">"}[draw(5)];
                const Quantity left = valueOf(fluent(variables));
                return comparison(relation, negated, left, quantity(1, variables));
            }
            if (kind == 0)
            {
                const Atom leaf = atom(variables, negated ? negatable : derived);
                return {negated ? "(not " + leaf.text("") + ")" : leaf.text(""),
                        [=](const State &state, const Scope &scope)
                        { return (state.facts.count(leaf.text(scope.objects)) > 0) != negated; }};
            }
            const Formula a = formula(depth - 1, variables + (kind >= 4 ? 1 : 0), derived, negatable);
            if (kind >= 4)
                return {(negated ? "(forall (" : "(exists (") + numbered("?v", variables) + ") " + a.text + ")",
                        [=](const State &state, const Scope &scope)
                        {
                            const bool x = a.holds(state, {scope.objects + 'a', scope.duration});
                            return x != negated ? x : a.holds(state, {scope.objects + 'b', scope.duration});
                        }};
            const Formula b = formula(depth - 1, variables, derived, negatable);
            if (kind == 1)
                return both(a, b);
            return {"(or " + a.text + b.text + ")",
                    [=](auto &state, auto &scope) { return a.holds(state, scope) || b.holds(state, scope); }};
        }

        Formula condition(int depth, int variables)
        {
            const int derived = features_.derived ? 2 * STRATA : 0;
            return formula(depth, variables, derived, derived);
        }

        /** Returns the effects' text. The condition keeps the numbers small. */
        std::string addHappening(Action &action, bool atStart)
        {
            Happening &happening = action.happenings.emplace_back();
            if (random_.chance(0.7))
                happening.condition = condition(1, 1);
            std::string text;
            for (int k = 0; k < 2; ++k)
            {
                const bool numeric = k == 0 && features_.numeric && random_.chance(0.7);
                Effect effect{{}, atom(1, 0), random_.chance(0.6) ? "add" : "not", {}};
                std::string change =
                    effect.verb == "add" ? effect.target.text("") : "(not " + effect.target.text("") + ")";
                if (numeric)
                {
                    effect = {{},
                              fluent(1),
                              std::vector{"increase", "decrease", "assign", "scale-up"}[draw(4)],
                              quantity(1, 1)};
                    change = "(" + effect.verb + " " + valueOf(effect.target).text + " " + effect.amount.text + ")";
                    for (const Quantity &kept :
                         {effect.amount, effect.verb == "assign" ? constant(0) : valueOf(effect.target)})
                        happening.condition =
                            both(happening.condition, both(comparison("<", false, kept, constant(4)),
                                                           comparison(">", false, kept, constant(-2))));
                }
                if (random_.chance(0.25) && !(numeric && atStart))
                {
                    effect.condition = condition(1, 1);
                    change.insert(0, "(when " + effect.condition.text).push_back(')');
                }
                happening.effects.push_back(effect);
                text += change;
            }
            return "(and " + text + ")";
        }

        std::string addAction(const std::string &name)
        {
            Action &action = actions_.emplace_back(Action{name, constant(1), {}});
            if (!features_.durative)
            {
                const std::string effects = addHappening(action, false);
                return "(:action " + name + " :parameters (?v0) :precondition " + action.happenings[0].condition.text +
                       " :effect " + effects + ")\n";
            }
            action.duration = features_.numeric && random_.chance(0.3) ? valueOf(fluent(1)) : constant(1 + draw(3));
            inDurative_ = true;
            const std::string first = addHappening(action, true), last = addHappening(action, false);
            inDurative_ = false;
            action.leastDuration =
                (first + last + action.happenings[0].condition.text + action.happenings[1].condition.text)
                            .find("?duration") != std::string::npos
                    ? 1
                    : 0;
            return "(:durative-action " + name + " :parameters (?v0) :duration (= ?duration " + action.duration.text +
                   ") :condition (and (at start " + action.happenings[0].condition.text +
                   (random_.chance(0.5) ? ") (over all " : ") (at end ") + action.happenings[1].condition.text +
                   ")) :effect (and (at start " + first + ") (at end " + last + ")))\n";
        }

        void derive(State &state) const
        {
            state.facts.erase(state.facts.lower_bound("(d"), state.facts.lower_bound("(e"));
            for (int stratum = 0; stratum < STRATA; ++stratum)
                for (std::size_t known = SIZE_MAX; std::exchange(known, state.facts.size()) != state.facts.size();)
                    for (const Rule &rule : rules_)
                        for (const std::string object : {"a", "b"})
                            if (rule.stratum == stratum && rule.body.holds(state, {object}))
                                state.facts.insert("(" + rule.name + " " + object + ")");
        }

        std::optional<State> apply(const Happening &happening, const Scope &scope, const State &state) const
        {
            if (!happening.condition.holds(state, scope))
                return std::nullopt;
            State next = state;
            std::set<std::string> added;
            for (const auto &[condition, target, verb, amount] : happening.effects)
            {
                const std::string text = target.text(scope.objects);
                if (!condition.holds(state, scope))
                    continue;
                if (verb == "add")
                    added.insert(text);
                else if (verb == "not")
                    next.facts.erase(text);
                else
                {
                    const int by = amount.value(state, scope).value_or(0);
                    int &value = next.values[text];
                    value = verb == "assign"     ? by
                            : verb == "increase" ? value + by
                            : verb == "decrease" ? value - by
                                                 : value * by;
                }
            }
            next.facts.merge(added);
            derive(next);
            return next;
        }

        Random random_;
        Features features_;
        bool inDurative_{false};
        std::vector<Rule> rules_;
        std::vector<Action> actions_;
        Formula goal_;
    };
}  // namespace ompl_tamp::test
