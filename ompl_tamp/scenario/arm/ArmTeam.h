#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/planners/arm/detail/Settings.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/task/arm/detail/Model.h>
#include <ompl_tamp/task/detail/JobSharing.h>

namespace ompl_tamp::detail
{
    /** The planner for a scenario with several arms. Its space is that of an ArmWorld of their joinedArm(). */
    class ArmTeam final : public PlannerBase
    {
    public:
        /** Throws FileError for what several arms cannot be asked, and for a fault in the scene. */
        ArmTeam(const ompl::base::SpaceInformationPtr &si, const Scenario &fleet, const ProblemOptions &options);

        void clear() override;

        const symbolic::Task &task() const
        {
            return *models_[0]->task;
        }

        Trajectory plan;  ///< the last solution, with the trajectory of each robot
        std::size_t symbolicCalls{0};

    private:
        ompl::base::PlannerStatus search(const ompl::base::PlannerTerminationCondition &ptc) override;

        Scenario fleet_;
        std::vector<std::shared_ptr<const arm::Model>> models_;
        Crew crew_;
        arm::Settings settings_;
    };
}  // namespace ompl_tamp::detail
