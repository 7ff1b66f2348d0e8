#pragma once

#include <ompl/base/goals/GoalSampleableRegion.h>

#include <vector>

namespace ompl_tamp
{
    /** \brief How far a state may be from a PoseGoal's values. */
    struct PoseTolerance
    {
        double position{0.1};  ///< a radius
        double heading{0.2};   ///< in rad
        double other{0.2};     ///< for each further value
    };

    /** \brief A goal for a state whose real values begin with x, y and the heading, with a tolerance for each kind of
        value. Its threshold is the tolerance on the position. */
    class PoseGoal : public ompl::base::GoalSampleableRegion
    {
    public:
        /** \brief \e values are the leading ones, at least x and y; the others are free.
            Throws std::invalid_argument if they or the tolerances do not fit. */
        PoseGoal(const ompl::base::SpaceInformationPtr &si, std::vector<double> values,
                 const PoseTolerance &tolerance = {});

        /** \brief The largest error, each scaled so that its tolerance counts as the threshold. */
        double distanceGoal(const ompl::base::State *state) const override;

        /** \brief The middle of the goal, with the free values at zero. */
        void sampleGoal(ompl::base::State *state) const override;

        /** \brief One: the middle. */
        unsigned int maxSampleCount() const override
        {
            return 1;
        }

        /** \brief The leading values of the state that it asks for. */
        const std::vector<double> &getValues() const
        {
            return values_;
        }

        /** \brief What it was made with. A new threshold scales them all. */
        const PoseTolerance &getTolerance() const
        {
            return tolerance_;
        }

    private:
        std::vector<double> values_;
        PoseTolerance tolerance_;
    };
}  // namespace ompl_tamp
