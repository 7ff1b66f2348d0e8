#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/detail/Assessor.h>

namespace ompl_tamp::detail::roadmap
{
    /** Local changes to a route. Each one that is kept lowers the expected cost and raises no risk. */
    class Polisher
    {
    public:
        Polisher(const Assessor &assessor, ompl::base::StateSampler &sampler, Random &random, Route route);

        Route &route()
        {
            return route_;
        }

        /** Leaves out waypoints. */
        void prune();

        /** Tries to cut corners. */
        void shortcut(unsigned attempts);

        /** Tries to bend the riskiest edges away from what they pass, until their risks add up to `enough`. */
        void bend(unsigned attempts, double enough);

    private:
        OwnedState along(std::size_t edge, double share) const;

        /** Moves `state` downhill on its own risk, by steps of about `scale`. False if no step helped. */
        bool relax(OwnedState &state, double risk, double scale);

        /** Puts `between` in place of the states between `first` and `last`, if the new edges are valid and cheaper,
            none has a risk above `each`, and their risks add up to no more than the old ones did. */
        bool replace(std::size_t first, std::size_t last, std::vector<OwnedState> between, double each);

        double worstRisk(std::size_t first, std::size_t last) const;

        const Assessor &assessor_;
        ompl::base::StateSampler &sampler_;
        Random &random_;
        Route route_;
    };
}  // namespace ompl_tamp::detail::roadmap
