#include <ompl_tamp/symbolic/detail/FormulaReader.h>
#include <ompl_tamp/symbolic/detail/ModelReader.h>

#include <map>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** The `(define ...)` form of one file. */
        class Definition : public Document
        {
        public:
            Definition(Source source, const std::string &kind, const std::vector<std::string> &keywords, Meter &meter)
              : Document(std::move(source), meter)
            {
                for (const Expression &form : root())
                    if (form.head() == "define" && form_ == nullptr)
                        form_ = &form;
                    else if (form.head() != "in-package")  // a Lisp preamble in the oldest files
                        fail(form, form_ != nullptr ? "text after the end of the " + kind + "; is there a ')' too many?"
                                                    : "expected (define (" + kind + " NAME) ...)");
                if (form_ == nullptr || form_->size() < 2 || (*form_)[1].size() != 2)
                    fail(form_ != nullptr ? *form_ : root(), "expected (define (" + kind + " NAME) ...)");
                if ((*form_)[1].head() != kind)
                    fail(*form_, "expected a " + kind + ", but this defines a " + quote((*form_)[1].head()) +
                                     "; the domain file comes first, then the problem");
                for (const Expression &section : form_->from(2))
                    checkSection(section, keywords);
            }

            const Expression &form() const
            {
                return *form_;
            }

            /** The sections with this keyword, without it. */
            std::vector<Expression> sections(std::string_view keyword) const
            {
                std::vector<Expression> found;
                for (const Expression &section : form_->from(2))
                    if (section.head() == keyword)
                        found.push_back(section.from(1));
                return found;
            }

        private:
            void checkSection(const Expression &section, const std::vector<std::string> &keywords) const
            {
                static const std::map<std::string_view, std::string> unsupported{
                    {":durative-action", "durative actions"},
                    {":derived", "derived predicates"},
                    {":axiom", "derived predicates"},
                    {":constraints", "trajectory constraints"},
                    {":process", "processes"},
                    {":event", "events"},
                    {":task", "hierarchical tasks"},
                    {":method", "hierarchical tasks"},
                    {":htn", "hierarchical tasks"}};
                const std::string_view keyword = head(section, "a section such as (:action ...) or (:init ...)");
                if (const auto found = unsupported.find(keyword); found != unsupported.end())
                    fail(section, found->second + " (" + std::string(keyword) + ") are not supported");
                if (std::find(keywords.begin(), keywords.end(), keyword) == keywords.end())
                    fail(section, "unknown section " + quote(keyword) + suggest(keyword, keywords));
            }

            const Expression *form_{nullptr};
        };

        class ModelReader
        {
        public:
            ModelReader(Source domain, Source problem, Model &model, Meter &meter)
              : domain_(std::move(domain), "domain",
                        {":requirements", ":types", ":constants", ":predicates", ":functions", ":action"}, meter)
              , problem_(std::move(problem), "problem",
                         {":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"}, meter)
              , model_(model)
              , meter_(meter)
            {
            }

            void read()
            {
                readTypes();
                readObjects();
                for (const Expression &section : domain_.sections(":predicates"))
                    for (const Expression &predicate : section)
                        declare(predicate, model_.predicateNames, model_.predicates);
                for (const Expression &section : domain_.sections(":functions"))
                    readFunctions(section);
                for (const Expression &action : domain_.sections(":action"))
                    readAction(action);
                for (const Expression &section : problem_.sections(":init"))
                    for (const Expression &entry : section)
                        readInitial(entry);
                const std::vector<Expression> goals = problem_.sections(":goal");
                if (goals.size() != 1 || goals[0].size() != 1)
                    problem_.fail(goals.empty() ? problem_.form() : goals.back(),
                                  "a problem needs one :goal with one formula; join several with (and ...)");
                readGoal(goals[0][0]);
                for (const Expression &metric : problem_.sections(":metric"))
                    readMetric(metric);
            }

        private:
            Index addType(const Expression &name)
            {
                const Index type = model_.types.insert(name.word);
                if (type >= MAX_TYPES)
                    domain_.fail(name, "more types than the limit of " + std::to_string(MAX_TYPES));
                parents_.resize(model_.types.size());
                return type;
            }

            void readTypes()
            {
                addType({"object"});
                for (const Expression &section : domain_.sections(":types"))
                    for (const auto &[name, types] : readTypedList(domain_, section, meter_))
                    {
                        const Index child = addType(name);
                        for (const Expression &type : types)
                        {
                            const Index parent = addType(type);
                            parents_[child].push_back(parent);
                        }
                    }
            }

            /** Files repeat constants among the objects, and give an object several types. */
            void readObjects()
            {
                std::vector<Indices> typesOfObject;
                for (const auto &[file, keyword] : {std::pair{&domain_, ":constants"}, {&problem_, ":objects"}})
                    for (const Expression &section : file->sections(keyword))
                        for (const auto &[name, types] : readTypedList(*file, section, meter_))
                        {
                            meter_.add(40);
                            if (name.word[0] == '?' || name.word[0] == ':')
                                file->fail(name, quote(name.word) + " cannot name an object");
                            const Index object = model_.objects.insert(name.word);
                            typesOfObject.resize(model_.objects.size(), {0});
                            for (const Expression &type : types)
                                typesOfObject[object].push_back(file->lookUp(type, model_.types, "type"));
                        }
                std::vector<Indices> members(model_.types.size());
                for (Index object = 0; object < typesOfObject.size(); ++object)
                    for (Indices &open = typesOfObject[object]; !open.empty();)
                    {
                        meter_.add(4);
                        const Index type = open.back();
                        open.pop_back();
                        if (!members[type].empty() && members[type].back() == object)
                            continue;
                        members[type].push_back(object);
                        open.insert(open.end(), parents_[type].begin(), parents_[type].end());
                    }
                for (Indices &objects : members)
                    model_.objectsOfType.push_back(std::make_shared<Indices>(std::move(objects)));
            }

            Signature signature(std::string_view name, const Expression &parameters)
            {
                Signature result{std::string(name), {}};
                for (const auto &[parameter, types] : readTypedList(domain_, parameters, meter_))
                {
                    if (parameter.word[0] != '?')
                        domain_.fail(parameter, "a variable starts with '?', unlike " + quote(parameter.word));
                    for (const Expression &type : types)
                        domain_.lookUp(type, model_.types, "type");
                    result.parameters.emplace_back(parameter.word.substr(1));
                }
                return result;
            }

            void declare(const Expression &form, Names &names, std::vector<Signature> &signatures)
            {
                Signature added = signature(domain_.head(form, "a declaration such as (on ?x ?y)"), form.from(1));
                const Index number = names.insert(added.name);
                if (number == signatures.size())
                    signatures.push_back(std::move(added));
                else if (signatures[number].parameters.size() != added.parameters.size())
                    domain_.fail(form, quote(added.name) + " is declared twice, with different parameters");
            }

            void readFunctions(const Expression &section)
            {
                for (const Expression &item : section)
                    if (item.isList())
                        declare(item, model_.functionNames, model_.functions);
                    else if (item.word != "-" && item.word != "number" && item.word != "-number")
                        domain_.fail(item, "object fluents are not supported: a function's type must be 'number'");
            }

            void readAction(const Expression &form)
            {
                const std::string_view name = domain_.head(form, "the action's name");
                if (model_.schemaNames.insert(name) != model_.schemas.size())
                    domain_.fail(form, "action " + quote(name) + " is defined twice");
                const std::vector<std::string> keys{":parameters", ":precondition", ":effect"};
                std::array<Expression, 3> parts;
                for (std::size_t i = 1; i < form.size(); i += 2)
                {
                    const std::string_view key = domain_.word(form[i], ":parameters, :precondition or :effect");
                    const std::size_t part = std::find(keys.begin(), keys.end(), key) - keys.begin();
                    if (part == keys.size())
                        domain_.fail(form[i], "unknown part of an action " + quote(key) + suggest(key, keys));
                    if (i + 1 == form.size() || parts[part].line != 0)
                        domain_.fail(form[i], quote(key) + " must appear once, with a value");
                    parts[part] = form[i + 1];
                }
                FormulaReader reader(model_, domain_, meter_);
                Schema &schema = model_.schemas.emplace_back();
                schema.line = form.line;
                schema.parameters = reader.declare(parts[0]);
                schema.precondition = reader.formula(parts[1]);
                schema.effects.emplace_back();
                reader.effect(parts[2], schema);
                model_.schemaSignatures.push_back(signature(name, parts[0]));
            }

            void readInitial(const Expression &entry)
            {
                const FormulaReader reader(model_, problem_, meter_);
                if (entry.head() == "=")
                {
                    problem_.expectArguments(entry, 2);
                    if (entry[1].head() == "total-cost" || entry[1].word == "total-cost")
                        return;
                    const Index term = model_.valued.insert(reader.functionTerm(entry[1]).bind(unbound_, tuple_));
                    if (term == model_.values.size())
                        model_.values.push_back(reader.cost(entry[2]));
                    else if (model_.values[term] != reader.cost(entry[2]))
                        problem_.fail(entry, quote(entry[1].toString()) + " is given two values");
                }
                else if (entry.head() == "not" && entry.size() == 2)
                    reader.atom(entry[1]);  // says nothing new, as what is not listed is false
                else if (entry.head() == "and")
                    for (const Expression &part : entry.from(1))
                        readInitial(part);
                else if (entry.head() == "at" && entry.size() == 3 && entry[2].isList())
                    problem_.fail(entry, "timed initial literals are not supported");
                else
                    model_.initial.insert(reader.atom(entry).bind(unbound_, tuple_));
            }

            void readGoal(const Expression &goal)
            {
                if (goal.head() == "and")
                    for (const Expression &part : goal.from(1))
                        readGoal(part);
                else
                    model_.goals.push_back({FormulaReader(model_, problem_, meter_).formula(goal), goal.toString()});
            }

            void readMetric(const Expression &metric)
            {
                const bool minimizes = metric.size() == 2 && metric.head() == "minimize";
                const std::string_view quantity = !minimizes           ? ""
                                                  : metric[1].isList() ? metric[1].head()
                                                                       : metric[1].word;
                if (quantity != "total-cost" && quantity != "total-time")
                    problem_.fail(metric,
                                  "numeric fluents are not supported: the metric must be 'minimize (total-cost)'");
                model_.hasMetric = quantity == "total-cost";
            }

            Definition domain_, problem_;
            Model &model_;
            Meter &meter_;
            std::vector<Indices> parents_;
            const Binding unbound_{};
            Indices tuple_;
        };
    }  // namespace

    Model readModel(Source domain, Source problem, Meter &meter)
    {
        Model model;
        model.domainFile = domain.name;
        model.problemFile = problem.name;
        ModelReader(std::move(domain), std::move(problem), model, meter).read();
        return model;
    }
}  // namespace ompl_tamp::symbolic::detail
