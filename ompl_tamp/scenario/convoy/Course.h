#pragma once

#include <ompl_tamp/execution/detail/TrajectoryTracker.h>
#include <ompl_tamp/scenario/convoy/Driver.h>
#include <ompl_tamp/scenario/detail/HeightSpan.h>

namespace ompl_tamp::detail::convoy
{
    /** A control that is held for the model's step, or an action. */
    struct Step
    {
        State end;
        std::vector<double> control;
        double time;  ///< when the plan has it; before all else for a robot that has yet to come to rest
        bool endsAtRest;
        std::optional<Trajectory::Action> action{};

        /** The steps of other robots that must be done before this one begins. */
        std::vector<Place> needs{};
    };

    /** One robot's part of a plan, without its waits. The steps from one rest to the next are a leg. */
    struct Course
    {
        /** `own` must have passed the replay. Throws Error if it cannot be cut into steps. */
        Course(const Scenario &fleet, std::size_t robot, const Trajectory &own);

        /** A bound on how far any point of the robot is from its place in the other state, in m. */
        double travel(const State &from, const State &to) const;

        /** That of one step. */
        double travelIn(std::size_t step) const;

        /** The last step of the leg that has `step`. */
        std::size_t endOfLeg(std::size_t step) const;

        /** The control that keeps the robot where `step` ends. */
        std::vector<double> holding(std::size_t step, const State &state) const;

        std::string label;
        RobotModelPtr model;
        std::vector<double> restControl;
        double period, margin;
        std::optional<HeightSpan> span;  ///< if it drives in an airspace
        bool hasContinuousContact;
        std::vector<Step> steps;
        TrajectoryTracker tracker;  ///< with the same numbers for the steps

    private:
        std::vector<Step> stepsOf(const Trajectory &own) const;
        TrajectoryTracker trackerOfSteps() const;
    };

    /** That of each robot. No step has any needs yet. */
    std::vector<Course> coursesOf(const Scenario &fleet, const Trajectory &plan);
}  // namespace ompl_tamp::detail::convoy
