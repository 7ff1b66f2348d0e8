#pragma once

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/task/PickPlaceWorld.h>

namespace ompl_tamp::detail
{
    /** Adds a planner's own figures to a result. */
    using FigureRecorder = std::function<void(Result &)>;

    /** Puts a planner and its objective on a setup. The first two values of a state are its position in `area`. */
    using ControlPlanning = FigureRecorder (*)(ompl::control::SimpleSetup &, const ProblemOptions &, const Box2 &area);

    FigureRecorder planWithSmap(ompl::control::SimpleSetup &setup, const ProblemOptions &options, const Box2 &area);
    FigureRecorder planWithOmpl(ompl::control::SimpleSetup &setup, const ProblemOptions &options, const Box2 &area);

    /** A problem for SMAP or one of OMPL's control planners, whose result is a trajectory. */
    class ControlProblem : public Problem
    {
    public:
        /** `world` is null if the states are the robot's own. */
        ControlProblem(const ompl::base::ScopedState<> &start, const ompl::base::GoalPtr &goal, const Box2 &area,
                       const ProblemOptions &options, ControlPlanning planning, AbstractionPtr world);

        void record(Result &result) const override;

    private:
        AbstractionPtr world_;
        FigureRecorder recordFigures_;
    };

    /** Adds the best path of `setup`, if any, to `result`. `world` is null if the states are the robot's own. */
    void recordPath(const ompl::control::SimpleSetup &setup, const Abstraction *world, Result &result);

    /** Whether the robot is planned for as a Vehicle: it has one of its own, or it must carry things, open doors or
       mind traffic. Any other is planned for from its model, which leaves it every way to move. */
    bool plansAsVehicle(const Scenario &scenario);

    /** The spaces and propagator of a scenario's robot. Refuses a robot that is no vehicle. */
    ompl::control::SpaceInformationPtr makeVehicle(const Scenario &scenario);

    /** A vehicle as one shape: its body, or the convex hull of that and its forks. */
    Shape outlineOf(const RobotSpec &robot);

    /** What stands still of the scenario's world, with its bounds moved out of the way if they are for the position
     * alone. */
    PlanarWorld worldForBodies(const Scenario &scenario);

    /** The scenario's task, or one with nothing to do. */
    symbolic::TaskPtr loadTask(const Scenario &scenario, const StopCondition &stop);

    PickPlaceRules rulesOf(const Scenario &scenario);

    /** Runs `action`, and refuses a binding or a condition that does not fit at its line. */
    void withBindingErrors(const Scenario &scenario, const std::function<void()> &action);

    /** A scenario's robot, world and task. Refuses bindings that do not fit, at their lines. */
    std::shared_ptr<PickPlaceWorld> makePickPlaceWorld(const Scenario &scenario, const StopCondition &stop = {});
}  // namespace ompl_tamp::detail
