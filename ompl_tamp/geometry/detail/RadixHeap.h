#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace ompl_tamp::detail
{
    /** A priority queue for a search whose keys never fall below the last that was taken: Ahuja et al., "Faster
        Algorithms for the Shortest Path Problem". A lower key counts as that one. Of equal keys, the newest is first.
     */
    template <typename Item>
    class RadixHeap
    {
    public:
        bool empty() const
        {
            return size_ == 0;
        }

        void push(std::uint32_t key, const Item &item)
        {
            file({std::max(key, last_), item});
            ++size_;
        }

        /** Takes an item with the least key. There must be one. */
        Item pop()
        {
            if (buckets_[0].empty())
            {
                std::vector<Entry> &first =
                    *std::find_if(buckets_.begin(), buckets_.end(), [](const auto &bucket) { return !bucket.empty(); });
                last_ = UINT32_MAX;
                for (const Entry &entry : first)
                    last_ = std::min(last_, entry.key);
                for (const Entry &entry : first)
                    file(entry);
                first.clear();
            }
            const Item item = buckets_[0].back().item;
            buckets_[0].pop_back();
            --size_;
            return item;
        }

    private:
        struct Entry
        {
            std::uint32_t key;
            Item item;
        };

        /** By the highest bit in which its key differs from the last. */
        void file(const Entry &entry)
        {
            buckets_[entry.key == last_ ? 0 : 32 - __builtin_clz(entry.key ^ last_)].push_back(entry);
        }

        std::array<std::vector<Entry>, 33> buckets_;
        std::uint32_t last_{0};
        std::size_t size_{0};
    };
}  // namespace ompl_tamp::detail
