#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/arm/ArmFamily.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/team/ArmTeam.h>
#include <ompl_tamp/scenario/team/StandIns.h>
#include <ompl_tamp/scenario/team/TeamReplay.h>
#include <ompl_tamp/task/SymbolicGoal.h>

namespace ompl_tamp::detail
{
    namespace
    {
        class ArmFleetProblem : public Problem
        {
        public:
            ArmFleetProblem(const Scenario &fleet, const ProblemOptions &options)
            {
                requireRulesOfTeam(fleet);
                const Scenario played = withStandIns(partOf(fleet, armsFirst(fleet)));
                // The objects move with the task, so this world has only what stands still.
                withArmScene(memberOf(played, 0), [&](const Arm &, const ArmScene &scene, const ArmRules &)
                             { world_ = std::make_shared<ArmWorld>(joinedArm(played), ArmScene{scene.obstacles}); });
                const ompl::control::SpaceInformationPtr &si = world_->getSpaceInformation();
                planner_ = std::make_shared<ArmTeam>(si, fleet, options);
                controlSetup_ = std::make_shared<ompl::control::SimpleSetup>(si);
                controlSetup_->setStartState(world_->makeState(joinedStart(played)));
                controlSetup_->setGoal(std::make_shared<SymbolicGoal>(si, world_));
                controlSetup_->setPlanner(planner_);
                warn(planner_->task().warnings());
                if (options.optimize)
                    controlSetup_->setOptimizationObjective(std::make_shared<DurationObjective>(si));
            }

            void record(Result &result) const override
            {
                result.figures["symbolic_calls"] = static_cast<double>(planner_->symbolicCalls);
                result.robots = planner_->plan.robots;
            }

        private:
            std::shared_ptr<ArmWorld> world_;
            std::shared_ptr<ArmTeam> planner_;
        };
    }  // namespace

    Family armFleetFamily()
    {
        return {{"SMAP", "ArmPlanner"},
                PlannerKind::ArmSmap,
                [](const Scenario &fleet, const ProblemOptions &options) -> std::unique_ptr<Problem>
                { return std::make_unique<ArmFleetProblem>(fleet, options); },
                [](const Scenario &fleet, const Result &plan)
                { return replayTeam(fleet, plan, CONTROLLED_PLAN).fault; },
                [](const Scenario &fleet, const Run &run) { return replayTeam(fleet, run, CONTROLLED_RUN).fault; },
                &refuseSingleExecutor,
                [](const Scenario &fleet, const Result &plan, const SimulationOptions &options)
                { return simulateStalls(fleet, plan, 0., options); }};
    }
}  // namespace ompl_tamp::detail
