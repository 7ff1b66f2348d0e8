#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/PathOptimizer.h>
#include <ompl_tamp/planners/uncertainty_roadmap/detail/RiskAwareSearch.h>

namespace ompl_tamp::detail::roadmap
{
    /** The default search. Beside the roadmap it grows trees, as RRT-Connect does, and it perturbs each route away from
     * risk and shortens it. */
    class OptimizingSearch final : public RiskAwareSearch
    {
    public:
        OptimizingSearch(UncertaintyRoadmap &planner, Random random) : RiskAwareSearch(planner, random, Variant())
        {
        }

    private:
        Route repair(Route route, double worstBefore) override;
        bool improveRepaired(Route &&route, double risk, double riskBefore) override;
        void improve(Route &&route, double risk) override;
        bool searchBesideRoadmap() override;

        void growTrees();
        void perturb(Route &route, double &risk);

        /** Shortens the route if it is the best and safe enough, and keeps the best in the roadmap. */
        void finish(Route route, double risk);
        void shorten(Route route, double risk);

        /** Applies `change` to the route and offers it, unless that raises its risk, which gives false. */
        bool optimize(Route &route, double &risk, const std::function<void(PathOptimizer &)> &change);

        /** `risk` is that of the route before the change, and becomes the new one's if that is no higher. */
        bool offerIfNoRiskier(const Route &changed, double &risk);
    };
}  // namespace ompl_tamp::detail::roadmap
