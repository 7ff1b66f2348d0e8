#pragma once

#include <ompl/base/goals/GoalSampleableRegion.h>

#include <atomic>
#include <optional>
#include <vector>

namespace ompl_tamp
{
    /** \brief A goal that may leave the heading and the rates free, as a noisy robot needs. It suits any state
        space whose real values begin with x and y, followed by the heading if there is one. */
    class ArrivalGoal : public ompl::base::GoalSampleableRegion
    {
    public:
        /** \brief \e target is x and y, then optionally the heading and further components of the state. \e radius is
            the tolerance in the plane, and this region's threshold. Throws std::invalid_argument. */
        ArrivalGoal(const ompl::base::SpaceInformationPtr &si, std::vector<double> target, double radius,
                    double headingTolerance = 0.2, double otherTolerance = 0.2);

        /** \brief Whether \e state is within the radius and every tolerance. */
        bool isSatisfied(const ompl::base::State *state) const override;

        /** \brief The same, and sets \e distance unless that is null. */
        bool isSatisfied(const ompl::base::State *state, double *distance) const override;

        /** \brief The distance in the plane. */
        double distanceGoal(const ompl::base::State *state) const override;

        /** \brief The target at rest; with a free heading, in four headings in turn. */
        void sampleGoal(ompl::base::State *state) const override;

        /** \brief How many different states sampleGoal() gives. */
        unsigned maxSampleCount() const override;

    private:
        double valueOf(const ompl::base::State *state, unsigned index) const;

        std::vector<double> target_;
        double headingTolerance_, otherTolerance_;
        std::optional<double> midHeading_;  // the middle of the third value's range, if that is a full turn
        mutable std::atomic<unsigned> sampled_{0};
    };
}  // namespace ompl_tamp
