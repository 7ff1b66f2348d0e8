#include <ompl_tamp/steering/detail/Chords.h>

#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>

#include <algorithm>
#include <cmath>

namespace ompl_tamp::detail
{
    namespace
    {
        const ompl::base::State *componentOf(const ompl::base::State *state, unsigned i)
        {
            return state->as<ompl::base::CompoundState>()->components[i];
        }
    }  // namespace

    bool joinsByCurves(const ompl::base::StateSpace &space)
    {
        return dynamic_cast<const ompl::base::DubinsStateSpace *>(&space) != nullptr ||
               dynamic_cast<const ompl::base::ReedsSheppStateSpace *>(&space) != nullptr;
    }

    Chords::Chords(const ompl::base::StateSpace &space) : space_(space), curved_(joinsByCurves(space))
    {
        // A WrapperStateSpace says that it is compound if the space within it is.
        if (const auto *compound = dynamic_cast<const ompl::base::CompoundStateSpace *>(&space))
            for (const ompl::base::StateSpacePtr &part : compound->getSubspaces())
                curved_ = parts_.emplace_back(*part).curved_ || curved_;
    }

    double Chords::length(const ompl::base::State *from, const ompl::base::State *to) const
    {
        if (!curved_)
            return space_.distance(from, to);
        double sum = 0.;
        for (unsigned i = 0; i < parts_.size(); ++i)
            sum += space_.as<ompl::base::CompoundStateSpace>()->getSubspaceWeight(i) *
                   parts_[i].length(componentOf(from, i), componentOf(to, i));
        return sum;
    }

    unsigned Chords::segments(const ompl::base::State *from, const ompl::base::State *to) const
    {
        if (!curved_)
            return space_.validSegmentCount(from, to);
        return static_cast<unsigned>(std::ceil(exactSegments(from, to)));
    }

    double Chords::exactSegments(const ompl::base::State *from, const ompl::base::State *to) const
    {
        return space_.getValidSegmentCountFactor() * length(from, to) / space_.getLongestValidSegmentLength();
    }

    void Chords::interpolate(const ompl::base::State *from, const ompl::base::State *to, double share,
                             ompl::base::State *between) const
    {
        if (!curved_)
            return space_.interpolate(from, to, share, between);
        for (unsigned i = 0; i < parts_.size(); ++i)
            parts_[i].interpolate(componentOf(from, i), componentOf(to, i), share,
                                  between->as<ompl::base::CompoundState>()->components[i]);
    }
}  // namespace ompl_tamp::detail
