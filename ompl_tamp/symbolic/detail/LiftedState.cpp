#include <ompl_tamp/symbolic/detail/LiftedState.h>

namespace ompl_tamp::symbolic::detail
{
    LiftedState::LiftedState(const Task &task) : task_(GroundTask::of(task)), facts_(task.initialState())
    {
    }

    Index LiftedState::findFact(const Indices &atom) const
    {
        const Index found = task_.atoms.find(atom);
        return found != NONE ? task_.factOfAtom[found] : NONE;
    }

    bool LiftedState::holdsAtom(const Indices &atom) const
    {
        if (const Index fact = findFact(atom); fact != NONE)
            return facts_.test(FactId{fact});
        const auto other = otherAtoms_.find(atom);
        return other != otherAtoms_.end() ? other->second : task_.atoms.find(atom) != NONE;
    }

    void LiftedState::noteRead(const Indices &atom, Reads &reads) const
    {
        Indices open;
        const auto note = [&](Span read)
        {
            if (const auto [entry, isNew] = reads.atoms.emplace(read.begin(), read.end()); isNew)
                open.push_back(findFact(*entry));
        };
        const auto notePart = [&](Literal part)
        {
            if (!task_.isComparison(factOf(part)))
                return note(task_.atomOf(factOf(part)));
            for (const Index fluent : task_.comparisonOf(factOf(part)).fluents())
                reads.terms.emplace(task_.fluents[fluent].begin(), task_.fluents[fluent].end());
        };
        for (note(atom); !open.empty();)
        {
            const Index fact = open.back();
            open.pop_back();
            if (fact != NONE && task_.axioms.defines(fact))
                forEachLiteral(task_.axioms.definitionOf(fact), notePart);
        }
    }

    bool LiftedState::holds(const Formula &formula, Scope &scope) const
    {
        using Kind = Formula::Kind;
        if (formula.kind == Kind::All || formula.kind == Kind::Any)
        {
            // Every part is evaluated, since another action must not change any of them at the same time.
            bool all = true, any = false;
            const auto addParts = [&]
            {
                for (const Formula &part : formula.parts)
                {
                    const bool truth = holds(part, scope);
                    all = all && truth;
                    any = any || truth;
                }
                return true;
            };
            forEachBinding(formula.variables, scope.binding, addParts);
            return formula.kind == Kind::All ? all : any;
        }
        Indices atom;
        formula.atom.bind(scope.binding, atom);
        if (formula.kind == Kind::Equal)
            return (atom[1] == atom[2]) != formula.negated;
        if (formula.time < scope.from || formula.time > scope.to)
            return true;
        if (formula.kind == Kind::Compare)
            return relates(formula.relation, valueOf(formula.sides[0], scope), valueOf(formula.sides[1], scope));
        if (scope.reads != nullptr)
            noteRead(atom, *scope.reads);
        return holdsAtom(atom) != formula.negated;
    }

    double LiftedState::valueOf(const Quantity &quantity, const Scope &scope) const
    {
        if (quantity.operation == Operation::Number)
            return quantity.number;
        if (quantity.operation == Operation::Duration)
            return scope.duration;
        if (quantity.operation == Operation::Fluent)
        {
            Indices term;
            quantity.function.bind(scope.binding, term);
            if (scope.reads != nullptr)
                scope.reads->terms.insert(term);
            return valueOf(term);
        }
        double result = valueOf(quantity.parts[0], scope);
        for (std::size_t i = 1; i < quantity.parts.size(); ++i)
            result = calculate(quantity.operation, result, valueOf(quantity.parts[i], scope));
        return result;
    }

    double LiftedState::valueOf(const Indices &term) const
    {
        if (const auto known = values_.find(term); known != values_.end())
            return known->second;
        const Index fluent = task_.fluents.find(term);
        return fluent != NONE ? facts_.value(FluentId{fluent}) : task_.model.initialValueOf(term);
    }

    void LiftedState::set(const Indices &atom, bool truth)
    {
        if (const Index fact = findFact(atom); fact != NONE)
            facts_.set(FactId{fact}, truth);
        else
            otherAtoms_[atom] = truth;
    }

    void LiftedState::setValue(const Indices &term, double value)
    {
        values_[term] = rounded(value);
        if (const Index fluent = task_.fluents.find(term); fluent != NONE)
            facts_.setValue(FluentId{fluent}, rounded(value));
    }

    void LiftedState::derive()
    {
        task_.derive(task_.wordsOf(facts_));
    }
}  // namespace ompl_tamp::symbolic::detail
