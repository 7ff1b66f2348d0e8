#pragma once

#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** The robot's `noise`, or 0 if it has no such key. */
    double noiseOf(const Scenario &scenario);

    /** Throws FileError for a robot that the noise is not defined for. */
    PoseNoise poseNoiseOf(const Scenario &scenario);

    /** Whether two runs of one plan can differ: by noise on the motion or the measurements, or by the wind. */
    bool runsDiffer(const Scenario &scenario);

    /** Whether the robot is late, unsure where it is, or pushed. */
    bool isImperfect(const Scenario &scenario);

    /** Whether a run can depart from its plan, by chance or not. */
    inline bool departsFromPlans(const Scenario &scenario)
    {
        return runsDiffer(scenario) || isImperfect(scenario);
    }

    /** The scenario with a robot that does exactly as it is told. */
    Scenario withIdealRobot(Scenario scenario);

    /** Null unless the robot is imperfect. Throws FileError for imperfections that it cannot have. */
    LoopModelPtr loopModelOf(const Scenario &scenario);

    /** How far inside a set of this `depth` a robot must believe itself, if its belief has that `deviation`. */
    double guardFor(double deviation, double depth);

    /** Such a robot must neither miss an object nor bump it, so only this share of its reach counts as depth. */
    constexpr double GUARDED_REACH = 0.8;

    /** The robot with a goal that is smaller by such guards, so that it is in its goal whenever it believes itself in
        this one. `loop` may be null. */
    RobotSpec withGuardedGoal(RobotSpec robot, const LoopModel *loop);
}  // namespace ompl_tamp::detail
