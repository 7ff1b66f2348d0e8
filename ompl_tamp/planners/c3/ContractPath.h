#pragma once

#include <ompl_tamp/planners/c3/Contract.h>

#include <ompl/geometric/PathGeometric.h>

namespace ompl_tamp
{
    /** \brief C3's solution: its steps, and states that trace one collision-free way of carrying them out. The reactive
        layer finds its own way, so only the steps matter to an Executor. Copying it into a plain PathGeometric drops
       them; interpolating or simplifying it leaves their indices out of date. */
    class ContractPath : public ompl::geometric::PathGeometric
    {
    public:
        using PathGeometric::PathGeometric;

        /** \brief The plan, which is all that an Executor needs. */
        const std::vector<Step> &getSteps() const
        {
            return steps_;
        }

        /** \brief For each step, the index of the state where it begins. It ends where the next begins. */
        const std::vector<std::size_t> &getFirstStates() const
        {
            return firsts_;
        }

        /** \brief As for any path, but the motion of a user's contract is taken on trust. */
        bool check() const override;

        /** \brief The steps, one a line, such as "push cart: the robot ends at (6.2, 3.5)". */
        void print(std::ostream &out) const override;

    private:
        friend class C3;

        std::vector<Step> steps_;
        std::vector<std::size_t> firsts_;
    };
}  // namespace ompl_tamp
