#pragma once

#include <ompl_tamp/symbolic/detail/Logic.h>

#include <functional>
#include <optional>
#include <string>

/** Ground numeric expressions. `values` points to the words of a state's numeric fluents. An undefined value is NaN. */
namespace ompl_tamp::symbolic::detail
{
    enum class Operation : std::uint8_t
    {
        Number,
        Fluent,
        Duration,  ///< `?duration`, which grounding replaces
        Add,
        Subtract,
        Multiply,
        Divide,
        Min,  ///< PDDL has neither of these. They choose a duration among its bounds.
        Max
    };

    enum class Relation : std::uint8_t
    {
        Less,
        AtMost,
        Equal,
        Greater,
        AtLeast,
        Unequal
    };

    Relation oppositeOf(Relation relation);
    const char *symbolOf(Relation relation);
    const char *symbolOf(Operation operation);

    /** Undefined for a division by zero. */
    double calculate(Operation operation, double a, double b);

    /** The value as a state stores it: the simple fraction that it all but equals, or else to nine decimals. So
        0.3 - 0.1 - 0.2 and 1 - 1/3 - 1/3 - 1/3 are both zero, and rounding errors do not make new states. */
    double rounded(double value);

    /** To nine decimals. False if either is undefined. */
    bool relates(Relation relation, double a, double b);

    double readValue(const Word *values, Index fluent);
    void writeValue(Word *values, Index fluent, double value);

    /** Which ways something may move, as bits. */
    using Trend = unsigned;
    constexpr Trend RISES = 1, FALLS = 2;

    inline Trend reversed(Trend trend)
    {
        return (trend & RISES) << 1 | trend >> 1;
    }

    /** An expression in postfix order, with its constants folded. */
    class Arithmetic
    {
    public:
        explicit Arithmetic(double number = 0.) : items_{{Operation::Number, NONE, number}}
        {
        }

        static Arithmetic ofFluent(Index fluent);
        static Arithmetic combine(Operation operation, Arithmetic a, const Arithmetic &b);

        std::size_t size() const
        {
            return items_.size();
        }

        std::optional<double> constant() const
        {
            return size() == 1 && items_[0].operation == Operation::Number ? std::optional(items_[0].number)
                                                                           : std::nullopt;
        }

        /** `values` may be null for a constant. */
        double evaluate(const Word *values) const;

        /** With each fluent replaced. */
        Arithmetic substituted(const std::function<Arithmetic(Index)> &replacement) const;

        /** As PDDL. */
        std::string spell(const std::function<std::string(Index)> &nameOf) const;

        /** Which ways it may move when `fluent` rises. */
        Trend trendWith(Index fluent) const;

        bool dividesByFluent() const;

        /** Whether PDDL can spell it. */
        bool isPddl() const;

        template <typename Visit>
        void forEachFluent(const Visit &visit) const
        {
            for (const Item &item : items_)
                if (item.operation == Operation::Fluent)
                    visit(item.fluent);
        }

    private:
        struct Item
        {
            Operation operation;
            Index fluent;
            double number;
        };

        /** Works out a `Value` for each item in turn, from `leaf(item)` and `join(operation, a, b)`. */
        template <typename Value, typename Leaf, typename Join>
        Value fold(std::vector<Value> &stack, const Leaf &leaf, const Join &join) const;

        std::vector<Item> items_;
    };

    struct Comparison
    {
        Relation relation;
        Arithmetic left, right;

        bool holds(const Word *values) const
        {
            return relates(relation, left.evaluate(values), right.evaluate(values));
        }

        /** In ascending order. */
        Indices fluents() const;

        /** Whether it may become true, or with `negative` false, when a defined `fluent` moves as `trend` says. */
        bool mayTurn(Index fluent, Trend trend, bool negative) const;
    };
}  // namespace ompl_tamp::symbolic::detail
