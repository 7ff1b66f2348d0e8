#include <ompl_tamp/symbolic/detail/Grounder.h>
#include <ompl_tamp/symbolic/detail/Reachability.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        void conjoin(Conjunction &target, Conjunction more)
        {
            target.literals.insert(target.literals.end(), more.literals.begin(), more.literals.end());
            std::move(more.choices.begin(), more.choices.end(), std::back_inserter(target.choices));
        }

        /** Expands quantifiers and folds what cannot change. */
        class FormulaGrounder
        {
        public:
            FormulaGrounder(const GroundTask &task, Meter &meter) : task_(task), meter_(meter)
            {
            }

            /** Conjoins `formula` to `result`. Returns false, leaving `result` useless, if it can never hold. */
            bool add(const Formula &formula, Binding &binding, Conjunction &result)
            {
                meter_.add(10);
                const Pattern &atom = formula.atom;
                if (formula.kind == Formula::Kind::Equal)
                    return (valueOf(atom.terms[0], binding) == valueOf(atom.terms[1], binding)) != formula.negated;
                if (formula.kind == Formula::Kind::Any)
                    return addChoice(formula, binding, result);
                if (formula.kind == Formula::Kind::All)
                    return forEachPart(formula, binding,
                                       [&](const Formula &part) { return add(part, binding, result); });
                const Index found = task_.atoms.find(atom.bind(binding, tuple_));
                if (found == NONE || task_.factOfAtom[found] == NONE)
                    return (found != NONE) != formula.negated;
                count(1);
                result.literals.push_back(literalOf(task_.factOfAtom[found], formula.negated));
                return true;
            }

            Conjunction closed(const Formula &formula)
            {
                Binding binding{};
                Conjunction result;
                return add(formula, binding, result) ? result : Conjunction{{}, {Choice()}};
            }

            void count(std::size_t literals)
            {
                if ((literals_ += literals) > MAX_LITERALS)
                    throw FileError(
                        task_.model.problemFile, 0,
                        "the ground formulas pass the limit of " + std::to_string(MAX_LITERALS) + " literals");
            }

        private:
            /** An alternative takes about as much memory as this many literals. */
            static constexpr std::size_t ALTERNATIVE_SIZE = 20;

            template <typename Visit>
            static bool forEachPart(const Formula &formula, Binding &binding, const Visit &visit)
            {
                return forEachBinding(formula.variables, binding,
                                      [&] { return std::all_of(formula.parts.begin(), formula.parts.end(), visit); });
            }

            bool addChoice(const Formula &formula, Binding &binding, Conjunction &result)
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
                if (!forEachPart(formula, binding, isOpen))
                    return true;
                if (choice.empty())
                    return false;
                if (choice.size() == 1)
                    conjoin(result, std::move(choice[0]));
                else
                    result.choices.push_back(std::move(choice));
                return true;
            }

            const GroundTask &task_;
            Meter &meter_;
            Indices tuple_;
            std::size_t literals_{0};
        };

        class Grounder
        {
        public:
            Grounder(GroundTask &task, Meter &meter) : task_(task), meter_(meter), formulas_(task, meter)
            {
                Reachable reachable = explore(task.model, meter);
                task.atoms = std::move(reachable.atoms);
                task.instances = std::move(reachable.actions);
                nested_ = std::move(reachable.effects);
                Rows owners;
                for (Index effect = 0; effect < nested_.size(); ++effect)
                    owners.add({nested_[effect].begin(), nested_[effect].begin() + 1});
                nestedOfInstance_ = owners.transposed(task.instances.size());
            }

            void run()
            {
                chooseFacts();
                for (Index instance = 0; instance < task_.instances.size(); ++instance)
                    task_.actionOfInstance.push_back(addAction(instance));
                task_.trie = ActionTrie(task_.preconditions, task_.factCount(), meter_);
                for (const Goal &goal : task_.model.goals)
                {
                    task_.goalParts.push_back(formulas_.closed(goal.formula));
                    conjoin(task_.goal, task_.goalParts.back());
                }
                sortUnique(task_.goal.literals);
            }

        private:
            const Schema &bind(Index instance)
            {
                const Span tuple = task_.instances[instance];
                std::copy(tuple.begin() + 1, tuple.end(), binding_.begin());
                return task_.model.schemas[tuple[0]];
            }

            /** Visits each reachable effect of an action, with its variables bound. */
            template <typename Visit>
            void forEachEffect(Index instance, const Visit &visit)
            {
                const Schema &schema = bind(instance);
                visit(schema.effects[0]);
                for (const Index effect : nestedOfInstance_[instance])
                {
                    const Span tuple = nested_[effect];
                    std::copy(tuple.begin() + 2, tuple.end(), binding_.begin() + schema.parameters.size());
                    visit(schema.effects[tuple[1]]);
                }
            }

            Index findAtom(const Pattern &atom)
            {
                meter_.add(10);
                return task_.atoms.find(atom.bind(binding_, tuple_));
            }

            void chooseFacts()
            {
                const Index initialCount = task_.model.initial.size();
                std::vector<bool> deleted(initialCount);
                for (Index instance = 0; instance < task_.instances.size(); ++instance)
                    forEachEffect(instance,
                                  [&](const Effect &effect)
                                  {
                                      for (const Pattern &atom : effect.deletes)
                                          if (const Index found = findAtom(atom); found < initialCount)
                                              deleted[found] = true;
                                  });
                task_.factOfAtom.assign(task_.atoms.size(), NONE);
                for (Index atom = 0; atom < task_.atoms.size(); ++atom)
                    if (atom >= initialCount || deleted[atom])
                    {
                        task_.factOfAtom[atom] = task_.factCount();
                        task_.atomOfFact.push_back(atom);
                    }
                task_.initial = FactSet(task_.factCount());
                for (Index fact = 0; fact < task_.factCount(); ++fact)
                    task_.initial.set(FactId{fact}, task_.atomOfFact[fact] < initialCount);
            }

            void addLiterals(const Effect &effect, Indices &literals)
            {
                formulas_.count(effect.adds.size() + effect.deletes.size());
                for (const bool negative : {false, true})
                    for (const Pattern &atom : negative ? effect.deletes : effect.adds)
                        if (const Index found = findAtom(atom); found != NONE && task_.factOfAtom[found] != NONE)
                            literals.push_back(literalOf(task_.factOfAtom[found], negative));
            }

            /** Nothing if a function in it has no value, which by PDDL's rules makes the action inapplicable. */
            std::optional<double> costOf(const Schema &schema)
            {
                if (!task_.model.hasMetric)
                    return 1.;
                double cost = schema.fixedCost;
                for (const Pattern &term : schema.costTerms)
                {
                    const Index found = task_.model.valued.find(term.bind(binding_, tuple_));
                    if (found == NONE)
                        return std::nullopt;
                    cost += task_.model.values[found];
                }
                return cost;
            }

            Index addAction(Index instance)
            {
                const auto sameFact = [](Literal a, Literal b) { return factOf(a) == factOf(b); };
                const Schema &schema = bind(instance);
                const std::optional<double> cost = costOf(schema);
                Indices &needs = precondition_.literals;
                needs.clear();
                precondition_.choices.clear();
                if (!cost || !formulas_.add(schema.precondition, binding_, precondition_))
                    return NONE;
                sortUnique(needs);
                if (std::adjacent_find(needs.begin(), needs.end(), sameFact) != needs.end())
                    return NONE;

                Extras extras;
                extras.choices.swap(precondition_.choices);
                changes_.clear();
                forEachEffect(instance, [&](const Effect &effect) { addEffect(effect, extras); });
                // An add sorts before the delete of the same fact, and so is the one that stays.
                std::sort(changes_.begin(), changes_.end());
                changes_.erase(std::unique(changes_.begin(), changes_.end(), sameFact), changes_.end());

                const bool plain = extras.choices.empty() && extras.effects.empty();
                task_.extrasOfAction.push_back(plain ? 0 : task_.extras.size());
                if (!plain)
                    task_.extras.push_back(std::move(extras));
                task_.preconditions.add(needs);
                task_.effects.add(changes_);
                task_.costs.push_back(*cost);
                task_.instanceOfAction.push_back(instance);
                return task_.actionCount() - 1;
            }

            void addEffect(const Effect &effect, Extras &extras)
            {
                ConditionalEffect result;
                for (const Formula &part : effect.condition.parts)
                    if (Binding scratch = binding_; !formulas_.add(part, scratch, result.condition))
                        return;
                addLiterals(effect, result.condition.isTrue() ? changes_ : result.literals);
                sortUnique(result.condition.literals);
                if (!result.literals.empty())
                    extras.effects.push_back(std::move(result));
            }

            GroundTask &task_;
            Meter &meter_;
            FormulaGrounder formulas_;
            TupleTable nested_;
            Rows nestedOfInstance_;
            Binding binding_{};
            Conjunction precondition_;
            Indices tuple_, changes_;
        };
    }  // namespace

    std::shared_ptr<const GroundTask> ground(Model model, Meter &meter)
    {
        auto task = std::make_shared<GroundTask>();
        task->model = std::move(model);
        Grounder(*task, meter).run();
        return task;
    }

    Conjunction groundFormula(const GroundTask &task, const Formula &formula, Meter &meter)
    {
        return FormulaGrounder(task, meter).closed(formula);
    }
}  // namespace ompl_tamp::symbolic::detail
