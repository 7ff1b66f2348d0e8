#pragma once

#include <ompl_tamp/planners/arm/detail/Motions.h>
#include <ompl_tamp/planners/arm/detail/team/Sweep.h>

namespace ompl_tamp::detail::arm::team
{
    /** Of the common clock, in the arms' steps of 0.01 s. An arm moves a few centimetres in one. */
    constexpr unsigned STEPS_PER_TICK = 4;

    struct GripperCommand
    {
        bool closes;
        int object;
    };

    /** A leg with its timing, which may begin at any tick. The robot moves, works its gripper, and does its action. */
    struct Trip
    {
        /** Null if the leg cannot be timed. */
        static std::shared_ptr<const Trip> of(const Context &context, const Leg &leg,
                                              std::optional<GripperCommand> command, std::vector<Joints> others);

        int movingTicks() const
        {
            return static_cast<int>(sweeps.size()) - 1;
        }

        Joints from, to;
        std::vector<Ramp> ramps;  ///< they take whole ticks
        std::vector<Sweep> sweeps;
        int ticks;  ///< with the gripper's time
        bool isLoaded;
        std::optional<GripperCommand> command;
        std::optional<symbolic::ActionId> action;

        /** By robot: where the others stood when the leg was planned. It is clear of them there, however near. */
        std::vector<Joints> others;
    };

    using TripPtr = std::shared_ptr<const Trip>;

    /** The same leg with the tool drawn back towards the arm's base on its way, by a little and by more, so that
       another arm can pass. Those that are not free are left out. */
    std::vector<Leg> detoursOf(const Context &context, const Leg &leg);
}  // namespace ompl_tamp::detail::arm::team
