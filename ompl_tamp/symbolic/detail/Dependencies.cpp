#include <ompl_tamp/symbolic/detail/Dependencies.h>

#include <ompl_tamp/symbolic/detail/Components.h>
#include <ompl_tamp/symbolic/detail/Document.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** A symbol is a predicate's number, or the number of predicates plus a function's. */
        class DependencyAnalysis
        {
        public:
            DependencyAnalysis(Model &model, Meter &meter)
              : model_(model), meter_(meter), symbolCount_(model.predicates.size() + model.functions.size())
            {
                std::vector<Indices> sources(symbolCount_);
                forEachRuleLeaf([&](const Schema &, Index head, const Formula &leaf)
                                { addSymbols(leaf, sources[head]); });
                for (const Indices &row : sources)
                    derivedFrom_.add(row);
                usedBy_ = derivedFrom_.transposed(symbolCount_);
            }

            void run()
            {
                requireStrata();
                Indices changed, inexact;
                for (Index schema = 0; !model_.isRule(schema); ++schema)
                    for (const Effect &effect : model_.schemas[schema].effects)
                        addTargets(effect, changed);
                // Reachability takes any negated derived atom to be possible.
                forEachRuleLeaf(
                    [&](const Schema &, Index head, const Formula &leaf)
                    {
                        if (leaf.kind == Formula::Kind::Atom && leaf.negated && isDerived(leaf.atom.head))
                            inexact.push_back(head);
                    });
                changes_ = closureOf(changed, usedBy_);
                const std::vector<bool> uncertain = closureOf(inexact, usedBy_), observed = findObserved();
                for (Index predicate = 0; predicate < model_.predicates.size(); ++predicate)
                    model_.predicateTraits[predicate].settled =
                        isDerived(predicate) && !changes_[predicate] && !uncertain[predicate];
                for (Index function = 0; function < model_.functions.size(); ++function)
                    model_.functionTraits.push_back({changes_[symbolOf(function)], observed[symbolOf(function)]});
                for (Index schema = 0; !model_.isRule(schema); ++schema)
                {
                    noteAssignments(model_.schemas[schema]);
                    if (model_.schemas[schema].duration)
                        advanceConditions(model_.schemas[schema]);
                }
            }

        private:
            bool isDerived(Index predicate) const
            {
                return model_.predicateTraits[predicate].derived;
            }

            Index symbolOf(Index function) const
            {
                return model_.predicates.size() + function;
            }

            template <typename Visit>
            void forEachRuleLeaf(const Visit &visit) const
            {
                for (Index schema = model_.schemaNames.size(); schema < model_.schemas.size(); ++schema)
                {
                    const Schema &rule = model_.schemas[schema];
                    rule.precondition.forEach([&](const Formula &leaf)
                                              { visit(rule, rule.effects[0].adds[0].head, leaf); });
                }
            }

            void addSymbols(const Quantity &quantity, Indices &symbols) const
            {
                quantity.forEach(
                    [&](const Quantity &part)
                    {
                        if (part.operation == Operation::Fluent)
                            symbols.push_back(symbolOf(part.function.head));
                    });
            }

            /** An action that would divide by zero is not applicable, whatever the quotient is for. */
            void addDivisors(const Quantity &quantity, Indices &symbols) const
            {
                quantity.forEach(
                    [&](const Quantity &part)
                    {
                        if (part.operation == Operation::Divide)
                            addSymbols(part.parts[1], symbols);
                    });
            }

            /** Those of the formula's top level alone. */
            void addSymbols(const Formula &leaf, Indices &symbols) const
            {
                meter_.add(5);
                if (leaf.kind == Formula::Kind::Atom)
                    symbols.push_back(leaf.atom.head);
                for (const Quantity &side : leaf.sides)
                    addSymbols(side, symbols);
            }

            void addTargets(const Effect &effect, Indices &symbols) const
            {
                for (const auto *atoms : {&effect.adds, &effect.deletes})
                    for (const Pattern &atom : *atoms)
                        symbols.push_back(atom.head);
                for (const Assignment &assignment : effect.assignments)
                    symbols.push_back(symbolOf(assignment.target.head));
            }

            std::vector<bool> closureOf(Indices open, const Rows &edges) const
            {
                meter_.add(symbolCount_ / 16);
                std::vector<bool> reached(symbolCount_);
                while (!open.empty())
                {
                    meter_.add(4);
                    const Index symbol = open.back();
                    open.pop_back();
                    if (!reached[symbol])
                        open.insert(open.end(), edges[symbol].begin(), edges[symbol].end());
                    reached[symbol] = true;
                }
                return reached;
            }

            void requireStrata() const
            {
                const Indices component = findComponents(derivedFrom_);
                forEachRuleLeaf(
                    [&](const Schema &rule, Index head, const Formula &leaf)
                    {
                        if (leaf.kind == Formula::Kind::Atom && leaf.negated &&
                            component[leaf.atom.head] == component[head])
                            throw FileError(model_.domainFile, rule.line,
                                            "the derived predicate " + quote(model_.predicateNames[head]) +
                                                " depends on its own negation, through " +
                                                quote(model_.predicateNames[leaf.atom.head]) +
                                                "; the rules must be stratified");
                    });
            }

            std::vector<bool> findObserved()
            {
                priced_.resize(model_.functions.size());
                for (Index term = 0; term < model_.metric.terms.size(); ++term)
                    priced_[model_.metric.terms[term][0]] = true;
                Indices read;
                std::vector<Indices> sources(symbolCount_);
                const auto readAll = [&](const Formula &formula)
                { formula.forEach([&](const Formula &leaf) { addSymbols(leaf, read); }); };
                for (const Goal &goal : model_.goals)
                    readAll(goal.formula);
                for (const Schema &schema : model_.schemas)
                {
                    readAll(schema.precondition);
                    if (schema.duration)
                        addSymbols(*schema.duration, read);
                    for (const Effect &effect : schema.effects)
                    {
                        readAll(effect.condition);
                        for (const auto &[target, operation, value, line] : effect.assignments)
                        {
                            const bool matters = priced_[target.head] || operation == Operation::Divide;
                            addSymbols(value, matters ? read : sources[symbolOf(target.head)]);
                            addDivisors(value, read);
                        }
                    }
                }
                Rows edges;
                for (const Indices &row : sources)
                    edges.add(row);
                return closureOf(read, edges);
            }

            void noteAssignments(const Schema &schema)
            {
                const auto noteOperand = [&](const Quantity &part)
                {
                    if (part.operation == Operation::Fluent)
                        model_.functionTraits[part.function.head].operand = true;
                };
                for (const Effect &effect : schema.effects)
                    for (const Assignment &assignment : effect.assignments)
                    {
                        model_.functionTraits[assignment.target.head].overwritten |= !assignment.isAdditive();
                        assignment.value.forEach(noteOperand);
                    }
            }

            void advanceConditions(Schema &schema)
            {
                Indices targets, added;
                for (const Effect &effect : schema.effects)
                    if (!effect.atEnd)
                    {
                        addTargets(effect, targets);
                        for (const Pattern &atom : effect.adds)
                            added.push_back(atom.head);
                    }
                const std::vector<bool> touched = closureOf(targets, usedBy_);
                const std::function<void(Formula &)> advance = [&](Formula &formula)
                {
                    std::for_each(formula.parts.begin(), formula.parts.end(), advance);
                    if (!formula.late)
                        return;
                    Indices symbols;
                    addSymbols(formula, symbols);
                    const auto anyIn = [&](const std::vector<bool> &set)
                    { return std::any_of(symbols.begin(), symbols.end(), [&](Index symbol) { return set[symbol]; }); };
                    model_.startsMayInterlock = model_.startsMayInterlock || (!targets.empty() && anyIn(changes_));
                    formula.late = anyIn(touched);
                    // An atom that the start can only delete must also have held before, which a join can use.
                    if (formula.late && formula.kind == Formula::Kind::Atom && !formula.negated &&
                        !isDerived(formula.atom.head) && !Span(added).contains(formula.atom.head))
                    {
                        Formula both;
                        both.parts = {formula, formula};
                        both.parts[0].late = false;
                        formula = std::move(both);
                    }
                };
                advance(schema.precondition);
                for (Effect &effect : schema.effects)
                    advance(effect.condition);
            }

            Model &model_;
            Meter &meter_;
            std::size_t symbolCount_;
            Rows derivedFrom_, usedBy_;  ///< by symbol
            std::vector<bool> changes_;  ///< by symbol
            std::vector<bool> priced_;   ///< by function: whether the metric has a term of it
        };
    }  // namespace

    void analyseDependencies(Model &model, Meter &meter)
    {
        DependencyAnalysis(model, meter).run();
    }
}  // namespace ompl_tamp::symbolic::detail
