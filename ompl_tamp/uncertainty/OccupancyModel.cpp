#include <ompl_tamp/uncertainty/OccupancyModel.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/Plane.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    std::size_t Exposure::slotOf(std::uint64_t key) const
    {
        const std::size_t mask = slots_.size() - 1;
        std::size_t slot = Random::mix(key) & mask;
        while (slots_[slot] != 0 && slots_[slot] != key)
            slot = (slot + 1) & mask;
        return slot;
    }

    bool Exposure::hasTouched(std::uint32_t id) const
    {
        return count_ != 0 && slots_[slotOf(id + 1ULL)] != 0;
    }

    void Exposure::touch(std::uint32_t id, double probability)
    {
        if (!(probability >= 0. && probability <= 1.))
            detail::requireInRange("a hazard's probability", probability, 0., 1.);
        if (hasTouched(id))
            return;
        if (2 * ++count_ > slots_.size())
        {
            constexpr std::size_t FIRST_SLOTS = 16;
            std::vector<std::uint64_t> old(std::max(FIRST_SLOTS, 2 * slots_.size()));
            old.swap(slots_);
            for (const std::uint64_t key : old)
                if (key != 0)
                    slots_[slotOf(key)] = key;
        }
        slots_[slotOf(id + 1ULL)] = id + 1ULL;
        survival_ *= 1. - probability;
    }

    void Exposure::clear()
    {
        if (count_ != 0)
            std::fill(slots_.begin(), slots_.end(), 0);
        count_ = 0;
        survival_ = 1.;
    }

    void OccupancyModel::prepare(const StopCondition & /*stop*/)
    {
    }

    double OccupancyModel::clearance(const ob::State * /*state*/) const
    {
        return UNLIMITED;
    }

    std::string OccupancyModel::describeCollision(const ob::State * /*state*/) const
    {
        return "an obstacle";
    }

    std::string OccupancyModel::identity() const
    {
        return {};
    }

    double OccupancyModel::survivalAt(const ob::State *state) const
    {
        Exposure exposure;
        sweep(state, state, exposure);
        return exposure.survival();
    }

    OccupancyValidityChecker::OccupancyValidityChecker(const ob::SpaceInformationPtr &si, OccupancyModelPtr occupancy)
      : StateValidityChecker(si), occupancy_(std::move(occupancy))
    {
        if (!occupancy_)
            throw std::invalid_argument("OccupancyValidityChecker needs an occupancy model");
    }

    bool OccupancyValidityChecker::isValid(const ob::State *state) const
    {
        return si_->satisfiesBounds(state) && occupancy_->survivalAt(state) > 0.;
    }
}  // namespace ompl_tamp
