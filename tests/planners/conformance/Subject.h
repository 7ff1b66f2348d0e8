#pragma once

#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/Problem.h>

#include <ompl/base/goals/GoalStates.h>

#include <atomic>

namespace ompl_tamp::test
{
    namespace ob = ompl::base;
    using Status = ob::PlannerStatus;

    /** One of our planners on the yard, driven through OMPL's own interface. */
    struct Subject
    {
        explicit Subject(const Scenario &posed, unsigned threads = 1)
          : scenario(posed), problem(Problem::create(scenario, {"", 5, threads, false, {}, "", {}, {}}))
        {
            problem->controlSetup() ? problem->controlSetup()->setup() : problem->geometricSetup()->setup();
        }

        Status solve(const ob::PlannerTerminationCondition &ptc = ob::timedPlannerTerminationCondition(200.))
        {
            return planner.solve(ptc);
        }

        /** Gives up after it has been asked this often. */
        Status solveBriefly(int polls)
        {
            std::atomic<int> left{polls};
            return solve(ob::PlannerTerminationCondition([&] { return left-- <= 0; }));
        }

        Result result() const
        {
            Result result;
            result.planner = scenario.planner;
            result.status = definition.hasExactSolution() ? Result::Status::Solved : Result::Status::Timeout;
            problem->record(result);
            return result;
        }

        std::string fault() const
        {
            return findFault(scenario, result()).value_or("none");
        }

        ob::ScopedState<> stateAt(double x, double y) const
        {
            ob::ScopedState<> state(start);
            state[0] = x;
            state[1] = y;
            return state;
        }

        void setStarts(const std::vector<Vec2> &points)
        {
            definition.clearStartStates();
            for (const Vec2 point : points)
                definition.addStartState(stateAt(point.x, point.y));
        }

        void setGoals(const std::vector<Vec2> &points)
        {
            const auto goal = std::make_shared<ob::GoalStates>(planner.getSpaceInformation());
            goal->setThreshold(0.4);
            for (const Vec2 point : points)
                goal->addState(stateAt(point.x, point.y));
            definition.setGoal(goal);
        }

        void clear()
        {
            planner.clear();
            definition.clearSolutionPaths();
        }

        Scenario scenario;
        std::unique_ptr<Problem> problem;
        PlannerBase &planner{dynamic_cast<PlannerBase &>(*problem->planner())};
        ob::ProblemDefinition &definition{*problem->definition()};
        const ob::ScopedState<> start{planner.getSpaceInformation()->getStateSpace(), definition.getStartState(0)};
    };
}  // namespace ompl_tamp::test
