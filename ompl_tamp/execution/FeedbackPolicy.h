#pragma once

#include <ompl_tamp/execution/FeedbackController.h>

#include <ompl/base/Goal.h>
#include <ompl/base/ScopedState.h>

#include <vector>

namespace ompl_tamp
{
    /** \brief A plan to run on a robot: a state goes in and a control comes out. One controller steers to each
        waypoint in turn. It does not change, so many runs may share it, each with its own Progress. */
    class FeedbackPolicy
    {
    public:
        /** \brief What step() has found. */
        enum class Status
        {
            Running,
            Reached,
            TimedOut  ///< a leg took too long, which counts as a failure
        };

        /** \brief How far one run has come. A new one is at the start. */
        struct Progress
        {
            std::size_t leg{0};                   ///< it leads to waypoint leg + 1
            unsigned steps{0};                    ///< taken on this leg
            FeedbackController::Memory memory{};  ///< the controller's, for this leg
            std::vector<char> held{};             ///< the last control, serialized, if it lasts more than one step
        };

        /** \brief Copies the waypoints, the first of which is the start. The last leg ends in \e goal, or in the last
            neighbourhood if that is null. Throws std::invalid_argument without a controller or a waypoint. */
        FeedbackPolicy(FeedbackControllerPtr controller, const std::vector<const ompl::base::State *> &waypoints,
                       double neighbourhood, ompl::base::GoalPtr goal);

        FeedbackPolicy(const FeedbackPolicy &) = delete;
        FeedbackPolicy &operator=(const FeedbackPolicy &) = delete;

        /** \brief Call this once every propagation step with the measured state. While it returns Running, hold
            \e control until the next call. The control is within its bounds, and stays the same for the space
            information's least control duration. */
        Status step(Progress &progress, const ompl::base::State *state, ompl::control::Control *control) const;

        /** \brief The nodes that it leads through, from the start. */
        const std::vector<ompl::base::ScopedState<>> &getWaypoints() const
        {
            return waypoints_;
        }

        /** \brief At least one: a lone waypoint leads to itself. */
        const std::vector<Leg> &getLegs() const
        {
            return legs_;
        }

        /** \brief How many steps a leg may take. */
        unsigned getStepLimit(std::size_t leg) const
        {
            return stepLimits_[leg];
        }

        /** \brief The radius at which one leg gives way to the next. */
        double getNeighbourhood() const
        {
            return neighbourhood_;
        }

        /** \brief How far the goal may extend from the last waypoint. */
        double getGoalReach() const
        {
            return goalReach_;
        }

        /** \brief What steers it on each leg. */
        const FeedbackControllerPtr &getController() const
        {
            return controller_;
        }

    private:
        FeedbackControllerPtr controller_;
        ompl::base::GoalPtr goal_;
        double neighbourhood_, goalReach_;
        unsigned stepsPerControl_{1};
        std::vector<ompl::base::ScopedState<>> waypoints_;
        std::vector<Leg> legs_;
        std::vector<unsigned> stepLimits_;
    };

    /** \brief A policy that outlives its planner. */
    using FeedbackPolicyPtr = std::shared_ptr<const FeedbackPolicy>;
}  // namespace ompl_tamp
