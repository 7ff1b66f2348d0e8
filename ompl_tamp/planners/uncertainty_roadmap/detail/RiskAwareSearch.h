#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/Graph.h>
#include <ompl_tamp/planners/uncertainty_roadmap/detail/Trees.h>

namespace ompl_tamp::detail::roadmap
{
    /** Each round does this much more work than the last, so that a hard query wastes a fixed share on early rounds. */
    constexpr double ROUND_GROWTH = 1.5;

    /** The paper's search, and all that the planner keeps between calls: the roadmap, the current query and its best
     * route. */
    class RiskAwareSearch
    {
    public:
        struct Best
        {
            Route route;
            double risk;
            std::uint64_t revision;
        };

        RiskAwareSearch(UncertaintyRoadmap &planner, Random random, const Variant &variant = Variant::published());
        virtual ~RiskAwareSearch() = default;

        /** Readies the model, and judges and repairs the best route if the model has changed. True if sensing follows
            and the route has become safer, so that no other need be sought yet. */
        bool resume(StopCondition stop);

        /** Looks for a better route in the roadmap as it is. */
        void query();

        /** One round of adding to the roadmap. False if the trees did all that was wanted, so no query is due. */
        bool grow();

        void clearQuery();

        /** Null if there is none, or if it has not been judged by the model as it now is. */
        const Best *best() const
        {
            return best_ && best_->revision == evaluator.model.revision() ? &*best_ : nullptr;
        }

        bool isSafeEnough(double risk) const
        {
            return 1. - risk >= evaluator.settings.minSuccess - 1e-12;
        }

        /** The risk of the safest start, and of the safest goal, as of the last resume() or query(). That of a
            start where the robot stands is what the model still leaves. */
        std::pair<double, double> endRisks() const
        {
            return endRisks_;
        }

        ompl::geometric::PathGeometric pathOf(const Route &route) const;

        EdgeEvaluator evaluator;
        Graph graph;
        std::vector<Graph::Id> starts, goals;
        ompl::base::GoalPtr goal;  ///< that `goals` came from
        unsigned round{0};

    protected:
        /** Takes a route whose edges an observation has made riskier, and the worst that one of them was before. */
        virtual Route repair(Route route, double /*worstBefore*/)
        {
            return route;
        }

        /** Called with each route that has been offered. For a repaired one, returns what resume() does. */
        virtual void improve(Route && /*route*/, double /*risk*/)
        {
        }
        virtual bool improveRepaired(Route && /*route*/, double /*risk*/, double /*riskBefore*/)
        {
            return false;
        }

        /** Called at the start of each round. True if that did all that the round was for. */
        virtual bool searchBesideRoadmap()
        {
            return false;
        }

        bool sensingFollows() const
        {
            return planner_.sensingFollows_;
        }

        bool isUncertain() const
        {
            return planner_.model_ != nullptr;
        }

        std::vector<Root> rootsOf(const std::vector<Graph::Id> &vertices);

        /** Offers the route, and what improve() makes of it. */
        void consider(Route route);
        void offer(const Route &route, double risk);

        Random random_;
        ompl::base::StateSamplerPtr uniform_;
        std::optional<Best> best_;
        std::pair<double, double> endRisks_{0., 0.};
        double startRisk_{0.};  ///< as it counts on the first edge, whether or not the robot stands there

    private:
        Route repaired(const Best &stale);
        void updateEndRisks();
        void addSamples(std::size_t count);
        bool isBetter(const Route &route, double risk) const;

        UncertaintyRoadmap &planner_;
        ompl::base::SpaceInformationPtr pathSpace_;  ///< that the paths belong to
        ompl::base::ValidStateSamplerPtr sampler_;
    };
}  // namespace ompl_tamp::detail::roadmap
