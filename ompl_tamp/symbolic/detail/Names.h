#pragma once

#include <ompl_tamp/symbolic/detail/HashIndex.h>

#include <string>
#include <string_view>

namespace ompl_tamp::symbolic::detail
{
    /** Numbers names in the order in which they are first seen. */
    class Names
    {
    public:
        Index find(std::string_view name) const
        {
            return index_.find(code(name), [&](Index i) { return names_[i] == name; });
        }

        Index insert(std::string_view name)
        {
            const Index found = index_.insert(code(name), size(), [&](Index i) { return names_[i] == name; });
            if (found == size())
                names_.emplace_back(name);
            return found;
        }

        Index size() const
        {
            return names_.size();
        }
        const std::string &operator[](Index i) const
        {
            return names_[i];
        }
        const std::vector<std::string> &all() const
        {
            return names_;
        }

    private:
        static Index code(std::string_view name)
        {
            return HashIndex::hash(name.data(), name.data() + name.size());
        }

        std::vector<std::string> names_;
        HashIndex index_;
    };
}  // namespace ompl_tamp::symbolic::detail
