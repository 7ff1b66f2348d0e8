#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/task/PickPlaceWorld.h>

namespace ompl_tamp::detail
{
    /** A problem for SMAP or one of OMPL's control planners, whose result is a trajectory. */
    class ControlProblem : public Problem
    {
    public:
        /** `world` is null if the states are the robot's own. */
        ControlProblem(const ompl::base::ScopedState<> &start, const ompl::base::GoalPtr &goal, const Box2 &area,
                       const ProblemOptions &options, std::shared_ptr<const PickPlaceWorld> world);

        void record(Result &result) const override;

    private:
        std::shared_ptr<const PickPlaceWorld> world_;
    };

    /** The spaces and propagator of a scenario's robot. Refuses a robot that has no dynamics. */
    ompl::control::SpaceInformationPtr makeVehicle(const Scenario &scenario);

    /** A scenario's robot, world and task. Refuses bindings that do not fit, at their lines. */
    std::shared_ptr<PickPlaceWorld> makePickPlaceWorld(const Scenario &scenario, const StopCondition &stop = {});
}  // namespace ompl_tamp::detail
