#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/symbolic/Solver.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class Search;
    }

    namespace detail::smap
    {
        struct Progress;
    }

    /** \brief Task and motion planning for the arm of an ArmWorld.

        It refines a symbolic plan one transfer at a time, with sampled grasps and placements, inverse kinematics,
        RRT-Connect and parabolic blends, and moves whatever is in the way. The goal is an ArmGoal, GoalStates, a
        GoalState, or a SymbolicGoal with at most one of those. The solution is a TaskPath. With an optimization
        objective it plans afresh until the objective is met or it is stopped. docs/arms.md has its parameters. */
    class ArmPlanner : public PlannerBase
    {
    public:
        /** \brief Throws std::invalid_argument unless \e si is an ArmWorld's. */
        explicit ArmPlanner(const ompl::base::SpaceInformationPtr &si);

        ~ArmPlanner() override;

        /** \brief Drops the last plan, and keeps the solver. */
        void clear() override;

        /** \brief The best plan, or the farthest partial one, with its controls. The trees of its motions are not kept.
         */
        void getPlannerData(ompl::base::PlannerData &data) const override;

        /** \brief Replaces the built-in symbolic solver. */
        void setSolver(symbolic::SolverPtr solver);

        /** \brief How often the symbolic solver has been called since the last clear(). */
        std::size_t getSymbolicCallCount() const;

    protected:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

    private:
        std::unique_ptr<detail::smap::Progress> progress_;
        std::unique_ptr<detail::arm::Search> search_;
    };
}  // namespace ompl_tamp
