#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/Assessor.h>

namespace ompl_tamp::detail::roadmap
{
    /** A start or a goal, and its risk. */
    struct Root
    {
        const State *state;
        double risk;
    };

    /** Grows a tree from the starts and one from the goals towards each other, as RRT-Connect does, by motions whose
        risk is at most `limit`. This finds narrow passages among many joints long before uniform samples do.
        It gives up after drawing `targets` states. */
    std::optional<Route> connectTrees(const Assessor &assessor, const std::vector<Root> &starts,
                                      const std::vector<Root> &goals, double limit, std::size_t targets,
                                      ompl::base::StateSampler &sampler);
}  // namespace ompl_tamp::detail::roadmap
