#pragma once

#include <ompl_tamp/symbolic/Task.h>

#include <ompl/control/PathControl.h>

namespace ompl_tamp
{
    /** \brief SMAP's solution: a PathControl of single propagation steps that tells which action happens when.
        Copying it into a plain PathControl drops the actions. */
    class TaskPath : public ompl::control::PathControl
    {
    public:
        struct Action
        {
            symbolic::ActionId id;
            symbolic::Atom atom;
            std::size_t state;  ///< where an event happens, or the first state at which a motion's effect holds
            double time;        ///< of that state, from the start
        };

        using PathControl::PathControl;

        const std::vector<Action> &getActions() const
        {
            return actions_;
        }

        void appendAction(Action action)
        {
            actions_.push_back(std::move(action));
        }

    private:
        std::vector<Action> actions_;
    };
}  // namespace ompl_tamp
