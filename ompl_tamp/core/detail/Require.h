#pragma once

#include <ompl_tamp/core/detail/Text.h>

#include <cmath>
#include <stdexcept>
#include <string>

/** Range checks for setters and constructors. Each returns `value`, or throws std::invalid_argument. */
namespace ompl_tamp::detail
{
    template <typename T>
    T requireThat(bool holds, const char *name, T value, const std::string &rule)
    {
        if (!holds || !std::isfinite(static_cast<double>(value)))
            throw std::invalid_argument(name + (" must be " + rule) + ", not " +
                                        formatNumber(static_cast<double>(value)));
        return value;
    }

    template <typename T>
    T requirePositive(const char *name, T value)
    {
        return requireThat(value > 0, name, value, "positive");
    }

    inline double requireNonNegative(const char *name, double value)
    {
        return requireThat(value >= 0., name, value, "zero or more");
    }

    /** Both ends are allowed. */
    template <typename T>
    T requireInRange(const char *name, T value, double low, double high)
    {
        return requireThat(value >= low && value <= high, name, value,
                           "between " + formatNumber(low) + " and " + formatNumber(high));
    }
}  // namespace ompl_tamp::detail
