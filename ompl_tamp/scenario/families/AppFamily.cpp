#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/app/AppSpaces.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <ompl/base/goals/GoalState.h>
#include <ompl_tamp/scenario/replay/Replay.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        class AppControlGoal : public ob::GoalState
        {
        public:
            AppControlGoal(const ob::SpaceInformationPtr &si, const Scenario &scenario)
              : GoalState(si), app_(scenario.app), values_(scenario.robot.goal)
            {
                setState(makeAppState(si, values_));
                setThreshold(scenario.app->threshold);
            }

            double distanceGoal(const ob::State *state) const override
            {
                return app_->goalDistance(si_->getStateSpace()->getValueAddressAtIndex(state, 0), values_);
            }

        private:
            std::shared_ptr<const AppProblem> app_;
            std::vector<double> values_;
        };

        class RigidBodyProblem : public Problem
        {
        public:
            RigidBodyProblem(const Scenario &scenario, const ob::SpaceInformationPtr &si, const std::string &planner)
            {
                geometricSetup_ = std::make_shared<ompl::geometric::SimpleSetup>(si);
                geometricSetup_->setStartAndGoalStates(makeAppState(si, scenario.robot.start),
                                                       makeAppState(si, scenario.robot.goal), scenario.app->threshold);
                geometricSetup_->setPlanner(makeGeometricPlanner(planner, si));
            }

            void record(Result &result) const override
            {
                if (!definition()->hasSolution())
                    return;
                ompl::geometric::PathGeometric &path = geometricSetup_->getSolutionPath();
                result.figures["length"] = path.length();
                for (const ob::State *state : path.getStates())
                    geometricSetup_->getStateSpace()->copyToReals(result.states.emplace_back(), state);
            }
        };

        std::unique_ptr<Problem> makeAppProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            const RobotSpec &robot = scenario.robot;
            const bool controlled = robot.type != "rigid_body";
            if (controlled ? options.planner != "SMAP" && options.planner.rfind("control.", 0) != 0
                           : options.planner.rfind("geometric.", 0) != 0)
                scenario.refuse("robot", options.planner + " cannot plan for OMPL.app's " + robot.type + "; use " +
                                             (controlled ? "SMAP or a planner such as control.RRT"
                                                         : "a planner such as geometric.RRTConnect"));
            AppSettings settings = scenario.app->settings;
            for (const auto &[name, value] : options.parameters)
                if (name.rfind("problem.", 0) == 0)
                {
                    if (const auto fault = findAppSettingFault(name.substr(8), value))
                        throw Error(*fault);
                    settings[name.substr(8)] = value;
                }
            if (scenario.app->collides(robot.start.data()))
                scenario.refuse("start", "at its start the robot overlaps the world's mesh");
            if (scenario.app->collides(robot.goal.data()))
                scenario.refuse("goal", "at its goal the robot overlaps the world's mesh");

            const ob::SpaceInformationPtr si = makeAppSpace(scenario, settings);
            std::unique_ptr<Problem> problem;
            if (controlled)
                problem = std::make_unique<ControlProblem>(makeAppState(si, robot.start),
                                                           std::make_shared<AppControlGoal>(si, scenario),
                                                           scenario.world.bounds, options, nullptr);
            else
                problem = std::make_unique<RigidBodyProblem>(scenario, si, options.planner);
            if (!controlled || settings.count("objective") > 0)
                problem->definition()->setOptimizationObjective(makeAppObjective(si, settings, options.optimize));
            return problem;
        }

        Simulation refuseToSimulate(const Scenario &scenario, const Result &, const SimulationOptions &)
        {
            scenario.refuse("",
                            "an OMPL.app problem has no noise or hidden obstacles to simulate; 'check' replays a plan");
        }
    }  // namespace

    Family appFamily()
    {
        // Ours are all listed, so that one that does not suit is refused here, with the reason.
        Family family{{"SMAP", "GPRM", "GRRT", "UncertaintyRoadmap", "C3"},
                      &makeAppProblem,
                      [](const Scenario &scenario, const Result &plan)
                      { return replay(scenario, plan, CONTROLLED_PLAN).fault; },
                      &refuseToSimulate,
                      &findFaultInRun<CONTROLLED_RUN>,
                      [](const Scenario &scenario) { return scenario.app != nullptr; }};
        for (const auto &names : {controlPlannerNames(), geometricPlannerNames()})
            family.planners.insert(family.planners.end(), names.begin(), names.end());
        return family;
    }
}  // namespace ompl_tamp::detail
