#pragma once

#include <ompl_tamp/task/Abstraction.h>

#include <ompl/base/goals/GoalSampleableRegion.h>

namespace ompl_tamp
{
    /** \brief The states whose facts satisfy a task's goal, and that also satisfy an ordinary goal if one is given.
        Any OMPL planner can use it; SMAP also takes its abstraction from it. */
    class SymbolicGoal : public ompl::base::GoalSampleableRegion
    {
    public:
        /** \brief Throws std::invalid_argument if \e abstraction is null. */
        SymbolicGoal(const ompl::base::SpaceInformationPtr &si, AbstractionPtr abstraction,
                     ompl::base::GoalPtr finalGoal = nullptr);

        /** \brief What gives states their facts. */
        const AbstractionPtr &getAbstraction() const
        {
            return abstraction_;
        }

        /** \brief The ordinary goal, or null. */
        const ompl::base::GoalPtr &getFinalGoal() const
        {
            return finalGoal_;
        }

        /** \brief Whether the task's goal holds, and the ordinary goal too if there is one. */
        bool isSatisfied(const ompl::base::State *state) const override;

        /** \brief The same, and sets \e distance unless that is null. */
        bool isSatisfied(const ompl::base::State *state, double *distance) const override;

        /** \brief The ordinary goal's distance, plus the space's extent while the task's goal does not hold. */
        double distanceGoal(const ompl::base::State *state) const override;

        /** \brief Samples the ordinary goal, which need not satisfy the task's. */
        void sampleGoal(ompl::base::State *state) const override;

        /** \brief Zero unless the ordinary goal can be sampled. */
        unsigned int maxSampleCount() const override;

    private:
        bool taskIsDone(const ompl::base::State *state) const;

        AbstractionPtr abstraction_;
        ompl::base::GoalPtr finalGoal_;
        const GoalSampleableRegion *sampleable_;
        bool trivial_;  ///< the task has no facts and its goal holds
    };
}  // namespace ompl_tamp
