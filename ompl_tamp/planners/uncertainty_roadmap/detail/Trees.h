#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/EdgeEvaluator.h>

namespace ompl_tamp::detail::roadmap
{
    /** A start or a goal, and its risk. */
    struct Root
    {
        const State *state;
        double risk;
    };

    /** Grows a tree from the starts and one from the goals towards each other, as RRT-Connect does, which finds narrow
        passages among many joints long before uniform samples do. It gives up after drawing `targets` states. Over
        the first half of them, the risk allowed on a motion rises from `low` to `high`, so safer routes come first. */
    std::optional<Route> connectTrees(const EdgeEvaluator &evaluator, const std::vector<Root> &starts,
                                      const std::vector<Root> &goals, double low, double high, std::size_t targets,
                                      const std::function<void(State *)> &draw, Random &random);
}  // namespace ompl_tamp::detail::roadmap
