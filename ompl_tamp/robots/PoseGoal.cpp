#include <ompl_tamp/robots/PoseGoal.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/Plane.h>

namespace ompl_tamp
{
    PoseGoal::PoseGoal(const ompl::base::SpaceInformationPtr &si, std::vector<double> values,
                       const PoseTolerance &tolerance)
      : GoalSampleableRegion(si), values_(std::move(values)), tolerance_(tolerance)
    {
        setThreshold(detail::requirePositive("the tolerance on the position", tolerance.position));
        tolerance_.heading =
            std::max(1e-9, detail::requireNonNegative("the tolerance on the heading", tolerance.heading));
        tolerance_.other =
            std::max(1e-9, detail::requireNonNegative("the tolerance on the other values", tolerance.other));
        if (values_.size() < 2 ||
            si->getStateSpace()->getValueAddressAtIndex(detail::makeState(*si).get(), values_.size() - 1) == nullptr)
            throw std::invalid_argument("a goal needs x and y, and no more values than a state has");
        for (const double value : values_)
            detail::requireThat(true, "a goal's value", value, "finite");
        if (values_.size() > 2)
            values_[2] = wrapAngle(values_[2]);
    }

    double PoseGoal::distanceGoal(const ompl::base::State *state) const
    {
        const ompl::base::StateSpace &space = *si_->getStateSpace();
        const auto error = [&](unsigned i) { return *space.getValueAddressAtIndex(state, i) - values_[i]; };
        double worst = Vec2{error(0), error(1)}.norm();
        for (unsigned i = 2; i < values_.size(); ++i)
            worst = std::max(worst, tolerance_.position * (i == 2 ? std::abs(wrapAngle(error(i))) / tolerance_.heading
                                                                  : std::abs(error(i)) / tolerance_.other));
        return worst;
    }

    void PoseGoal::sampleGoal(ompl::base::State *state) const
    {
        for (unsigned i = 0; double *value = si_->getStateSpace()->getValueAddressAtIndex(state, i); ++i)
            *value = i < values_.size() ? values_[i] : 0.;
    }
}  // namespace ompl_tamp
