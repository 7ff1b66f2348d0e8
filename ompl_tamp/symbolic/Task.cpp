#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/symbolic/Task.h>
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

        Atom spellAtom(const detail::Model &model, const std::vector<Signature> &heads, detail::Span tuple)
        {
            Atom atom{heads[tuple[0]].name, {}};
            for (std::size_t i = 1; i < tuple.size(); ++i)
                atom.args.push_back(model.objects[tuple[i]]);
            return atom;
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

    std::size_t Task::actionCount() const
    {
        return ground_->actionCount();
    }

    Atom Task::fact(FactId id) const
    {
        return spellAtom(ground_->model, predicates(), ground_->atoms[ground_->atomOfFact.at(index(id))]);
    }

    Atom Task::action(ActionId id) const
    {
        return spellAtom(ground_->model, schemas(), ground_->instances[ground_->instanceOfAction.at(index(id))]);
    }

    std::optional<FactId> Task::findFact(const Atom &atom) const
    {
        const detail::Index found = lookUpAtom(ground_->model, ground_->model.predicateNames, ground_->atoms, atom);
        if (found == detail::NONE || ground_->factOfAtom[found] == detail::NONE)
            return std::nullopt;
        return FactId{ground_->factOfAtom[found]};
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
        return ground_->initial;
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
        ground_->forEachEffect(index(action), state.words().data(),
                               [&](detail::Literal effect)
                               { next.set(FactId{detail::factOf(effect)}, !detail::isNegative(effect)); });
        return next;
    }

    double Task::cost(ActionId action) const
    {
        return ground_->costs[index(action)];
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

    Condition Task::parseCondition(const std::string &text) const
    {
        detail::Meter meter({});
        const detail::Document document({"condition " + detail::quote(text), text, false}, meter);
        if (document.root().size() != 1)
            document.fail(document.root(), "expected one formula, such as (not (closed door))");
        detail::FormulaReader reader(ground_->model, document, meter);
        const detail::Formula formula = reader.formula(document.root()[0]);
        Condition condition;
        condition.formula_ = std::make_shared<detail::Conjunction>(detail::groundFormula(*ground_, formula, meter));
        return condition;
    }
}  // namespace ompl_tamp::symbolic
