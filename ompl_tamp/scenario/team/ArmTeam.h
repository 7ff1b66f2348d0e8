#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/planners/arm/detail/Settings.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/team/VehicleTeam.h>
#include <ompl_tamp/task/arm/detail/Model.h>
#include <ompl_tamp/task/detail/JobSharing.h>

namespace ompl_tamp::detail
{
    /** The robots of a team in the order that its planner has: the arms, and then the vehicles. */
    std::vector<std::size_t> armsFirst(const Scenario &team);

    /** The planner for a scenario with several robots, of which some are arms. Its space is that of an ArmWorld of the
        joinedArm() of the armsFirst(), with stand-ins. */
    class ArmTeam final : public PlannerBase
    {
    public:
        /** Throws FileError for what several arms cannot be asked, and for a fault in the scene. */
        ArmTeam(const ompl::base::SpaceInformationPtr &si, const Scenario &team, const ProblemOptions &options);

        void clear() override;

        const symbolic::Task &task() const
        {
            return *models_[0]->task;
        }

        Trajectory plan;  ///< the last solution, with the trajectory of each robot
        std::size_t symbolicCalls{0};

    private:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

        /** Keeps a plan whose robots are in the order of `team_`. */
        void keepSolution(Trajectory found);

        std::vector<std::size_t> order_;
        Scenario team_;  ///< with its robots in that order
        std::vector<std::shared_ptr<const arm::Model>> models_;
        Crew crew_;
        std::unique_ptr<VehicleTeam> vehicles_;  ///< null if there are none
        arm::Settings settings_;
    };
}  // namespace ompl_tamp::detail
