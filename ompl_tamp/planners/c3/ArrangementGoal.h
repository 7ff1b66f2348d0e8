#pragma once

#include <ompl_tamp/planners/c3/Contract.h>

#include <ompl/base/goals/GoalRegion.h>

namespace ompl_tamp
{
    /** \brief A goal for the robot, for objects, or both, in a MinitaurStateSpace. Any one of its alternatives will do.
     */
    class ArrangementGoal : public ompl::base::GoalRegion
    {
    public:
        /** \brief The goals that the world gives its objects, and \e robot if there is one. Throws
           std::invalid_argument for another kind of space, a value that is not finite, or a negative tolerance. */
        explicit ArrangementGoal(const ompl::base::SpaceInformationPtr &si,
                                 const std::optional<Constraints::Value> &robot = {});

        /** \brief Just these. Throws likewise, and for an object that the world does not have. */
        ArrangementGoal(const ompl::base::SpaceInformationPtr &si, std::vector<Constraints> alternatives);

        /** \brief Meeting any one of these meets the goal. */
        const std::vector<Constraints> &getAlternatives() const
        {
            return alternatives_;
        }

        /** \brief The least violation of an alternative. */
        double distanceGoal(const ompl::base::State *state) const override;

    private:
        std::vector<Constraints> alternatives_;
    };
}  // namespace ompl_tamp
