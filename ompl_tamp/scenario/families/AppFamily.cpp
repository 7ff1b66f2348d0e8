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
                setThreshold(app_->threshold);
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

        /** What the names of the problem's own parameters begin with. */
        constexpr std::string_view APP_PREFIX = "problem.";

        /** The file's, under the options'. It also refuses a start or a goal that is not free. */
        AppSettings checkedSettings(const Scenario &scenario, const ProblemOptions &options)
        {
            const AppProblem &app = *scenario.app;
            AppSettings settings = app.settings;
            for (const auto &[name, value] : options.parameters)
                if (name.rfind(APP_PREFIX, 0) == 0)
                {
                    const std::string key = name.substr(APP_PREFIX.size());
                    if (const auto fault = findAppSettingFault(key, value))
                        throw Error(*fault);
                    settings[key] = value;
                }
            if (app.collides(scenario.robot.start.data()))
                scenario.refuse("start", "at its start the robot overlaps the world's mesh");
            if (app.collides(scenario.robot.goal.data()))
                scenario.refuse("goal", "at its goal the robot overlaps the world's mesh");
            return settings;
        }

        std::unique_ptr<Problem> makeRigidMeshProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            const AppSettings settings = checkedSettings(scenario, options);
            const ob::SpaceInformationPtr si = makeAppSpace(scenario, settings);
            auto problem = std::make_unique<RigidBodyProblem>(scenario, si, options.planner);
            problem->definition()->setOptimizationObjective(makeAppObjective(si, settings, options.optimize));
            return problem;
        }

        template <ControlPlanning PLANNING>
        std::unique_ptr<Problem> makeDrivenMeshProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            const AppSettings settings = checkedSettings(scenario, options);
            const ob::SpaceInformationPtr si = makeAppSpace(scenario, settings);
            auto problem = std::make_unique<ControlProblem>(makeAppState(si, scenario.robot.start),
                                                            std::make_shared<AppControlGoal>(si, scenario),
                                                            scenario.world.bounds, options, PLANNING, nullptr);
            if (settings.count("objective") > 0)
                problem->definition()->setOptimizationObjective(makeAppObjective(si, settings, options.optimize));
            return problem;
        }

        std::shared_ptr<const PreparedPlan> refuseToExecute(const Scenario &scenario, const Result &)
        {
            scenario.refuse("", "a plan for an OMPL.app problem cannot be executed; describe the robot in a scenario");
        }

        Simulation refuseToSimulate(const Scenario &scenario, const Result &, const SimulationOptions &)
        {
            scenario.refuse("",
                            "an OMPL.app problem has no noise or hidden obstacles to simulate; 'check' replays a plan");
        }

        Family meshFamily(std::vector<std::string> planners, decltype(Family::makeProblem) makeProblem)
        {
            Family family{std::move(planners),
                          std::nullopt,
                          makeProblem,
                          [](const Scenario &scenario, const Result &plan)
                          { return replay(scenario, plan, CONTROLLED_PLAN).fault; },
                          &findFaultInRun<CONTROLLED_RUN>,
                          &refuseToExecute,
                          &refuseToSimulate};
            family.settingPrefix = APP_PREFIX;
            return family;
        }
    }  // namespace

    Family rigidMeshFamily()
    {
        return meshFamily(geometricPlannerNames(), &makeRigidMeshProblem);
    }

    Family smapMeshFamily()
    {
        return meshFamily({"SMAP"}, &makeDrivenMeshProblem<&planWithSmap>);
    }

    Family omplControlMeshFamily()
    {
        return meshFamily(controlPlannerNames(), &makeDrivenMeshProblem<&planWithOmpl>);
    }
}  // namespace ompl_tamp::detail
