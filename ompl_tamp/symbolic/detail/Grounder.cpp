#include <ompl_tamp/symbolic/detail/ActionBuilder.h>
#include <ompl_tamp/symbolic/detail/Grounder.h>
#include <ompl_tamp/symbolic/detail/Reachability.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        class Grounder
        {
        public:
            Grounder(GroundTask &task, Meter &meter)
              : task_(task), meter_(meter), formulas_(&task, meter), actions_(task, formulas_, meter)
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
                defineDerivedFacts();
                for (Index instance = 0; instance < task_.instances.size(); ++instance)
                    task_.actionOfInstance.push_back(isRule(instance) ? NONE : addAction(instance));
                for (const Goal &goal : task_.model.goals)
                {
                    task_.goalParts.push_back(formulas_.closed(goal.formula));
                    conjoin(task_.goal, task_.goalParts.back());
                }
                sortUnique(task_.goal.literals);
                task_.trie = ActionTrie(task_.preconditions, task_.factCount(), meter_);
                setInitialState();
            }

        private:
            bool isRule(Index instance) const
            {
                return task_.model.isRule(task_.instances[instance][0]);
            }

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

            /** Of a term that is not observed, a state holds at most whether it has been given a value yet. */
            bool isInState(const Pattern &term)
            {
                const FunctionTraits &traits = task_.model.functionTraits[term.head];
                return traits.observed ||
                       (traits.operand && std::isnan(task_.model.initialValueOf(term.bind(binding_, tuple_))));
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
                                      for (const Assignment &assignment : effect.assignments)
                                          if (isInState(assignment.target))
                                              task_.fluents.insert(assignment.target.bind(binding_, tuple_));
                                  });
                task_.factOfAtom.assign(task_.atoms.size(), NONE);
                for (const bool derived : {false, true})
                {
                    task_.basicCount = task_.factCount();
                    for (Index atom = 0; atom < task_.atoms.size(); ++atom)
                        if (const PredicateTraits &traits = task_.model.predicateTraits[task_.atoms[atom][0]];
                            traits.derived == derived && !traits.settled && (atom >= initialCount || deleted[atom]))
                        {
                            task_.factOfAtom[atom] = task_.factCount();
                            task_.atomOfFact.push_back(atom);
                        }
                }
            }

            void defineDerivedFacts()
            {
                std::vector<Choice> bodies(task_.atomOfFact.size() - task_.basicCount);
                for (Index instance = 0; instance < task_.instances.size(); ++instance)
                    if (isRule(instance))
                    {
                        const Schema &rule = bind(instance);
                        const Index fact = task_.factOfAtom[findAtom(rule.effects[0].adds[0])];
                        bodies[fact - task_.basicCount].push_back(formulas_.closed(rule.precondition, binding_));
                    }
                std::vector<Conjunction> definitions;
                definitions.reserve(bodies.size());
                for (Choice &ways : bodies)
                    definitions.push_back(disjunctionOf(std::move(ways)));
                task_.axioms = Axioms(task_.basicCount, std::move(definitions), meter_);
            }

            void setInitialState()
            {
                FactSet &initial = task_.initial = FactSet(task_.factCount(), task_.fluents.size());
                for (Index fact = 0; fact < task_.basicCount; ++fact)
                    initial.set(FactId{fact}, task_.atomOfFact[fact] < task_.model.initial.size());
                for (Index fluent = 0; fluent < task_.fluents.size(); ++fluent)
                    initial.setValue(FluentId{fluent}, rounded(task_.model.initialValueOf(task_.fluents[fluent])));
                task_.derive(task_.wordsOf(initial));
            }

            Index addAction(Index instance)
            {
                const Schema &schema = bind(instance);
                actions_.begin(schema, binding_);
                for (const bool atEnd : {false, true})
                    if (!atEnd || schema.duration)
                        forEachEffect(instance,
                                      [&](const Effect &effect)
                                      {
                                          if (effect.atEnd == atEnd)
                                              actions_.addEffect(effect, binding_);
                                      });
                return actions_.finish(instance, binding_);
            }

            GroundTask &task_;
            Meter &meter_;
            FormulaGrounder formulas_;
            ActionBuilder actions_;
            TupleTable nested_;
            Rows nestedOfInstance_;
            Binding binding_{};
            Indices tuple_;
        };
    }  // namespace

    std::shared_ptr<const GroundTask> ground(Model model, Meter &meter)
    {
        auto task = std::make_shared<GroundTask>();
        task->model = std::move(model);
        Grounder(*task, meter).run();
        return task;
    }
}  // namespace ompl_tamp::symbolic::detail
