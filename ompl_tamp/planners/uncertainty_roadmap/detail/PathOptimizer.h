#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/EdgeEvaluator.h>

#include <set>

namespace ompl_tamp::detail::roadmap
{
    /** Local changes to a route. Apart from a repair, each one that is kept lowers the expected cost. */
    class PathOptimizer
    {
    public:
        PathOptimizer(const EdgeEvaluator &evaluator, ompl::base::StateSampler &sampler, Random &random, Route route);

        Route &route()
        {
            return route_;
        }

        /** Leaves out waypoints. */
        void reduceVertices();

        /** Tries to cut corners. */
        void shortcut(unsigned attempts);

        /** Takes out detours and corners that are more than a `share` of the length, without chance. With `approve`,
            larger changes are tried, and each is put to it as the route that it would make. */
        void shortcutGreedily(double share, const std::function<bool(const Route &)> &approve = {});

        /** Leads the route round each run of edges that are riskier than `limit`, by small trees, until one
            resists. */
        void repair(double limit);

        /** Tries to move the riskiest edges away from what they pass, until their risks add up to `enough`. */
        void perturb(unsigned attempts, double enough);

    private:
        OwnedState along(std::size_t edge, double share) const;

        /** Moves `state` downhill on its own risk, by steps of about `scale`. False if no step helped. */
        bool descend(OwnedState &state, double risk, double scale);

        /** Puts `between` in place of the states between `first` and `last`, if the new edges are valid and cheaper,
            none has a risk above `each`, and their risks add up to no more than the old ones did. With `approve_`, the
            sum may be a little more, since the whole route is judged. */
        bool replace(std::size_t first, std::size_t last, std::vector<OwnedState> between, double each);

        double worstRisk(std::size_t first, std::size_t last) const;

        double length(std::size_t first, std::size_t last) const;

        /** replace(), if that saves more than `leastGain` of the length. */
        bool cut(std::size_t first, std::size_t last, std::vector<OwnedState> between, double leastGain);

        bool cutCorner(std::size_t corner, double leastGain);

        /** Partial shortcuts, of one joint at a time (Geraerts and Overmars, "Creating High-quality Paths for Motion
            Planning"). Returns how many were made. */
        int straightenJoints(double leastGain);
        bool bypass(std::size_t first, std::size_t last, double limit);

        const EdgeEvaluator &evaluator_;
        ompl::base::StateSampler &sampler_;
        Random &random_;
        Route route_;
        std::set<std::pair<double, double>> tried_;   ///< cuts, told apart by their gain and their last edge
        std::function<bool(const Route &)> approve_;  ///< if any, during shortcutGreedily()
    };
}  // namespace ompl_tamp::detail::roadmap
