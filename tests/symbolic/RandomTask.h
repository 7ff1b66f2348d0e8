#pragma once

#include <tests/symbolic/Tasks.h>

#include <map>
#include <set>

namespace ompl_tamp::test
{
    /** A random ADL task, both as text and as functions that interpret it directly on sets of strings. */
    class RandomTask
    {
    public:
        using State = std::set<std::string>;

        explicit RandomTask(Random random, bool conditionalEffects = true, bool costs = true) : random_(random)
        {
            std::string actions, init;
            for (int i = 0; i < 5; ++i)
            {
                Action action{formula(2, 2), {}, costs ? static_cast<double>(random_.index(4)) : 1.};
                std::string effects;
                for (int k = 0; k < 3; ++k)
                {
                    const bool nested = conditionalEffects && random_.chance(0.3), adds = random_.chance(0.6);
                    const Effect effect{nested ? formula(1, 3) : Formula{"(and)", [](auto &, auto &) { return true; }},
                                        atom(nested ? 3 : 2, 3), adds};
                    const std::string literal = adds ? effect.atom.text() : "(not " + effect.atom.text() + ")";
                    effects += nested ? "(forall (?v2) (when " + effect.condition.text + literal + "))" : literal;
                    action.effects.push_back(effect);
                }
                actions += "(:action" + numbered("act", i) + " :parameters (?v0 - big ?v1 - (either big small))" +
                           " :precondition " + action.precondition.text + " :effect (and " + effects +
                           " (increase (total-cost)" + numbered("", action.cost) + ")))\n";
                actions_.push_back(action);
            }
            for (int i = 0; i < 8; ++i)
                init += *initial.insert(atom(0, 4).text()).first;
            goal_ = formula(2, 0);
            pddl = {"(define (domain random) (:types big small) (:constants a b - big c - small)"
                    " (:predicates (p) (q ?x) (r ?x) (fixed ?x ?y)) (:functions (total-cost))\n" +
                        actions + ")",
                    "(define (problem random) (:domain random) (:init " + init + ") (:goal " + goal_.text +
                        ") (:metric minimize (total-cost)))"};
        }

        bool isGoal(const State &state) const
        {
            return goal_.holds(state, {});
        }

        /** The state after each applicable action, by the action's text. */
        std::map<std::string, State> successors(const State &state) const
        {
            std::map<std::string, State> result;
            for (std::size_t i = 0; i < actions_.size(); ++i)
                for (const char first : {'a', 'b'})
                    for (const char second : {'a', 'b', 'c'})
                        if (const std::string values{first, second}; actions_[i].precondition.holds(state, values))
                            result["(act" + std::to_string(i) + ' ' + first + ' ' + second + ')'] =
                                apply(actions_[i], values, state);
            return result;
        }

        Pddl pddl;
        State initial;

    private:
        /** A term is an object's letter or a variable's digit. Variables' values are given as a string of letters. */
        struct Atom
        {
            std::string name, terms;

            std::string text(const std::string &values = "") const
            {
                std::string result = "(" + name;
                for (const char term : terms)
                    result += term >= 'a'      ? std::string{' ', term}
                              : values.empty() ? std::string(" ?v") + term
                                               : std::string{' ', values[term - '0']};
                return result + ")";
            }
        };

        struct Formula
        {
            std::string text;
            std::function<bool(const State &, const std::string &)> holds;
        };

        struct Effect
        {
            Formula condition;
            Atom atom;
            bool adds;
        };

        struct Action
        {
            Formula precondition;
            std::vector<Effect> effects;
            double cost;
        };

        static State apply(const Action &action, const std::string &values, const State &state)
        {
            State next = state;
            for (const bool adds : {false, true})
                for (const Effect &effect : action.effects)
                    for (const char third : {'a', 'b', 'c'})
                        if (effect.adds == adds && effect.condition.holds(state, values + third))
                        {
                            next.erase(effect.atom.text(values + third));
                            if (adds)
                                next.insert(effect.atom.text(values + third));
                        }
            return next;
        }

        /** Over the first `kinds` of p, q, r, fixed and equality. */
        Atom atom(int variables, int kinds)
        {
            const std::size_t kind = random_.index(kinds);
            Atom result{std::vector{"p", "q", "r", "fixed", "="}[kind], {}};
            while (result.terms.size() < (kind + 1) / 2)
                result.terms += static_cast<char>(variables > 0 && random_.chance(0.8) ? '0' + random_.index(variables)
                                                                                       : 'a' + random_.index(3));
            return result;
        }

        Formula formula(int depth, int variables)
        {
            const std::size_t kind = depth == 0 ? 0 : random_.index(8);
            if (kind == 0)
            {
                const Atom leaf = atom(variables, random_.chance(0.5) ? 3 : 5);
                return {leaf.text(), [leaf](const State &state, const std::string &values)
                        {
                            const std::string text = leaf.text(values);
                            return leaf.name == "=" ? text[3] == text[5] : state.count(text) > 0;
                        }};
            }
            const Formula a = formula(depth - 1, variables + (kind >= 6 ? 1 : 0));
            if (kind == 1)
                return {"(not " + a.text + ")", [a](auto &state, auto &values) { return !a.holds(state, values); }};
            if (kind >= 6)
                return {(kind == 6 ? "(forall (" : "(exists (") + numbered("?v", variables) + " - big) " + a.text + ")",
                        [a, kind](auto &state, auto &values)
                        {
                            const bool x = a.holds(state, values + 'a'), y = a.holds(state, values + 'b');
                            return kind == 6 ? x && y : x || y;
                        }};
            const Formula b = formula(depth - 1, variables);
            return {(kind <= 3   ? "(and "
                     : kind == 4 ? "(or "
                                 : "(imply ") +
                        a.text + b.text + ")",
                    [a, b, kind](auto &state, auto &values)
                    {
                        const bool x = a.holds(state, values), y = b.holds(state, values);
                        return kind <= 3 ? x && y : kind == 4 ? x || y : !x || y;
                    }};
        }

        Random random_;
        std::vector<Action> actions_;
        Formula goal_;
    };
}  // namespace ompl_tamp::test
