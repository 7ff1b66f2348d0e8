#pragma once

#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/execution/detail/TrajectoryTracker.h>
#include <ompl_tamp/scenario/execution/WorldState.h>

namespace ompl_tamp::detail
{
    /** The part of a robot's control that drives it along its heading: the first value, which is a speed or its rate,
        unless the robot has a LinearDrive that says otherwise. */
    struct DriveAxis
    {
        DriveAxis(const RobotModel &model, const Box2 &area);

        double speedOf(const std::vector<double> &control) const;

        std::vector<double> speeds;   ///< for one unit of each control
        std::vector<double> forward;  ///< the control for one unit of speed
    };

    /** A plan with controls, cut into steps that are short enough for feedback, and the tracker that follows it. */
    struct Reference
    {
        /** Throws Error if `plan` does not fit. */
        Reference(const Scenario &scenario, const SceneModel &scene, const Trajectory &plan);

        /** What the tracker does from `state` at step `first` on, with no noise. */
        Trajectory predict(std::size_t first, std::size_t firstAction, std::vector<double> state) const;

        RobotModelPtr model;
        DriveAxis axis;
        Trajectory steps;
        std::vector<BoundAction> actions;
        TrajectoryTracker tracker;
        double offCourse;   ///< a robot in the plane or in the air replans this far from it, in the model's distance
        RobotSpec guarded;  ///< the robot, with the goal that it must believe itself in
        PoseNoise uncertainty;  ///< of the pose that the tracker is given
    };
}  // namespace ompl_tamp::detail
