#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/convoy/Driver.h>

namespace ompl_tamp::detail::convoy
{
    /** Arms get a command this often, in s. */
    constexpr double ARM_PERIOD = 0.01;

    /** The positions and the velocities after `time` at constant accelerations. */
    State armStateAfter(State state, const std::vector<double> &control, double time);

    /** A solid of a link that moves, or a load, in the frame of its link. */
    struct ArmBody
    {
        std::size_t link;
        PlacedSolid placed;
    };

    /** The bodies of an arm while it has one load, or none. */
    using ArmBodies = std::shared_ptr<const std::vector<ArmBody>>;

    /** A few millimetres of an arm's path, the work of its gripper, or an action. */
    struct ArmStep
    {
        bool moves() const
        {
            return !event && !action;
        }

        double time;      ///< when the plan has it begin
        double distance;  ///< a bound on how far any point of the arm has travelled by its end, in m
        ArmBodies bodies;
        std::optional<Trajectory::Event> event{};
        std::optional<Trajectory::Action> action{};

        /** The steps of other arms that must be done before this one begins. */
        std::vector<Place> needs{};
    };

    /** One arm's part of a plan, without its waits. */
    struct ArmCourse
    {
        /** A bound on how far any point of a step's bodies is from its place in the other state, in m. */
        double travel(std::size_t step, const State &from, const State &to) const;

        /** The poses in the world of a step's bodies. */
        std::vector<Eigen::Isometry3d> posesAt(std::size_t step, const State &state) const;

        Arm arm;
        std::vector<ArmStep> steps;
        Trajectory path;       ///< slower than the plan. Each step ends at the state with its own index
        bool standsIn{false};  ///< for a vehicle
    };

    /** That of each arm. No step has any needs yet. `plan` must have passed the replay. Throws Error for an action in
        motion. */
    std::vector<ArmCourse> armCoursesOf(const Scenario &fleet, const Trajectory &plan);
}  // namespace ompl_tamp::detail::convoy
