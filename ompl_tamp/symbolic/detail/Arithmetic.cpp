#include <ompl_tamp/symbolic/detail/Arithmetic.h>

#include <ompl_tamp/core/detail/Text.h>

#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        double toNineDecimals(double value)
        {
            constexpr double SCALE = 1e9, LARGEST = 1e6;  // beyond this a double has no ninth decimal
            return std::abs(value) < LARGEST ? std::rint(value * SCALE) / SCALE + 0. : value;
        }

        /** The first convergent of the value's continued fraction that all but equals it. */
        std::optional<double> simpleFractionNear(double value)
        {
            // Two fractions with such denominators are 1e-10 apart or more, so at most one is within the tolerance.
            constexpr double MAX_DENOMINATOR = 1e5, TOLERANCE = 2.5e-11;
            double numerator = std::floor(value), denominator = 1., lastNumerator = 1., lastDenominator = 0.;
            for (double rest = value - numerator; denominator <= MAX_DENOMINATOR;)
            {
                if (std::abs(numerator / denominator - value) <= TOLERANCE)
                    return numerator / denominator + 0.;
                const double term = std::floor(1. / rest);
                rest = 1. / rest - term;
                lastNumerator = std::exchange(numerator, term * numerator + lastNumerator);
                lastDenominator = std::exchange(denominator, term * denominator + lastDenominator);
            }
            return std::nullopt;
        }
    }  // namespace

    Relation oppositeOf(Relation relation)
    {
        constexpr std::array OPPOSITES{Relation::AtLeast, Relation::Greater, Relation::Unequal,
                                       Relation::AtMost,  Relation::Less,    Relation::Equal};
        return OPPOSITES[static_cast<int>(relation)];
    }

    const char *symbolOf(Relation relation)
    {
        return std::array{"<", "<=", "=", ">", ">=", "!="}[static_cast<int>(relation)];
    }

    const char *symbolOf(Operation operation)
    {
        return std::array{
            "+", "-", "*", "/", "min", "max"}[static_cast<int>(operation) - static_cast<int>(Operation::Add)];
    }

    double calculate(Operation operation, double a, double b)
    {
        constexpr double UNDEFINED = std::numeric_limits<double>::quiet_NaN();
        switch (operation)
        {
            case Operation::Add:
                return a + b;
            case Operation::Subtract:
                return a - b;
            case Operation::Multiply:
                return a * b;
            case Operation::Divide:
                return b != 0. ? a / b : UNDEFINED;
            case Operation::Min:
                return std::isunordered(a, b) ? UNDEFINED : std::min(a, b);
            default:
                return std::isunordered(a, b) ? UNDEFINED : std::max(a, b);
        }
    }

    double rounded(double value)
    {
        constexpr double NOISE = 1e-12;  // most values are this near a decimal, and need no continued fraction
        const double decimal = toNineDecimals(value);
        return std::abs(decimal - value) > NOISE ? simpleFractionNear(value).value_or(decimal) : decimal;
    }

    bool relates(Relation relation, double a, double b)
    {
        a = toNineDecimals(a);
        b = toNineDecimals(b);
        switch (relation)
        {
            case Relation::Less:
                return a < b;
            case Relation::AtMost:
                return a <= b;
            case Relation::Equal:
                return a == b;
            case Relation::Greater:
                return a > b;
            case Relation::AtLeast:
                return a >= b;
            default:
                return a < b || a > b;
        }
    }

    double readValue(const Word *values, Index fluent)
    {
        double value = 0.;
        std::memcpy(&value, values + fluent, sizeof value);
        return value;
    }

    void writeValue(Word *values, Index fluent, double value)
    {
        value = std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : rounded(value);
        std::memcpy(values + fluent, &value, sizeof value);
    }

    Arithmetic Arithmetic::ofFluent(Index fluent)
    {
        Arithmetic result;
        result.items_[0] = {Operation::Fluent, fluent, 0.};
        return result;
    }

    Arithmetic Arithmetic::combine(Operation operation, Arithmetic a, const Arithmetic &b)
    {
        // With 1 for a side that is not constant, the result is undefined just if it is so in every state.
        const double trial = calculate(operation, a.constant().value_or(1.), b.constant().value_or(1.));
        if ((a.constant() && b.constant()) || std::isnan(trial))
            return Arithmetic(trial);
        a.items_.insert(a.items_.end(), b.items_.begin(), b.items_.end());
        a.items_.push_back({operation, NONE, 0.});
        return a;
    }

    template <typename Value, typename Leaf, typename Join>
    Value Arithmetic::fold(std::vector<Value> &stack, const Leaf &leaf, const Join &join) const
    {
        stack.clear();
        for (const Item &item : items_)
            if (item.operation < Operation::Add)
                stack.push_back(leaf(item));
            else
            {
                Value &first = stack[stack.size() - 2];
                first = join(item.operation, std::move(first), stack.back());
                stack.pop_back();
            }
        return std::move(stack.back());
    }

    double Arithmetic::evaluate(const Word *values) const
    {
        const auto leaf = [values](const Item &item)
        { return item.operation == Operation::Number ? item.number : readValue(values, item.fluent); };
        if (size() == 1)
            return leaf(items_[0]);
        thread_local std::vector<double> stack;
        return fold(stack, leaf, calculate);
    }

    Arithmetic Arithmetic::substituted(const std::function<Arithmetic(Index)> &replacement) const
    {
        const auto leaf = [&](const Item &item)
        { return item.operation == Operation::Number ? Arithmetic(item.number) : replacement(item.fluent); };
        std::vector<Arithmetic> stack;
        return fold(stack, leaf, combine);
    }

    std::string Arithmetic::spell(const std::function<std::string(Index)> &nameOf) const
    {
        const auto leaf = [&](const Item &item) {
            return item.operation == Operation::Number ? ompl_tamp::detail::formatNumber(item.number)
                                                       : nameOf(item.fluent);
        };
        const auto join = [](Operation operation, const std::string &a, const std::string &b)
        { return std::string("(") + symbolOf(operation) + " " + a + " " + b + ")"; };
        std::vector<std::string> stack;
        return fold(stack, leaf, join);
    }

    Trend Arithmetic::trendWith(Index fluent) const
    {
        struct Part
        {
            Trend trend;
            std::optional<double> constant;
        };
        const auto leaf = [&](const Item &item)
        {
            return item.operation == Operation::Number ? Part{0, item.number}
                                                       : Part{item.fluent == fluent ? RISES : 0, std::nullopt};
        };
        const auto join = [](Operation operation, const Part &a, const Part &b) -> Part
        {
            if (operation == Operation::Add || operation == Operation::Subtract)
                return {a.trend | (operation == Operation::Add ? b.trend : reversed(b.trend)), std::nullopt};
            const Trend trend = a.trend | b.trend;
            if (operation == Operation::Min || operation == Operation::Max)
                return {trend, std::nullopt};
            if (const auto factor = b.constant || operation == Operation::Divide ? b.constant : a.constant)
                return {*factor < 0. ? reversed(trend) : trend, std::nullopt};
            return {trend != 0 ? RISES | FALLS : 0, std::nullopt};
        };
        std::vector<Part> stack;
        return fold(stack, leaf, join).trend;
    }

    bool Arithmetic::dividesByFluent() const
    {
        for (std::size_t i = 1; i < size(); ++i)
            if (items_[i].operation == Operation::Divide && items_[i - 1].operation != Operation::Number)
                return true;
        return false;
    }

    bool Arithmetic::isPddl() const
    {
        return std::all_of(items_.begin(), items_.end(),
                           [](const Item &item) { return item.operation <= Operation::Divide; });
    }

    Indices Comparison::fluents() const
    {
        Indices result;
        for (const Arithmetic *side : {&left, &right})
            side->forEachFluent([&](Index fluent) { result.push_back(fluent); });
        sortUnique(result);
        return result;
    }

    bool Comparison::mayTurn(Index fluent, Trend trend, bool negative) const
    {
        if (relation == Relation::Equal || relation == Relation::Unequal || left.dividesByFluent() ||
            right.dividesByFluent())
            return true;
        const Trend withRise = left.trendWith(fluent) | reversed(right.trendWith(fluent));
        const Trend gap = ((trend & RISES) != 0 ? withRise : 0) | ((trend & FALLS) != 0 ? reversed(withRise) : 0);
        const bool wantsRise = (relation == Relation::Greater || relation == Relation::AtLeast) != negative;
        return (gap & (wantsRise ? RISES : FALLS)) != 0;
    }
}  // namespace ompl_tamp::symbolic::detail
