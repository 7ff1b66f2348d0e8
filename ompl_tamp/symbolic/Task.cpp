#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/symbolic/Task.h>
#include <ompl_tamp/symbolic/detail/FormulaGrounder.h>
#include <ompl_tamp/symbolic/detail/FormulaReader.h>
#include <ompl_tamp/symbolic/detail/Grounder.h>
#include <ompl_tamp/symbolic/detail/ModelReader.h>

namespace ompl_tamp::symbolic
{
    namespace
    {
        TaskPtr buildTask(detail::Source domain, detail::Source problem, const StopCondition &stop)
        {
            detail::Meter meter(stop);
            return detail::GroundTask::asTask(
                detail::ground(detail::readModel(std::move(domain), std::move(problem), meter), meter));
        }

        detail::Index lookUpAtom(const detail::Model &model, const detail::Names &heads,
                                 const detail::TupleTable &table, const Atom &atom)
        {
            detail::Indices tuple{heads.find(detail::lowerCase(atom.name))};
            for (const std::string &arg : atom.args)
                tuple.push_back(model.objects.find(detail::lowerCase(arg)));
            return table.find(tuple);
        }
    }  // namespace

    std::string Atom::toString() const
    {
        return "(" + name + (args.empty() ? "" : " ") + detail::join(args, " ") + ")";
    }

    TaskPtr Task::load(const std::filesystem::path &domain, const std::filesystem::path &problem,
                       const StopCondition &stop)
    {
        detail::Source first{domain.string(), detail::readText(domain, detail::MAX_FILE_BYTES)};
        return buildTask(std::move(first), {problem.string(), detail::readText(problem, detail::MAX_FILE_BYTES)}, stop);
    }

    TaskPtr Task::parse(const std::string &domain, const std::string &problem, const StopCondition &stop)
    {
        return buildTask({"domain", detail::decodeText(domain, "domain")},
                         {"problem", detail::decodeText(problem, "problem")}, stop);
    }

    Task::Task(std::shared_ptr<const detail::GroundTask> ground) : ground_(std::move(ground))
    {
    }

    std::size_t Task::factCount() const
    {
        return ground_->factCount();
    }

    std::size_t Task::basicFactCount() const
    {
        return ground_->basicCount;
    }

    std::size_t Task::fluentCount() const
    {
        return ground_->fluents.size();
    }

    std::size_t Task::actionCount() const
    {
        return ground_->actionCount();
    }

    Atom Task::fact(FactId id) const
    {
        const std::size_t atoms = ground_->atomOfFact.size();
        return index(id) < atoms ? ground_->model.spell(predicates(), ground_->atomOf(index(id)))
                                 : ground_->spell(ground_->comparisons.at(index(id) - atoms));
    }

    Atom Task::fluent(FluentId id) const
    {
        if (index(id) >= fluentCount())
            throw std::out_of_range("the task has no such fluent");
        return ground_->model.spell(functions(), ground_->fluents[index(id)]);
    }

    Atom Task::action(ActionId id) const
    {
        return ground_->model.spell(schemas(), ground_->instances[ground_->instanceOfAction.at(index(id))]);
    }

    std::optional<FactId> Task::findFact(const Atom &atom) const
    {
        const detail::Index found = lookUpAtom(ground_->model, ground_->model.predicateNames, ground_->atoms, atom);
        const detail::Index fact = found != detail::NONE ? ground_->factOfAtom[found]
                                   : ground_->comparisons.empty()
                                       ? detail::NONE
                                       : ground_->findComparison(detail::lowerCase(atom.toString()));
        return fact != detail::NONE ? std::optional(FactId{fact}) : std::nullopt;
    }

    std::optional<FluentId> Task::findFluent(const Atom &term) const
    {
        const detail::Index found = lookUpAtom(ground_->model, ground_->model.functionNames, ground_->fluents, term);
        return found != detail::NONE ? std::optional(FluentId{found}) : std::nullopt;
    }

    std::optional<ActionId> Task::findAction(const Atom &atom) const
    {
        const detail::Index found = lookUpAtom(ground_->model, ground_->model.schemaNames, ground_->instances, atom);
        if (found == detail::NONE || ground_->actionOfInstance[found] == detail::NONE)
            return std::nullopt;
        return ActionId{ground_->actionOfInstance[found]};
    }

    const FactSet &Task::initialState() const
    {
        return start_ ? *start_ : ground_->initial;
    }

    TaskPtr Task::startingFrom(const FactSet &state) const
    {
        const auto task = std::make_shared<Task>(*this);
        derive(task->start_.emplace(state));
        return task;
    }

    void Task::derive(FactSet &state) const
    {
        ground_->derive(ground_->wordsOf(state));
    }

    bool Task::isGoal(const FactSet &state) const
    {
        return detail::holds(ground_->goal, state.words().data());
    }

    std::vector<std::string> Task::unmetGoals(const FactSet &state) const
    {
        std::vector<std::string> unmet;
        for (std::size_t i = 0; i < ground_->goalParts.size(); ++i)
            if (!detail::holds(ground_->goalParts[i], state.words().data()))
                unmet.push_back(ground_->model.goals[i].text);
        return unmet;
    }

    bool Task::isApplicable(ActionId action, const FactSet &state) const
    {
        return ground_->isApplicable(index(action), state.words().data());
    }

    std::vector<ActionId> Task::applicableActions(const FactSet &state) const
    {
        std::vector<ActionId> result;
        ground_->forEachApplicable(state.words().data(),
                                   [&](detail::Index action) { result.push_back(ActionId{action}); });
        std::sort(result.begin(), result.end());
        return result;
    }

    FactSet Task::apply(ActionId action, const FactSet &state) const
    {
        FactSet next = state;
        ground_->applyTo(index(action), state.words().data(), ground_->wordsOf(next));
        return next;
    }

    double Task::cost(ActionId action) const
    {
        return ground_->costs[index(action)];
    }

    double Task::cost(ActionId action, const FactSet &state) const
    {
        return ground_->costIn(index(action), state.words().data());
    }

    bool Task::isTemporal() const
    {
        return ground_->model.isTemporal;
    }

    double Task::duration(ActionId action, const FactSet &state) const
    {
        return isTemporal() ? ground_->durations[index(action)].evaluate(ground_->valuesOf(state.words().data())) : 0.;
    }

    const std::vector<Signature> &Task::functions() const
    {
        return ground_->model.functions;
    }

    const std::vector<Signature> &Task::schemas() const
    {
        return ground_->model.schemaSignatures;
    }

    const std::vector<Signature> &Task::predicates() const
    {
        return ground_->model.predicates;
    }

    const std::vector<std::string> &Task::objects() const
    {
        return ground_->model.objects.all();
    }

    const std::vector<std::string> &Task::warnings() const
    {
        return ground_->model.warnings;
    }

    Condition Task::parseCondition(const std::string &text) const
    {
        detail::Meter meter({});
        const detail::Document document({"condition " + detail::quote(text), text, false}, meter);
        if (document.root().size() != 1)
            document.fail(document.root(), "expected one formula, such as (not (closed door))");
        detail::FormulaReader reader(ground_->model, document, meter);
        const detail::Formula formula = reader.formula(document.root()[0]);
        Condition condition;
        try
        {
            condition.formula_ =
                std::make_shared<detail::Conjunction>(detail::FormulaGrounder(*ground_, meter).closed(formula));
        }
        catch (const detail::UnknownComparison &error)
        {
            document.fail(document.root(), error.what());
        }
        return condition;
    }
}  // namespace ompl_tamp::symbolic
