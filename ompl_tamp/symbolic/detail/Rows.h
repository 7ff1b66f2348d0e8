#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

/** Flat storage for lists of small numbers. */
namespace ompl_tamp::symbolic::detail
{
    using Index = std::uint32_t;
    using Indices = std::vector<Index>;
    constexpr Index NONE = UINT32_MAX;

    template <typename T>
    void sortUnique(std::vector<T> &values)
    {
        std::sort(values.begin(), values.end());
        values.erase(std::unique(values.begin(), values.end()), values.end());
    }

    /** A view of numbers that are stored elsewhere. */
    class Span
    {
    public:
        Span(const Index *first, const Index *last) : first_(first), last_(last)
        {
        }
        Span(const Indices &values) : Span(values.data(), values.data() + values.size())
        {
        }

        const Index *begin() const
        {
            return first_;
        }
        const Index *end() const
        {
            return last_;
        }
        std::size_t size() const
        {
            return last_ - first_;
        }
        Index operator[](std::size_t i) const
        {
            return first_[i];
        }
        bool contains(Index value) const
        {
            return std::find(first_, last_, value) != last_;
        }

    private:
        const Index *first_, *last_;
    };

    /** A list of lists in two allocations. */
    class Rows
    {
    public:
        void add(Span row)
        {
            values_.insert(values_.end(), row.begin(), row.end());
            starts_.push_back(values_.size());
        }

        std::size_t size() const
        {
            return starts_.size() - 1;
        }
        std::size_t valueCount() const
        {
            return values_.size();
        }

        Span operator[](std::size_t row) const
        {
            return {values_.data() + starts_[row], values_.data() + starts_[row + 1]};
        }

        /** For each value below `count`, the rows that hold it. */
        Rows transposed(std::size_t count) const
        {
            Rows result;
            result.starts_.assign(count + 2, 0);
            for (const Index value : values_)
                ++result.starts_[value + 2];
            for (std::size_t i = 2; i < count + 2; ++i)
                result.starts_[i] += result.starts_[i - 1];
            result.values_.resize(values_.size());
            for (Index row = 0; row < size(); ++row)
                for (const Index value : (*this)[row])
                    result.values_[result.starts_[value + 1]++] = row;
            result.starts_.pop_back();
            return result;
        }

    private:
        Indices starts_{0}, values_;
    };
}  // namespace ompl_tamp::symbolic::detail
