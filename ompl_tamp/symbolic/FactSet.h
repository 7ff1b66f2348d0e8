#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/symbolic/Ids.h>

#include <cmath>
#include <cstring>
#include <functional>
#include <limits>
#include <vector>

namespace ompl_tamp::symbolic
{
    namespace detail
    {
        struct GroundTask;
    }

    /** \brief A symbolic state: which of a task's facts are true, and the values of its numeric fluents. */
    class FactSet
    {
    public:
        FactSet() = default;

        /** \brief \e size facts, all false. */
        explicit FactSet(std::size_t size) : size_(size), words_((size + 63) / 64)
        {
        }

        /** \brief \e size facts, all false, and \e fluents values, all 0. */
        FactSet(std::size_t size, std::size_t fluents) : size_(size), words_((size + 63) / 64 + fluents)
        {
        }

        /** \brief The number of facts, true or false. */
        std::size_t size() const
        {
            return size_;
        }

        /** \brief Whether \e fact, which must be below size(), is true. */
        bool test(FactId fact) const
        {
            return (words_[index(fact) / 64] >> index(fact) % 64 & 1) != 0;
        }

        /** \brief Makes \e fact, which must be below size(), true or false. */
        void set(FactId fact, bool value = true)
        {
            const std::uint64_t bit = std::uint64_t{1} << index(fact) % 64;
            std::uint64_t &word = words_[index(fact) / 64];
            word = value ? word | bit : word & ~bit;
        }

        /** \brief The number of numeric fluents. */
        std::size_t fluentCount() const
        {
            return words_.size() - (size_ + 63) / 64;
        }

        /** \brief The value of \e fluent, which must be below fluentCount(). NaN if it is undefined. */
        double value(FluentId fluent) const
        {
            double result = 0.;
            std::memcpy(&result, &words_[(size_ + 63) / 64 + index(fluent)], sizeof result);
            return result;
        }

        /** \brief Sets \e fluent, which must be below fluentCount(). Call Task::derive() afterwards. */
        void setValue(FluentId fluent, double value)
        {
            // Equal states must have equal bits, so there is one zero and one NaN.
            value = std::isnan(value) ? std::numeric_limits<double>::quiet_NaN() : value + 0.;
            std::memcpy(&words_[(size_ + 63) / 64 + index(fluent)], &value, sizeof value);
        }

        /** \brief Fact i is bit i % 64 of word i / 64. A word for each numeric fluent follows. */
        const std::vector<std::uint64_t> &words() const
        {
            return words_;
        }

        /** \brief The same on every run. */
        std::size_t hash() const
        {
            std::uint64_t result = size_;
            for (const std::uint64_t word : words_)
                result = Random::mix(result ^ word);
            return result;
        }

        /** \brief Whether they have the same size and the same facts. */
        bool operator==(const FactSet &other) const
        {
            return size_ == other.size_ && words_ == other.words_;
        }

        /** \brief Whether they differ. */
        bool operator!=(const FactSet &other) const
        {
            return !(*this == other);
        }

    private:
        friend struct detail::GroundTask;

        std::size_t size_{0};
        std::vector<std::uint64_t> words_;
    };
}  // namespace ompl_tamp::symbolic

/** \brief Lets a FactSet be the key of an unordered container. */
template <>
struct std::hash<ompl_tamp::symbolic::FactSet>
{
    /** \brief FactSet::hash(). */
    std::size_t operator()(const ompl_tamp::symbolic::FactSet &facts) const
    {
        return facts.hash();
    }
};
