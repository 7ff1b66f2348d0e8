#pragma once

#include <ompl_tamp/symbolic/Task.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class PathWriter;
    }

    namespace detail::smap
    {
        class Incumbent;
    }

    /** \brief SMAP's solution: a PathControl that tells which action happens when. Each control is held for the
        least control duration, which is one propagation step unless you set another; in an ArmWorld, for longer.
        Copying it into a plain PathControl drops the actions. */
    class TaskPath : public ompl::control::PathControl
    {
    public:
        /** \brief An action of the task, and when it happens. */
        struct Action
        {
            symbolic::ActionId id;  ///< its number in the task
            symbolic::Atom atom;    ///< its name and arguments
            std::size_t state;      ///< where an event happens, or the first state at which a motion's effect holds
            double time;            ///< of that state, from the start

            /** \brief For an arm's grasp or release, the state at which the gripper is told to close or open. The robot
                rests from there to \e state, for the gripper's time. */
            std::optional<std::size_t> gripperState{};
        };

        /** \brief An arm's gripper is told to close or to open. The robot then rests for the gripper's time. */
        struct GripperEvent
        {
            std::size_t state;   ///< at which it is told
            bool closes;         ///< else it opens
            std::string object;  ///< or the fixture's link, that it takes or lets go
        };

        using PathControl::PathControl;

        /** \brief In order. Those on a fixture's handle come before the action that moves it is complete. */
        const std::vector<GripperEvent> &getGripperEvents() const
        {
            return gripperEvents_;
        }

        /** \brief In the order in which they happen. */
        const std::vector<Action> &getActions() const
        {
            return actions_;
        }

        /** \brief For an arm whose scene has sigmas, a lower bound that holds with a confidence of 99.9%. */
        std::optional<double> getSuccessProbability() const
        {
            return successProbability_;
        }

    private:
        friend class detail::arm::PathWriter;
        friend class detail::smap::Incumbent;

        std::vector<Action> actions_;
        std::vector<GripperEvent> gripperEvents_;
        std::optional<double> successProbability_;
    };
}  // namespace ompl_tamp
