#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/planners/smap/Steerer.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/symbolic/Solver.h>

#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class Search;
    }

    namespace detail::smap
    {
        struct Settings;
        struct Progress;
        struct GuidedSearch;
    }  // namespace detail::smap

    /** \brief Task and motion planning with dynamics.

        SMAP grows one tree of trajectories and groups its vertices by the facts that hold there. A symbolic solver
        tells each group which action leads towards the goal, and utilities decide which group and action get the next
        short burst of exploration. By default it also reuses plans, steers a Vehicle along paths found in the
        workspace, and tells the solver which door or object is in the way.

        The task comes from a SymbolicGoal. With any other goal, SMAP plans to that goal. The solution is a TaskPath.
        With an optimization objective it keeps improving until the objective is met or it is stopped.

        In an ArmWorld it grows no tree, unless `paper` is set: it runs ArmPlanner's algorithm, at that one's defaults.

        Erion Plaku and Gregory D. Hager, "Sampling-based Motion and Symbolic Action Planning with Geometric and
        Differential Constraints", ICRA 2010. */
    class SMAP : public PlannerBase
    {
    public:
        /** \brief The task, if there is one, comes with the problem's SymbolicGoal. */
        explicit SMAP(const ompl::control::SpaceInformationPtr &si);

        ~SMAP() override;

        /** \brief For callers that hold the base type. Throws std::invalid_argument unless \e si has controls. */
        explicit SMAP(const ompl::base::SpaceInformationPtr &si);

        /** \brief Drops the tree and what has been learnt of the task, and keeps the solver and the steerers. */
        void clear() override;

        /** \brief The tree, with its controls and their durations. */
        void getPlannerData(ompl::base::PlannerData &data) const override;

        /** \brief Replaces the built-in symbolic solver. Set it before planning, or after a clear(). */
        void setSolver(symbolic::SolverPtr solver);

        /** \brief Gives the actions called \e name a generator of their own, which takes the place of steering and of
            most random controls. The empty name stands for the way to the ordinary goal. */
        void setTrajectoryGenerator(const std::string &name, TrajectoryGenerator generator);

        /** \brief Adds a local planner of your own. Steerers are tried in the order added, before the built-in ones. */
        void addSteerer(SteererPtr steerer);

        /** \brief How often the symbolic solver has been called since the last clear(). */
        std::size_t getSymbolicCallCount() const;

    protected:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

    private:
        void declareParameters();
        ompl::base::PlannerStatus searchAsArmPlanner(const ompl::base::PlannerTerminationCondition &ptc);

        /** Takes in the goal and any new starts, and refuses those that are invalid. */
        void prepare(const ompl::base::PlannerTerminationCondition &ptc);

        /** Hands over a solution that the tree has reached, if it is sound and the best yet. True if that will do. */
        bool takeSolution();

        ompl::base::PlannerStatus conclude(bool exhausted);

        const ompl::control::SpaceInformation &siC_;
        std::unique_ptr<detail::smap::Settings> settings_;
        std::unique_ptr<detail::smap::Progress> progress_;
        std::unique_ptr<detail::smap::GuidedSearch> search_;
        std::unique_ptr<detail::arm::Search> armSearch_;
    };
}  // namespace ompl_tamp
