#pragma once

#include <ompl/base/SpaceInformation.h>
#include <ompl/datastructures/NearestNeighbors.h>

namespace ompl_tamp::detail::roadmap
{
    /** Exact nearest neighbours, in any space, among states that are numbered as they are added. It borrows them. */
    class StateIndex
    {
    public:
        explicit StateIndex(const ompl::base::SpaceInformation &si);

        void add(const ompl::base::State *state);
        std::uint32_t nearest(const ompl::base::State *state) const;

        /** The nearest first. */
        std::vector<std::uint32_t> nearest(const ompl::base::State *state, std::size_t count) const;

    private:
        using Entry = std::pair<const ompl::base::State *, std::uint32_t>;

        std::unique_ptr<ompl::NearestNeighbors<Entry>> entries_;
    };
}  // namespace ompl_tamp::detail::roadmap
