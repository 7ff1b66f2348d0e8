#pragma once

#include <ompl_tamp/planners/feedback/FeedbackPlanner.h>

namespace ompl_tamp
{
    /** \brief The generalized rapidly exploring random tree, for a robot with noisy motion in an uncertain map.

        Each sample joins the node from which a feedback controller gives the highest probability of reaching it from
        the root, as estimated by Monte Carlo simulation. A sample below `p_min` is pruned.

        S. Chakravorty and S. Kumar, "Generalized Sampling based Motion Planners with Application to Nonholonomic
        Systems". */
    class GRRT : public FeedbackPlanner
    {
    public:
        /** \brief \e si must have controls. FeedbackModel says what stands in for a part that is null. */
        explicit GRRT(const ompl::base::SpaceInformationPtr &si, FeedbackModel model = {});

    private:
        std::unique_ptr<detail::FeedbackSearch> makeSearch(const StopCondition &stop) override;
    };
}  // namespace ompl_tamp
