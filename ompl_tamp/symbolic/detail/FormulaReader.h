#pragma once

#include <ompl_tamp/symbolic/detail/Document.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** An entry of a list such as `a b - block c - (either x y)`. */
    struct TypedName
    {
        Expression name;
        std::vector<Expression> types;  ///< none if it is untyped
    };

    std::vector<TypedName> readTypedList(const Document &document, const Expression &list, Meter &meter);

    /** Reads formulas and effects against a model's declarations, keeping track of the variables in scope. */
    class FormulaReader
    {
    public:
        FormulaReader(const Model &model, const Document &document, Meter &meter)
          : model_(model), document_(document), meter_(meter)
        {
        }

        /** Brings a typed list of variables into scope. */
        std::vector<Variable> declare(const Expression &list);

        Formula formula(const Expression &expression, bool negated = false);

        /** Reads a durative action's `:duration`. From then on, conditions and effects must say when they apply, and
            may use `?duration`. */
        std::vector<DurationBound> duration(const Expression &expression);

        /** Adds to the schema's effect with number `target`, and appends those that are nested in it. */
        void effect(const Expression &expression, Schema &schema, std::size_t target = 0);

        Pattern atom(const Expression &expression) const;
        Pattern functionTerm(const Expression &expression) const;
        Quantity quantity(const Expression &expression) const;
        double number(const Expression &expression) const;

    private:
        /** The time that `expression` gives to its last item, if it is `at start`, `over all` or `at end`. */
        std::optional<Time> timeOf(const Expression &expression) const;
        void addDurationBounds(const Expression &expression, Time time, std::vector<DurationBound> &bounds) const;
        void requireTime(const Expression &expression) const;
        void refuseUnsupported(const Expression &expression) const;
        bool isNumeric(const Expression &expression) const;
        Formula leaf(const Expression &expression, bool negated) const;
        void timedEffect(const Expression &expression, Time time, Schema &schema, std::size_t target);
        Term term(const Expression &expression) const;
        Pattern pattern(const Expression &expression, Index head, std::size_t arity) const;
        ObjectSet objectsOf(const std::vector<Expression> &types) const;
        Assignment assignment(const Expression &expression, std::optional<Operation> operation) const;

        const Model &model_;
        const Document &document_;
        Meter &meter_;
        std::vector<std::string> scope_;
        bool durative_{false};
        std::optional<Time> time_;
    };
}  // namespace ompl_tamp::symbolic::detail
