#include <ompl_tamp/uncertainty/ArrivalGoal.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    ArrivalGoal::ArrivalGoal(const ob::SpaceInformationPtr &si, std::vector<double> target, double radius,
                             double headingTolerance, double otherTolerance)
      : GoalSampleableRegion(si)
      , target_(std::move(target))
      , headingTolerance_(detail::requireNonNegative("the heading tolerance", headingTolerance))
      , otherTolerance_(detail::requireNonNegative("the tolerance of a rate", otherTolerance))
    {
        detail::spaceAs<WheeledStateSpace>(si->getStateSpace(), "WheeledStateSpace");
        detail::requireInRange("the number of the goal's components", target_.size(), 2, si->getStateDimension());
        for (const double value : target_)
            detail::requireThat(true, "a component of the goal", value, "finite");
        setThreshold(detail::requirePositive("the goal's radius", radius));
    }

    bool ArrivalGoal::isSatisfied(const ob::State *state) const
    {
        return isSatisfied(state, nullptr);
    }

    bool ArrivalGoal::isSatisfied(const ob::State *state, double *distance) const
    {
        const double *values = detail::values(state), gap = distanceGoal(state);
        if (distance != nullptr)
            *distance = gap;
        if (gap > threshold_ || (target_.size() > 2 && std::abs(wrapAngle(values[2] - target_[2])) > headingTolerance_))
            return false;
        for (std::size_t i = 3; i < target_.size(); ++i)
            if (std::abs(values[i] - target_[i]) > otherTolerance_)
                return false;
        return true;
    }

    double ArrivalGoal::distanceGoal(const ob::State *state) const
    {
        return Vec2{detail::values(state)[0] - target_[0], detail::values(state)[1] - target_[1]}.norm();
    }

    void ArrivalGoal::sampleGoal(ob::State *state) const
    {
        double *values = detail::values(state);
        std::fill_n(values, si_->getStateDimension(), 0.);
        values[2] = M_PI_4 * (sampled_++ % 4);
        std::copy(target_.begin(), target_.end(), values);
        values[2] = wrapAngle(values[2]);
    }

    unsigned ArrivalGoal::maxSampleCount() const
    {
        return target_.size() > 2 ? 1 : 4;
    }
}  // namespace ompl_tamp
