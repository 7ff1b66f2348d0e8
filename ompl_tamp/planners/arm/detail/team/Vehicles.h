#pragma once

#include <ompl_tamp/planners/arm/detail/team/TeamPlan.h>

namespace ompl_tamp::detail::arm::team
{
    /** The robots that drive or fly beside the arms, with their own planner. In the crew they come after the arms. What
        moves them also tells the TeamPlan where they pass and end, even if it fails. All of that may throw Stopped. */
    class Vehicles
    {
    public:
        virtual ~Vehicles() = default;

        /** The variables of their fixtures, which are the last in each arm's model. */
        virtual Joints start() const = 0;

        /** Why an action is of no use to its robot, be that a vehicle or an arm, as far as is known by now. */
        virtual const std::optional<std::string> &whyNever(symbolic::ActionId action) const = 0;

        /** As Crew::secondsFor. */
        virtual double secondsFor(int robot, std::optional<symbolic::ActionId> last, symbolic::ActionId next) const = 0;

        /** Puts them back at their starts, for a plan that has nothing in it yet. */
        virtual bool begin(TeamPlan &plan, int effort) = 0;

        virtual bool act(TeamPlan &plan, symbolic::ActionId action) = 0;
        virtual bool reachGoals(TeamPlan &plan) = 0;

        /** The one that is nearest to an arm steps aside, if it can. */
        virtual void makeRoom(TeamPlan &plan, std::size_t arm) = 0;

        /** Of the last failure; and whether that would come again wherever the other robots were. */
        std::string reason;
        bool isProved{false};
    };
}  // namespace ompl_tamp::detail::arm::team
