#include <ompl_tamp/symbolic/detail/FormulaReader.h>

#include <map>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        const std::map<std::string_view, Relation> RELATIONS{{"<", Relation::Less},
                                                             {"<=", Relation::AtMost},
                                                             {"=", Relation::Equal},
                                                             {">=", Relation::AtLeast},
                                                             {">", Relation::Greater}};
        const std::map<std::string_view, Operation> OPERATIONS{
            {"+", Operation::Add}, {"-", Operation::Subtract}, {"*", Operation::Multiply}, {"/", Operation::Divide}};
        const std::map<std::string_view, std::optional<Operation>> ASSIGNMENTS{{"assign", std::nullopt},
                                                                               {"increase", Operation::Add},
                                                                               {"decrease", Operation::Subtract},
                                                                               {"scale-up", Operation::Multiply},
                                                                               {"scale-down", Operation::Divide}};

        /** The feature that a keyword belongs to, if it is one that we do not support. */
        const char *unsupportedFeature(std::string_view keyword)
        {
            if (keyword == "preference" || keyword == "is-violated")
                return "preferences";
            if (keyword == "probabilistic" || keyword == "oneof" || keyword == "unknown")
                return "probabilistic and non-deterministic tasks";
            return keyword == "#t" ? "continuous effects" : nullptr;
        }

        std::vector<Expression> readType(const Document &document, const Expression &type)
        {
            if (!type.isList())
                return {type};
            if (type.head() != "either" || type.size() < 2 || type.size() > MAX_VARIABLES)
                document.fail(type, "expected a type or (either type ...), not " + quote(type.toString()));
            for (const Expression &choice : type.from(1))
                document.word(choice, "a type");
            return {type.begin() + 1, type.end()};
        }
    }  // namespace

    std::vector<TypedName> readTypedList(const Document &document, const Expression &list, Meter &meter)
    {
        if (!list.isList())
            document.fail(list, "expected a list in parentheses, not " + quote(list.word));
        std::vector<TypedName> entries;
        std::size_t typed = 0;
        for (std::size_t i = 0; i < list.size(); ++i)
        {
            meter.add(20);
            if (document.word(list[i], "a name")[0] != '-')
            {
                entries.push_back({list[i], {}});
                continue;
            }
            Expression type = list[i];
            if (type.word.size() > 1)  // written without a space, as in `?b -block`
                type.word.remove_prefix(1);
            else if (++i < list.size())
                type = list[i];
            else
                document.fail(type, "a type must follow '-'");
            for (const std::vector<Expression> types = readType(document, type); typed < entries.size(); ++typed)
                entries[typed].types = types;
        }
        return entries;
    }

    ObjectSet FormulaReader::objectsOf(const std::vector<Expression> &types) const
    {
        if (types.size() < 2)
            return model_.objectsOfType[types.empty() ? 0 : document_.lookUp(types[0], model_.types, "type")];
        Indices all;
        for (const Expression &type : types)
        {
            const Indices &some = *model_.objectsOfType[document_.lookUp(type, model_.types, "type")];
            Indices both;
            std::set_union(all.begin(), all.end(), some.begin(), some.end(), std::back_inserter(both));
            all.swap(both);
            meter_.add(all.size());
        }
        return std::make_shared<Indices>(std::move(all));
    }

    std::vector<Variable> FormulaReader::declare(const Expression &list)
    {
        std::vector<Variable> variables;
        for (const auto &[name, types] : readTypedList(document_, list, meter_))
        {
            if (name.word[0] != '?')
                document_.fail(name, "a variable starts with '?', unlike " + quote(name.word));
            if (std::find(scope_.end() - variables.size(), scope_.end(), name.word) != scope_.end())
                document_.fail(name, "variable " + quote(name.word) + " is declared twice");
            if (scope_.size() == MAX_VARIABLES)
                document_.fail(name, "more variables than the limit of " + std::to_string(MAX_VARIABLES));
            variables.push_back({static_cast<Index>(scope_.size()), objectsOf(types)});
            scope_.emplace_back(name.word);
        }
        return variables;
    }

    Term FormulaReader::term(const Expression &expression) const
    {
        if (document_.word(expression, "an object or a variable")[0] != '?')
            return {document_.lookUp(expression, model_.objects, "object"), false};
        for (Index slot = scope_.size(); slot-- > 0;)
            if (scope_[slot] == expression.word)
                return {slot, true};
        document_.fail(expression, "unknown variable " + quote(expression.word) + suggest(expression.word, scope_));
    }

    Pattern FormulaReader::pattern(const Expression &expression, Index head, std::size_t arity) const
    {
        meter_.add(20 + 10 * arity);
        document_.expectArguments(expression, arity);
        Pattern result{head, {}};
        result.terms.reserve(arity);
        for (const Expression &argument : expression.from(1))
            result.terms.push_back(term(argument));
        return result;
    }

    void FormulaReader::refuseUnsupported(const Expression &expression) const
    {
        if (const char *feature = unsupportedFeature(expression.isList() ? expression.head() : expression.word))
            document_.fail(expression, std::string(feature) + " are not supported: " + quote(expression.toString()));
    }

    Pattern FormulaReader::atom(const Expression &expression) const
    {
        const std::string_view name = document_.head(expression, "an atom such as (on a b)");
        if (model_.predicateNames.find(name) == NONE)
            refuseUnsupported(expression);
        const Index head = document_.lookUp(expression[0], model_.predicateNames, "predicate");
        return pattern(expression, head, model_.predicates[head].parameters.size());
    }

    Pattern FormulaReader::functionTerm(const Expression &expression) const
    {
        // One without arguments may be written bare.
        const Expression list = expression.isList() ? expression : Expression{{}, &expression, 1, expression.line};
        if (model_.functionNames.find(document_.head(list, "a function such as (battery ?r)")) == NONE)
            refuseUnsupported(expression);
        const Index head = document_.lookUp(list[0], model_.functionNames, "function");
        return pattern(list, head, model_.functions[head].parameters.size());
    }

    double FormulaReader::number(const Expression &expression) const
    {
        const std::optional<double> value = parseNumber(expression.word);
        if (!value || std::abs(*value) > MAX_COST)
            document_.fail(expression, "expected a number up to 1e15 in size, with a decimal point if any, not " +
                                           quote(expression.toString()));
        return *value;
    }

    Quantity FormulaReader::quantity(const Expression &expression) const
    {
        meter_.add(20);
        if (expression.word == "?duration" && durative_)
            return {Operation::Duration};
        if (!expression.isList() && model_.functionNames.find(expression.word) == NONE &&
            std::string_view("0123456789+-.?").find(expression.word[0]) != std::string_view::npos)
            return {Operation::Number, number(expression)};
        const auto operation = OPERATIONS.find(expression.head());
        if (operation == OPERATIONS.end())
            return {Operation::Fluent, 0., functionTerm(expression)};
        Quantity result{operation->second};
        if (result.operation == Operation::Subtract && expression.size() == 2)
            result.parts.emplace_back();
        else if (expression.size() < 3 || result.operation == Operation::Subtract ||
                 result.operation == Operation::Divide)
            document_.expectArguments(expression, 2);
        for (const Expression &part : expression.from(1))
            result.parts.push_back(quantity(part));
        return result;
    }

    bool FormulaReader::isNumeric(const Expression &expression) const
    {
        const std::string_view word = expression.word;
        return expression.isList() || (durative_ && word == "?duration") ||
               (model_.objects.find(word) == NONE && (model_.functionNames.find(word) != NONE || parseNumber(word)));
    }

    std::optional<Time> FormulaReader::timeOf(const Expression &expression) const
    {
        if (expression.size() != 3 || !expression[2].isList())
            return std::nullopt;
        const std::string when = std::string(expression.head()).append(" ").append(expression[1].word);
        if (when != "at start" && when != "over all" && when != "at end")
            return std::nullopt;
        if (!durative_ || time_)
            document_.fail(expression,
                           quote(when) + (durative_ ? " is inside another time" : " needs a :durative-action"));
        if (when == "over all")
            return Time::OverAll;
        return when == "at start" ? Time::Start : Time::End;
    }

    void FormulaReader::requireTime(const Expression &expression) const
    {
        if (durative_ && !time_)
            document_.fail(expression, "in a durative action, " + quote(expression.toString()) +
                                           " needs 'at start', 'at end' or, as a condition, 'over all'");
    }

    void FormulaReader::addDurationBounds(const Expression &expression, Time time,
                                          std::vector<DurationBound> &bounds) const
    {
        const auto relation = RELATIONS.find(expression.head());
        const std::string_view second = expression.size() == 3 ? expression[1].word : "";
        if (expression.head() == "and")
            for (const Expression &part : expression.from(1))
                addDurationBounds(part, time, bounds);
        else if (expression.head() == "at" && (second == "start" || second == "end"))
            addDurationBounds(expression[2], second == "start" ? Time::Start : Time::End, bounds);
        else if (relation != RELATIONS.end() && relation->second != Relation::Less &&
                 relation->second != Relation::Greater && second == "?duration")
            bounds.push_back({relation->second, quantity(expression[2]), time});
        else
            document_.fail(expression, "a duration is written (= ?duration VALUE), or with <= and >=, not " +
                                           quote(expression.toString()));
    }

    std::vector<DurationBound> FormulaReader::duration(const Expression &expression)
    {
        std::vector<DurationBound> bounds;
        addDurationBounds(expression, Time::Start, bounds);
        if (bounds.empty())
            document_.fail(expression, "a durative action needs a duration, such as (= ?duration 5)");
        if (bounds.size() > MAX_DURATION_BOUNDS)
            document_.fail(expression,
                           "a duration has more bounds than the limit of " + std::to_string(MAX_DURATION_BOUNDS));
        durative_ = true;
        return bounds;
    }

    Formula FormulaReader::leaf(const Expression &expression, bool negated) const
    {
        const auto relation = RELATIONS.find(expression.head());
        Formula result;
        if (relation == RELATIONS.end() ||
            (relation->second != Relation::Equal && model_.predicateNames.find(expression.head()) != NONE))
            result = {Formula::Kind::Atom, negated, atom(expression)};
        else
        {
            document_.expectArguments(expression, 2);
            if (relation->second == Relation::Equal && !isNumeric(expression[1]) && !isNumeric(expression[2]))
                return {Formula::Kind::Equal, negated, pattern(expression, NONE, 2)};
            result = Formula::comparison(negated ? oppositeOf(relation->second) : relation->second,
                                         quantity(expression[1]), quantity(expression[2]));
        }
        requireTime(expression);
        result.time = time_.value_or(Time::Start);
        result.late = result.time != Time::Start;
        return result;
    }

    Formula FormulaReader::formula(const Expression &expression, bool negated)
    {
        using Kind = Formula::Kind;
        const auto junction = [&](bool all) { return all != negated ? Kind::All : Kind::Any; };
        const bool isEmpty = expression.isList() && expression.size() == 0;
        const std::string_view keyword = isEmpty ? "and" : document_.head(expression, "a formula in parentheses");
        Formula result;
        if (keyword == "not")
        {
            document_.expectArguments(expression, 1);
            return formula(expression[1], !negated);
        }
        if (const std::optional<Time> time = timeOf(expression))
        {
            time_ = *time;
            result = formula(expression[2], negated);
            time_.reset();
        }
        else if (keyword == "and" || keyword == "or")
        {
            result.kind = junction(keyword == "and");
            for (const Expression &part : expression.from(1))
                result.parts.push_back(formula(part, negated));
        }
        else if (keyword == "imply")
        {
            document_.expectArguments(expression, 2);
            result.kind = junction(false);
            result.parts.push_back(formula(expression[1], !negated));
            result.parts.push_back(formula(expression[2], negated));
        }
        else if (keyword == "forall" || keyword == "exists")
        {
            document_.expectArguments(expression, 2);
            result.kind = junction(keyword == "forall");
            result.variables = declare(expression[1]);
            result.parts.push_back(formula(expression[2], negated));
            scope_.resize(scope_.size() - result.variables.size());
        }
        else
            result = leaf(expression, negated);
        return result;
    }

    Assignment FormulaReader::assignment(const Expression &expression, std::optional<Operation> operation) const
    {
        document_.expectArguments(expression, 2);
        Assignment result{functionTerm(expression[1]), operation, quantity(expression[2]), expression.line};
        if (model_.functionNames[result.target.head] == "total-cost" && operation == Operation::Add &&
            result.value.operation == Operation::Number && result.value.number < 0.)
            document_.fail(expression, "a cost is a number from 0 to 1e15, not " + quote(expression[2].word));
        return result;
    }

    void FormulaReader::timedEffect(const Expression &expression, Time time, Schema &schema, std::size_t target)
    {
        if (expression.head() == "over")
            document_.fail(expression, "an effect happens 'at start' or 'at end', not 'over all'");
        const Effect outer{schema.effects[target].variables, schema.effects[target].condition};
        if (time == Time::End)
        {
            target = schema.effects.size();
            schema.effects.emplace_back(outer).atEnd = true;
        }
        else
            outer.condition.forEach(
                [&](const Formula &part)
                {
                    if (part.late)
                        document_.fail(expression, "an effect at the start cannot depend on a later condition");
                });
        time_ = time;
        effect(expression[2], schema, target);
        time_.reset();
    }

    void FormulaReader::effect(const Expression &expression, Schema &schema, std::size_t target)
    {
        const bool isEmpty = expression.isList() && expression.size() == 0;
        const std::string_view keyword = isEmpty ? "and" : document_.head(expression, "an effect in parentheses");
        if (keyword == "and")
        {
            for (const Expression &part : expression.from(1))
                effect(part, schema, target);
        }
        else if (keyword == "forall" || keyword == "when")
        {
            document_.expectArguments(expression, 2);
            const std::size_t outerScope = scope_.size();
            Effect nested{schema.effects[target].variables, schema.effects[target].condition};
            nested.atEnd = schema.effects[target].atEnd;
            if (keyword == "when")
                nested.condition.parts.push_back(formula(expression[1]));
            else
            {
                const std::vector<Variable> added = declare(expression[1]);
                nested.variables.insert(nested.variables.end(), added.begin(), added.end());
            }
            schema.effects.push_back(std::move(nested));
            effect(expression[2], schema, schema.effects.size() - 1);
            scope_.resize(outerScope);
        }
        else if (const std::optional<Time> time = timeOf(expression))
            timedEffect(expression, *time, schema, target);
        else if (const auto kind = ASSIGNMENTS.find(keyword);
                 kind != ASSIGNMENTS.end() && model_.predicateNames.find(keyword) == NONE)
        {
            schema.effects[target].assignments.push_back(assignment(expression, kind->second));
            requireTime(expression);
        }
        else
        {
            const bool deletes = keyword == "not";
            if (deletes)
                document_.expectArguments(expression, 1);
            Pattern changed = atom(deletes ? expression[1] : expression);
            requireTime(expression);
            if (model_.predicateTraits[changed.head].derived)
                document_.fail(expression, quote(model_.predicateNames[changed.head]) +
                                               " is a derived predicate, so no effect may change it");
            (deletes ? schema.effects[target].deletes : schema.effects[target].adds).push_back(std::move(changed));
        }
    }
}  // namespace ompl_tamp::symbolic::detail
