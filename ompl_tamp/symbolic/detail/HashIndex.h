#pragma once

#include <ompl_tamp/symbolic/detail/Rows.h>

namespace ompl_tamp::symbolic::detail
{
    /** Finds the number of an item that is stored elsewhere. It keeps no node per item, so that millions of entries
        are quick to fill and to free. `matches` tells whether the item with a given number is the one sought. */
    class HashIndex
    {
    public:
        template <typename T>
        static Index hash(const T *first, const T *last)
        {
            std::uint64_t result = 1;
            for (; first != last; ++first)
                result = (result ^ (result >> 29) ^ static_cast<std::uint64_t>(*first)) * 0x9e3779b97f4a7c15ULL;
            return ((result ^ (result >> 32)) * 0xbf58476d1ce4e5b9ULL) >> 32;
        }

        template <typename Matches>
        Index find(Index code, const Matches &matches) const
        {
            const Shard &shard = shards_[shardOf(code)];
            return shard.slots[shard.locate(code, matches)].item;
        }

        /** The matching item's number, which is `fresh` if there was none. */
        template <typename Matches>
        Index insert(Index code, Index fresh, const Matches &matches)
        {
            const Index found = find(code, matches);
            if (found == NONE)
                place({code, fresh});
            return found == NONE ? fresh : found;
        }

    private:
        /** A large index is split into this many, so that growing never delays a stop for long. */
        static constexpr std::size_t SHARDS = 64;
        static constexpr std::size_t SPLIT_SLOTS = 1 << 16;

        struct Slot
        {
            Index code{0}, item{NONE};
        };

        struct Shard
        {
            std::vector<Slot> slots;
            std::size_t size{0};

            template <typename Matches>
            std::size_t locate(Index code, const Matches &matches) const
            {
                const std::size_t mask = slots.size() - 1;
                std::size_t i = code & mask;
                while (slots[i].item != NONE && (slots[i].code != code || !matches(slots[i].item)))
                    i = (i + 1) & mask;
                return i;
            }
        };

        std::size_t shardOf(Index code) const
        {
            return shards_.size() == 1 ? 0 : std::uint64_t{code} * SHARDS >> 32;
        }

        void grow(Shard &full)
        {
            const std::vector<Slot> old = std::move(full.slots);
            if (shards_.size() == 1 && old.size() == SPLIT_SLOTS)
                shards_.assign(SHARDS, {std::vector<Slot>(SPLIT_SLOTS / 16), 0});
            else
                full = {std::vector<Slot>(2 * old.size()), 0};
            for (const Slot &slot : old)
                if (slot.item != NONE)
                    place(slot);
        }

        void place(const Slot &slot)
        {
            Shard &shard = shards_[shardOf(slot.code)];
            shard.slots[shard.locate(slot.code, [](Index) { return false; })] = slot;
            if (++shard.size * 3 > shard.slots.size() * 2)
                grow(shard);
        }

        std::vector<Shard> shards_{Shard{std::vector<Slot>(64), 0}};
    };

    /** Numbers tuples in the order in which they are first seen. */
    class TupleTable
    {
    public:
        Index find(Span tuple) const
        {
            return index_.find(HashIndex::hash(tuple.begin(), tuple.end()), [&](Index i) { return same(i, tuple); });
        }

        Index insert(Span tuple)
        {
            const Index found = index_.insert(HashIndex::hash(tuple.begin(), tuple.end()), size(),
                                              [&](Index i) { return same(i, tuple); });
            if (found == size())
                rows_.add(tuple);
            return found;
        }

        Index size() const
        {
            return rows_.size();
        }
        std::size_t valueCount() const
        {
            return rows_.valueCount();
        }

        /** Valid until the next insert(). */
        Span operator[](Index i) const
        {
            return rows_[i];
        }

    private:
        bool same(Index i, Span tuple) const
        {
            return std::equal(tuple.begin(), tuple.end(), rows_[i].begin(), rows_[i].end());
        }

        Rows rows_;
        HashIndex index_;
    };
}  // namespace ompl_tamp::symbolic::detail
