#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>
#include <ompl_tamp/scenario/fleet/Roster.h>
#include <ompl_tamp/task/detail/JobSharing.h>

namespace ompl_tamp::detail::fleet
{
    /** The planner for a scenario with several robots that drive or fly. Its space is that of their JoinedModel. */
    class FleetPlanner final : public PlannerBase
    {
    public:
        /** The `roster` must outlive it. Throws FileError for a binding that does not fit. */
        FleetPlanner(const ompl::base::SpaceInformationPtr &si, const Roster &roster, const ProblemOptions &options);

        void clear() override;

        const symbolic::Task &task() const
        {
            return *task_;
        }

        Trajectory plan;  ///< the last solution, with the trajectory of each robot

    private:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

        /** Bans the actions that a robot can never do, and returns why for one of them. */
        std::string banImpossible(symbolic::Query &query) const;

        /** Nothing, with a `reason`, if a robot found no way. An action that its robot cannot get to even alone is
         * banned. */
        std::optional<Trajectory> attempt(Dispatcher &dispatcher, const symbolic::Plan &steps, symbolic::Query &query,
                                          std::string &reason);

        const Roster &roster_;
        const Scenario &fleet_;
        const std::vector<Mobile> &robots_;
        symbolic::TaskPtr task_;
        symbolic::SolverPtr solver_;
        std::vector<GroundBinding> bindings_;
        Crew crew_;
        std::size_t firstToRest_;  ///< the robot that lists the actions which are bound to none
    };
}  // namespace ompl_tamp::detail::fleet
