#include <ompl_tamp/scenario/fleet/FleetFamily.h>

#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/FleetExecutor.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/FleetRefusals.h>
#include <ompl_tamp/scenario/fleet/FleetPlanner.h>
#include <ompl_tamp/scenario/fleet/FleetReplay.h>

#include <ompl/base/goals/GoalRegion.h>

namespace ompl_tamp::detail
{
    namespace fleet
    {
        namespace
        {
            Table statesOf(const std::vector<Mobile> &robots, const ompl::base::State *joined)
            {
                Table states;
                const double *next = values(joined);
                for (const Mobile &robot : robots)
                {
                    const double *first = std::exchange(next, next + robot.model->stateSize());
                    states.emplace_back(first, next);
                }
                return states;
            }

            /** The sum of how far the robots are from their goals. */
            class AllAtGoals final : public ompl::base::GoalRegion
            {
            public:
                AllAtGoals(const ompl::base::SpaceInformationPtr &si, const std::vector<Mobile> &robots)
                  : GoalRegion(si), robots_(robots)
                {
                }

                double distanceGoal(const ompl::base::State *state) const override
                {
                    const Table states = statesOf(robots_, state);
                    double sum = 0.;
                    for (std::size_t i = 0; i < states.size(); ++i)
                        if (const RobotSpec &robot = robots_[i].spec(); !robot.goal.empty())
                            sum += std::max(
                                0., robot.goalDistance(*robots_[i].model, states[i].data()) - robot.goalThreshold());
                    return sum;
                }

            private:
                const std::vector<Mobile> &robots_;
            };

            class FleetProblem : public Problem
            {
            public:
                FleetProblem(const Scenario &fleet, const ProblemOptions &options) : roster_(fleet)
                {
                    const auto model = std::make_shared<JoinedModel>(fleet);
                    const auto [low, high] = positionBoundsOf(fleet, model->positionSize());
                    const auto si = makeRobot(model, low, high);
                    controlSetup_ = std::make_shared<ompl::control::SimpleSetup>(si);
                    controlSetup_->setStateValidityChecker([this](const ompl::base::State *state)
                                                           { return isValid(state); });
                    ompl::base::ScopedState<> start(si);
                    start = joinedStart(fleet);
                    start.enforceBounds();
                    controlSetup_->setStartState(start);
                    controlSetup_->setGoal(std::make_shared<AllAtGoals>(si, roster_.robots));
                    planner_ = std::make_shared<FleetPlanner>(si, roster_, options);
                    controlSetup_->setPlanner(planner_);
                    warn(planner_->task().warnings());
                    if (options.optimize)
                        controlSetup_->setOptimizationObjective(std::make_shared<DurationObjective>(si));
                }

                void record(Result &result) const override
                {
                    result.robots = planner_->plan.robots;
                }

                void illustrate(Result &result) const override
                {
                    Layer &paths = result.layers.emplace_back(Layer{"Each robot's path"});
                    for (const Trajectory &own : planner_->plan.robots)
                    {
                        std::vector<Vec2> &points = paths.items.emplace_back().points;
                        for (const State &state : own.states)
                            points.push_back({state[0], state[1]});
                    }
                }

            private:
                bool isValid(const ompl::base::State *state) const
                {
                    if (!controlSetup_->getSpaceInformation()->satisfiesBounds(state))
                        return false;
                    const Table states = statesOf(roster_.robots, state);
                    for (std::size_t robot = 0; robot < states.size(); ++robot)
                        if (!roster_.robots[robot].hasRoom(states[robot], 0.))
                            return false;
                    return !roster_.findContact(states);
                }

                Roster roster_;
                std::shared_ptr<FleetPlanner> planner_;
            };
        }  // namespace
    }      // namespace fleet

    Family fleetFamily()
    {
        return {{"SMAP"},
                PlannerKind::Smap,
                [](const Scenario &given, const ProblemOptions &options) -> std::unique_ptr<Problem>
                { return std::make_unique<fleet::FleetProblem>(given, options); },
                [](const Scenario &given, const Result &plan)
                { return replayFleet(given, plan, CONTROLLED_PLAN).fault; },
                [](const Scenario &given, const Run &run) { return replayFleet(given, run, CONTROLLED_RUN).fault; },
                &refuseSingleExecutor,
                [](const Scenario &given, const Result &plan, const SimulationOptions &options)
                { return simulateStalls(given, plan, 0., options); }};
    }
}  // namespace ompl_tamp::detail
