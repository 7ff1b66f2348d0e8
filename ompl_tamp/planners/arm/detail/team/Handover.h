#pragma once

#include <ompl_tamp/planners/arm/detail/Hand.h>
#include <ompl_tamp/planners/arm/detail/team/TeamPlan.h>

namespace ompl_tamp::detail::arm::team
{
    /** Draws ways for one arm to pass the object in its hand to another, in the air between them. */
    class Handover
    {
    public:
        /** `hand` is the receiver's. All must outlive this. */
        Handover(const TeamPlan &plan, std::size_t giver, std::size_t receiver, const Hand &hand,
                 symbolic::ActionId action);

        /** The plan up to where the receiver has the object and the giver has left. A draw may give nothing. With a
            `spread` of 0 the object is held out halfway; at 1, anywhere near that, and the receiver may come from any
           side. */
        std::optional<TeamPlan> draw(double spread) const;

    private:
        /** A pose of the giver's tool. */
        Eigen::Isometry3d drawOffer(double spread) const;

        /** The receiver's grasps that fit beside the giver's hand, the soundest first. */
        std::vector<Eigen::Isometry3d> drawGrasps(const Situation &waiting, double spread) const;
        std::optional<TeamPlan> take(TeamPlan plan, const Eigen::Isometry3d &grasp, double spread) const;

        const TeamPlan &plan_;
        std::size_t giver_, receiver_;
        const Hand &hand_;
        symbolic::ActionId action_;
        Node holding_;  ///< the giver's
        int object_;
    };
}  // namespace ompl_tamp::detail::arm::team
