#include <ompl_tamp/symbolic/detail/Definition.h>
#include <ompl_tamp/symbolic/detail/Dependencies.h>
#include <ompl_tamp/symbolic/detail/DerivationRules.h>
#include <ompl_tamp/symbolic/detail/Durations.h>
#include <ompl_tamp/symbolic/detail/FormulaReader.h>
#include <ompl_tamp/symbolic/detail/ModelReader.h>

#include <set>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        class ModelReader
        {
        public:
            ModelReader(Source domain, Source problem, Model &model, Meter &meter)
              : domain_(std::move(domain), "domain",
                        {":requirements", ":types", ":constants", ":predicates", ":functions", ":action",
                         ":durative-action", ":derived"},
                        meter)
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
                if (model_.functionNames.insert("total-cost") == model_.functions.size())
                    model_.functions.push_back({"total-cost", {}});
                declareCosts(domain_.form());
                const std::vector<Expression> rules = domain_.sections(":derived");
                declareDerived(rules);
                for (const Expression &section : domain_.form().from(2))
                    if (section.head() == ":action" || section.head() == ":durative-action")
                        readAction(section.from(1), section.head() != ":action");
                for (const Expression &rule : rules)
                    readRule(rule);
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
                if (const Indices total{model_.functionNames.find("total-cost")};
                    model_.valued.insert(total) == model_.values.size())
                    model_.values.push_back(0.);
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

            /** Domains for PDDLStream declare the functions for costs and durations in another file, and so here not at
                all or without parameters. A name that looks like a slip stays an error. */
            void declareCosts(const Expression &form)
            {
                meter_.add(5);
                const auto nameOf = [](const Expression &term) { return term.isList() ? term.head() : term.word; };
                const bool prices =
                    form.size() == 3 && ((form.head() == "increase" && nameOf(form[1]) == "total-cost") ||
                                         (form.head() == "=" && form[1].word == "?duration"));
                for (const Expression &item : form)
                    declareCosts(item);
                const std::string_view name = prices ? form[2].head() : "";
                if (name.empty() || name[0] < 'a' || name[0] > 'z' || name == "total-cost")
                    return;
                const Signature used{std::string(name), std::vector<std::string>(form[2].size() - 1, "x")};
                meter_.add(100 * model_.functions.size());
                if (const Index known = model_.functionNames.find(name); known != NONE)
                {
                    if (model_.functions[known].parameters.empty())
                        model_.functions[known] = used;
                }
                else if (!nearMiss(name, model_.functionNames.all()))
                {
                    model_.functionNames.insert(name);
                    model_.functions.push_back(used);
                }
            }

            /** As other planners allow, a derived predicate need not be among the `:predicates`. */
            void declareDerived(const std::vector<Expression> &rules)
            {
                for (const Expression &rule : rules)
                {
                    if (rule.size() != 2)
                        domain_.fail(rule, "expected (:derived (NAME ?x ...) FORMULA)");
                    declare(rule[0], model_.predicateNames, model_.predicates);
                }
                model_.predicateTraits.resize(model_.predicates.size());
                for (const Expression &rule : rules)
                    model_.predicateTraits[model_.predicateNames.find(rule[0].head())].derived = true;
            }

            void readRule(const Expression &form)
            {
                FormulaReader reader(model_, domain_, meter_);
                Schema rule;
                rule.line = form.line;
                rule.parameters = reader.declare(form[0].from(1));
                Pattern &head = rule.effects.emplace_back().adds.emplace_back();
                head.head = model_.predicateNames.find(form[0].head());
                for (const Variable &parameter : rule.parameters)
                    head.terms.push_back({parameter.slot, true});
                addDerivationRules(std::move(rule), reader.formula(form[1]), model_.schemas, meter_);
            }

            /** The values of an action's `keys`; an empty list for one that it leaves out. */
            std::vector<Expression> partsOf(const Expression &form, const std::vector<std::string> &keys) const
            {
                std::vector<Expression> parts(keys.size());
                for (std::size_t i = 1; i < form.size(); i += 2)
                {
                    const std::string_view key = domain_.word(form[i], "a key such as :parameters or :effect");
                    const std::size_t part = std::find(keys.begin(), keys.end(), key) - keys.begin();
                    if (key == ":observe" || key == ":uncontrollable")
                        domain_.fail(form[i], std::string(key == ":observe" ? "sensing" : "uncontrollable") +
                                                  " actions (" + std::string(key) + ") are not supported");
                    if (part == keys.size())
                        domain_.fail(form[i], "unknown part of an action " + quote(key) + suggest(key, keys));
                    if (i + 1 == form.size() || parts[part].line != 0)
                        domain_.fail(form[i], quote(key) + " must appear once, with a value");
                    parts[part] = form[i + 1];
                }
                return parts;
            }

            void readAction(const Expression &form, bool durative)
            {
                const std::string_view name = domain_.head(form, "the action's name");
                if (model_.schemaNames.insert(name) != model_.schemas.size())
                    domain_.fail(form, "action " + quote(name) + " is defined twice");
                const std::vector<Expression> parts =
                    durative ? partsOf(form, {":parameters", ":condition", ":effect", ":duration"})
                             : partsOf(form, {":parameters", ":precondition", ":effect"});
                FormulaReader reader(model_, domain_, meter_);
                Schema &schema = model_.schemas.emplace_back();
                schema.line = form.line;
                schema.parameters = reader.declare(parts[0]);
                if (durative)
                {
                    if (parts[3].line == 0)
                        domain_.fail(form, "the durative action " + quote(name) + " needs a :duration");
                    schema.durationBounds = reader.duration(parts[3]);
                    model_.isTemporal = true;
                }
                schema.precondition.parts.push_back(reader.formula(parts[1]));
                schema.effects.emplace_back();
                reader.effect(parts[2], schema);
                if (durative)
                    chooseDuration(model_, schema);
                model_.schemaSignatures.push_back(signature(name, parts[0]));
            }

            /** Tools write one `:init` for several domains, with values that this one has no use for. A name that
                looks like a slip stays an error. */
            bool skipsUndeclared(const Expression &term)
            {
                const std::string_view name = term.isList() ? term.head() : term.word;
                if (name.empty() || model_.functionNames.find(name) != NONE)
                    return false;
                if (undeclared_.count(name) != 0)
                    return true;
                meter_.add(100 * model_.functions.size());
                if (parseNumber(name) || nearMiss(name, model_.functionNames.all()))
                    return false;
                undeclared_.insert(name);
                const std::string cause = "the domain has no function " + quote(name) + ", so its value is not used";
                if (model_.warnings.size() <= MAX_WARNINGS)
                    model_.warnings.emplace_back(
                        FileError(model_.problemFile, term.line,
                                  model_.warnings.size() < MAX_WARNINGS ? cause : "there are more warnings")
                            .what());
                return true;
            }

            void readInitial(const Expression &entry)
            {
                const FormulaReader reader(model_, problem_, meter_);
                if (entry.head() == "=")
                {
                    problem_.expectArguments(entry, 2);
                    if (skipsUndeclared(entry[1]))
                        return;
                    const Index term = model_.valued.insert(reader.functionTerm(entry[1]).bind(unbound_, tuple_));
                    if (term == model_.values.size())
                        model_.values.push_back(reader.number(entry[2]));
                    else if (model_.values[term] != reader.number(entry[2]))
                        problem_.fail(entry, quote(entry[1].toString()) + " is given two values");
                }
                else if (entry.head() == "not" && entry.size() == 2)
                    reader.atom(entry[1]);  // says nothing new, as what is not listed is false
                else if (entry.head() == "and")
                    for (const Expression &part : entry.from(1))
                        readInitial(part);
                else if (entry.head() == "at" && entry.size() == 3 && entry[2].isList())
                    problem_.fail(entry, "timed initial literals are not supported");
                else if (const Pattern atom = reader.atom(entry); !model_.predicateTraits[atom.head].derived)
                    model_.initial.insert(atom.bind(unbound_, tuple_));
                else
                    problem_.fail(entry, quote(entry.head()) + " is a derived predicate, so :init may not state it");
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
                if (metric.size() != 2 || (metric.head() != "minimize" && metric.head() != "maximize"))
                    problem_.fail(metric, "expected (:metric minimize QUANTITY), or maximize");
                model_.metric = {0., {}, {}, metric.line};
                addToMetric(metric[1], metric.head() == "minimize" ? 1. : -1.);
                if (model_.metric.timeWeight < 0.)
                    problem_.fail(metric, "a metric that rewards a longer plan is not supported");
            }

            void addToMetric(const Expression &term, double weight)
            {
                Metric &metric = model_.metric;
                const std::string_view head = term.isList() ? term.head() : term.word;
                const auto numberAt = [&](std::size_t i)
                { return term.size() == 3 ? parseNumber(term[i].word) : std::nullopt; };
                if (head == "total-time")
                    metric.timeWeight += weight;
                else if (term.isList() && (head == "+" || head == "-"))
                    for (std::size_t i = 1; i < term.size(); ++i)
                        addToMetric(term[i], head == "-" && (i > 1 || term.size() == 2) ? -weight : weight);
                else if (const auto factor = numberAt(1); head == "*" && factor)
                    addToMetric(term[2], weight * *factor);
                else if (const auto last = numberAt(2); (head == "*" || head == "/") && last.value_or(0.) != 0.)
                    addToMetric(term[1], head == "*" ? weight * last.value_or(1.) : weight / last.value_or(1.));
                else if (head == "*" || head == "/")
                    problem_.fail(term, "non-linear metrics are not supported: " + quote(term.toString()));
                else if (!parseNumber(term.word))
                {
                    const Pattern function = FormulaReader(model_, problem_, meter_).functionTerm(term);
                    const Index found = metric.terms.insert(function.bind(unbound_, tuple_));
                    metric.weights.resize(metric.terms.size());
                    metric.weights[found] += weight;
                }
            }

            Definition domain_, problem_;
            Model &model_;
            Meter &meter_;
            std::vector<Indices> parents_;
            std::set<std::string_view> undeclared_;  ///< the functions in `:init` that have been warned of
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
        analyseDependencies(model, meter);
        return model;
    }
}  // namespace ompl_tamp::symbolic::detail
