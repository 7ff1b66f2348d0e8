#include <ompl_tamp/planners/uncertainty_roadmap/detail/StateIndex.h>

#include <ompl/datastructures/NearestNeighborsGNATNoThreadSafety.h>
#include <ompl/datastructures/NearestNeighborsLinear.h>

namespace ompl_tamp::detail::roadmap
{
    StateIndex::StateIndex(const ompl::base::SpaceInformation &si)
    {
        const ompl::base::StateSpace *space = si.getStateSpace().get();
        if (space->isMetricSpace() && space->hasSymmetricDistance())
            entries_ = std::make_unique<ompl::NearestNeighborsGNATNoThreadSafety<Entry>>();
        else
            entries_ = std::make_unique<ompl::NearestNeighborsLinear<Entry>>();
        // Equal distances are told apart by number, or the index's random pivots would decide among them.
        entries_->setDistanceFunction([space](const Entry &a, const Entry &b)
                                      { return space->distance(a.first, b.first) + 1e-15 * (a.second + b.second); });
    }

    void StateIndex::add(const ompl::base::State *state)
    {
        entries_->add({state, entries_->size()});
    }

    std::uint32_t StateIndex::nearest(const ompl::base::State *state) const
    {
        return entries_->nearest({state, 0}).second;
    }

    std::vector<std::uint32_t> StateIndex::nearest(const ompl::base::State *state, std::size_t count) const
    {
        std::vector<Entry> found;
        entries_->nearestK({state, 0}, count, found);
        std::vector<std::uint32_t> numbers(found.size());
        std::transform(found.begin(), found.end(), numbers.begin(), [](const Entry &entry) { return entry.second; });
        return numbers;
    }
}  // namespace ompl_tamp::detail::roadmap
