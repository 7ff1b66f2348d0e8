#include <ompl_tamp/symbolic/detail/RootCause.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/detail/FormulaGrounder.h>
#include <ompl_tamp/symbolic/detail/RelaxedPlan.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** In the units of Meter: a millisecond or two. A task that took longer to relax gets as much again. */
        constexpr std::size_t EXPLAINING_WORK = 300'000;

        /** Actions that lack more than this many atoms are looked at only if there are no others. */
        constexpr std::size_t FEW_UNMET = 2;

        /** Chains backwards from a goal, breadth first, through the schemas: grounding has dropped the very actions
           that are of interest. Every need that it meets is one that never holds. The one that it names is at the end
           of the chain with the most different predicates, since a chain that repeats one only moves the problem about.
         */
        class Backchainer
        {
        public:
            Backchainer(const GroundTask &task, const RelaxedPlan &reached, Meter &meter)
              : task_(task)
              , model_(task.model)
              , reached_(reached)
              , meter_(meter)
              , limit_(2 * meter.work() + EXPLAINING_WORK)
            {
            }

            std::string explain(const Formula &goal)
            {
                Binding binding{};
                Needs top;
                collectUnmet(goal, binding, top);
                for (Need &need : top)
                    enqueue(std::move(need));
                for (std::size_t next = 0; next < queue_.size() && hasTime(); ++next)
                    expand(Need(queue_[next]));
                if (!best_)
                    return "";
                if (best_->user.empty())
                    return best_->text + " never holds, and no action brings it about";
                return best_->text + " never holds, and " + best_->user + " needs it" +
                       (best_->optional ? " or an alternative" : "");
            }

        private:
            struct Need
            {
                std::string text;
                Indices atom{};  ///< empty for a comparison
                bool negated{false};
                bool optional{false};             ///< it is one of several alternatives, none of which holds
                std::string user{};               ///< empty for the goal
                std::set<Index> chain{};          ///< the predicates from the goal to here
                std::size_t depth{0}, rivals{0};  ///< the user's other unmet needs
            };
            using Needs = std::vector<Need>;

            bool hasTime() const
            {
                return meter_.work() < limit_;
            }

            bool canHold(const Formula &formula, const Binding &binding) const
            {
                try
                {
                    return formula.late || reached_.reaches(FormulaGrounder(task_, meter_).closed(formula, binding));
                }
                catch (const UnknownComparison &)
                {
                    return true;
                }
            }

            std::string spell(const Quantity &quantity, const Binding &binding)
            {
                if (quantity.operation == Operation::Number)
                    return ompl_tamp::detail::formatNumber(quantity.number);
                if (quantity.operation == Operation::Fluent)
                    return model_.spell(model_.functions, quantity.function.bind(binding, tuple_)).toString();
                Atom text{symbolOf(quantity.operation), {}};
                for (const Quantity &part : quantity.parts)
                    text.args.push_back(spell(part, binding));
                return text.toString();
            }

            static bool usesDuration(const Formula &comparison)
            {
                bool uses = false;
                for (const Quantity &side : comparison.sides)
                    side.forEach([&](const Quantity &part) { uses = uses || part.operation == Operation::Duration; });
                return uses;
            }

            /** Adds what keeps `formula` from holding; of alternatives, for the one that lacks least. Returns false if
               it is ruled out by the identity of objects alone, which explains nothing. */
            bool collectUnmet(const Formula &formula, Binding &binding, Needs &unmet)
            {
                meter_.add(50);
                if (formula.kind == Formula::Kind::All)
                {
                    const auto add = [&](const Formula &part)
                    { return hasTime() && collectUnmet(part, binding, unmet); };
                    return forEachBinding(formula.variables, binding,
                                          [&] { return std::all_of(formula.parts.begin(), formula.parts.end(), add); });
                }
                if (formula.kind == Formula::Kind::Any)
                    return collectLeastUnmet(formula, binding, unmet);
                if (usesDuration(formula) || canHold(formula, binding))
                    return true;
                if (formula.kind == Formula::Kind::Compare)
                    unmet.push_back({Atom{symbolOf(formula.relation),
                                          {spell(formula.sides[0], binding), spell(formula.sides[1], binding)}}
                                         .toString()});
                if (formula.kind == Formula::Kind::Atom)
                {
                    const std::string text =
                        model_.spell(model_.predicates, formula.atom.bind(binding, tuple_)).toString();
                    unmet.push_back({formula.negated ? "(not " + text + ")" : text, tuple_, formula.negated});
                }
                return formula.kind != Formula::Kind::Equal;
            }

            bool collectLeastUnmet(const Formula &formula, Binding &binding, Needs &unmet)
            {
                std::optional<Needs> least;
                std::size_t alternatives = 0;
                const auto visit = [&](const Formula &part)
                {
                    ++alternatives;
                    if (Needs some; collectUnmet(part, binding, some) && (!least || some.size() < least->size()))
                        least = std::move(some);
                    return hasTime();
                };
                if (!forEachBinding(formula.variables, binding,
                                    [&] { return std::all_of(formula.parts.begin(), formula.parts.end(), visit); }) ||
                    !least)
                    return false;
                for (Need &need : *least)
                {
                    need.optional = need.optional || alternatives > 1;
                    unmet.push_back(std::move(need));
                }
                return true;
            }

            /** Of the atoms that `formula` plainly needs and `binding` already fills. */
            std::size_t countUnmet(const Formula &formula, const Binding &binding)
            {
                meter_.add(10);
                std::size_t count = 0;
                if (formula.kind == Formula::Kind::All && formula.variables.empty())
                    for (const Formula &part : formula.parts)
                        count += countUnmet(part, binding);
                else if (formula.kind == Formula::Kind::Atom &&
                         !Span(formula.atom.bind(binding, tuple_)).contains(NONE))
                    count = canHold(formula, binding) ? 0 : 1;
                return count;
            }

            /** Visits each effect's atom that may bring `need` about. */
            template <typename Visit>
            void forEachProducer(const Need &need, const Visit &visit) const
            {
                for (Index schema = 0; schema < model_.schemas.size() && !need.atom.empty(); ++schema)
                    for (const Effect &effect : model_.schemas[schema].effects)
                        for (const Pattern &atom : need.negated ? effect.deletes : effect.adds)
                        {
                            meter_.add(2);
                            if (atom.head == need.atom[0])
                                visit(schema, effect, atom);
                        }
            }

            bool isProducible(const Need &need) const
            {
                bool found = false;
                forEachProducer(need, [&](Index, const Effect &, const Pattern &) { found = true; });
                return found;
            }

            /** Fills the slots that are still free, and adds the unmet needs of each such instance to `ways`. */
            void instantiate(Index schema, const Effect &effect, const std::vector<Variable> &variables,
                             Binding &binding, std::size_t mostUnmet, std::vector<Needs> &ways)
            {
                const Schema &source = model_.schemas[schema];
                if (!hasTime() || countUnmet(source.precondition, binding) > mostUnmet)
                    return;
                const auto isFree = [&](const Variable &variable) { return binding[variable.slot] == NONE; };
                if (const auto free = std::find_if(variables.begin(), variables.end(), isFree); free != variables.end())
                {
                    for (const Index object : *free->objects)
                    {
                        binding[free->slot] = object;
                        instantiate(schema, effect, variables, binding, mostUnmet, ways);
                    }
                    binding[free->slot] = NONE;
                    return;
                }
                Needs unmet;
                if (Binding scratch = binding; !collectUnmet(source.precondition, scratch, unmet))
                    return;
                for (const Formula &part : effect.condition.parts)
                    if (Binding scratch = binding; !collectUnmet(part, scratch, unmet))
                        return;
                Indices instance{schema};
                instance.insert(instance.end(), binding.begin(), binding.begin() + source.parameters.size());
                for (Need &need : unmet)
                    need.user =
                        model_.isRule(schema)
                            ? "a rule for " +
                                  model_.spell(model_.predicates, effect.adds[0].bind(binding, tuple_)).toString()
                            : model_.spell(model_.schemaSignatures, instance).toString();
                ways.push_back(std::move(unmet));
            }

            std::vector<Needs> waysTo(const Need &need, std::size_t mostUnmet)
            {
                std::vector<Needs> ways;
                const auto unify = [&](Index schema, const Effect &effect, const Pattern &atom)
                {
                    std::vector<Variable> variables = model_.schemas[schema].parameters;
                    variables.insert(variables.end(), effect.variables.begin(), effect.variables.end());
                    Binding binding;
                    binding.fill(NONE);
                    for (std::size_t i = 0; i < atom.terms.size(); ++i)
                    {
                        const Term &term = atom.terms[i];
                        const Index object = need.atom[i + 1];
                        if (valueOf(term, binding) == NONE && Span(*variables[term.index].objects).contains(object))
                            binding[term.index] = object;
                        if (valueOf(term, binding) != object)
                            return;
                    }
                    instantiate(schema, effect, variables, binding, mostUnmet, ways);
                };
                forEachProducer(need, unify);
                return ways;
            }

            void expand(const Need &need)
            {
                std::vector<Needs> ways = waysTo(need, FEW_UNMET);
                if (ways.empty())
                    ways = waysTo(need, SIZE_MAX);
                // A goal is its own root only if nothing at all would bring it about.
                if (!need.user.empty() || (ways.empty() && hasTime() && !need.atom.empty()))
                    consider(need);
                const auto producible = [&](const Need &next) { return isProducible(next); };
                const auto leadsBack = [&](const Need &next)
                { return !next.atom.empty() && next.atom[0] != need.atom[0] && need.chain.count(next.atom[0]) != 0; };
                for (Needs &unmet : ways)
                {
                    if (std::any_of(unmet.begin(), unmet.end(), leadsBack))
                        continue;
                    // An action that lacks both kinds is most likely one that was never meant, such as a move between
                    // rooms that do not meet.
                    const auto count = std::count_if(unmet.begin(), unmet.end(), producible);
                    if (count != 0 && static_cast<std::size_t>(count) != unmet.size() && ways.size() > 1)
                        continue;
                    for (Need &next : unmet)
                    {
                        next.chain = need.chain;
                        next.depth = need.depth + 1;
                        next.rivals = unmet.size() - 1;
                        enqueue(std::move(next));
                    }
                }
            }

            void enqueue(Need need)
            {
                meter_.add(100);
                need.chain.insert(need.atom.empty() ? NONE : need.atom[0]);
                if (seen_.insert(need.text).second)
                    queue_.push_back(std::move(need));
            }

            void consider(const Need &need)
            {
                const auto rank = [](const Need &some)
                { return std::tuple(SIZE_MAX - some.chain.size(), some.rivals, some.atom.size(), some.depth); };
                if (!best_ || rank(need) < rank(*best_))
                    best_ = need;
            }

            const GroundTask &task_;
            const Model &model_;
            const RelaxedPlan &reached_;
            Meter &meter_;
            std::size_t limit_;
            Needs queue_;
            std::set<std::string> seen_;
            std::optional<Need> best_;
            Indices tuple_;
        };
    }  // namespace

    std::string findRootCause(const GroundTask &task, const Formula &goal, const Word *state, Meter &meter)
    {
        const Relaxation everything(Rules(task), meter);
        RelaxedPlan reached(task, everything);
        return reached.findUnreachableGoal(state, meter) ? Backchainer(task, reached, meter).explain(goal) : "";
    }
}  // namespace ompl_tamp::symbolic::detail
