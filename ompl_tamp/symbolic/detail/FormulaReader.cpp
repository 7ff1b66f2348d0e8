#include <ompl_tamp/symbolic/detail/FormulaReader.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        constexpr double MAX_COST = 1e15;

        /** The feature that a keyword belongs to, if it is one that we do not support. */
        const char *unsupportedFeature(std::string_view keyword)
        {
            for (const char *numeric :
                 {"<", ">", "<=", ">=", "+", "-", "*", "/", "increase", "decrease", "assign", "scale-up", "scale-down"})
                if (keyword == numeric)
                    return "numeric fluents";
            if (keyword == "preference")
                return "preferences";
            if (keyword == "probabilistic" || keyword == "oneof" || keyword == "unknown")
                return "probabilistic and non-deterministic tasks";
            return nullptr;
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

    Pattern FormulaReader::atom(const Expression &expression) const
    {
        const std::string_view name = document_.head(expression, "an atom such as (on a b)");
        if (model_.predicateNames.find(name) == NONE)
            if (const char *feature = unsupportedFeature(name))
                document_.fail(expression,
                               std::string(feature) + " are not supported: " + quote(expression.toString()));
        const Index head = document_.lookUp(expression[0], model_.predicateNames, "predicate");
        return pattern(expression, head, model_.predicates[head].parameters.size());
    }

    Pattern FormulaReader::functionTerm(const Expression &expression) const
    {
        if (unsupportedFeature(document_.head(expression, "a function such as (total-cost)")) != nullptr)
            document_.fail(expression, "numeric fluents are not supported: " + quote(expression.toString()));
        const Index head = document_.lookUp(expression[0], model_.functionNames, "function");
        return pattern(expression, head, model_.functions[head].parameters.size());
    }

    double FormulaReader::cost(const Expression &expression) const
    {
        const std::optional<double> value = parseNumber(expression.word);
        if (!value || *value < 0. || *value > MAX_COST)
            document_.fail(expression, "a cost is a number from 0 to 1e15 with a decimal point if any, not " +
                                           quote(expression.toString()));
        return *value;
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
        if (keyword == "and" || keyword == "or")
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
        else if (keyword == "=")
        {
            if (std::any_of(expression.begin(), expression.end(), [](const Expression &e) { return e.isList(); }))
                document_.fail(expression, "numeric fluents are not supported: " + quote(expression.toString()));
            result = {Kind::Equal, negated, pattern(expression, NONE, 2), {}, {}};
        }
        else
            result = {Kind::Atom, negated, atom(expression), {}, {}};
        return result;
    }

    void FormulaReader::increase(const Expression &expression, Schema &schema, std::size_t target) const
    {
        document_.expectArguments(expression, 2);
        const auto isTotal = [](const Expression &e) { return e.head() == "total-cost" || e.word == "total-cost"; };
        if (!isTotal(expression[1]) || isTotal(expression[2]))
            document_.fail(expression, "numeric fluents are not supported: " + quote(expression.toString()));
        if (target != 0)
            document_.fail(expression, "action costs inside 'when' or 'forall' are not supported");
        if (expression[2].isList())
            schema.costTerms.push_back(functionTerm(expression[2]));
        else
            schema.fixedCost += cost(expression[2]);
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
            Effect nested{schema.effects[target].variables, schema.effects[target].condition, {}, {}};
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
        else if (keyword == "not")
        {
            document_.expectArguments(expression, 1);
            schema.effects[target].deletes.push_back(atom(expression[1]));
        }
        else if (keyword == "increase" && model_.predicateNames.find(keyword) == NONE)
            increase(expression, schema, target);
        else
            schema.effects[target].adds.push_back(atom(expression));
    }
}  // namespace ompl_tamp::symbolic::detail
