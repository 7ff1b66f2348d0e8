#pragma once

#include <ompl_tamp/planners/smap/detail/GeneratedBranch.h>
#include <ompl_tamp/planners/smap/detail/TargetSampler.h>

#include <ompl/control/DirectedControlSampler.h>

namespace ompl_tamp::detail::smap
{
    /** The paper's ExploreAction, which needs nothing of a robot but its propagator: select a vertex, generate a
        trajectory from it, repeat. Its random controls are what make SMAP probabilistically complete. */
    class RandomExplorer
    {
    public:
        RandomExplorer(const Context &context, Tree &tree, Grower &grower, TargetSampler &targets);

        /** Makes up to `count` extensions, and returns whether one of them carried out the move. */
        bool explore(Group &group, Move move, unsigned count, const TrajectoryGenerator *generator);

    private:
        enum class Strategy
        {
            TowardsTarget,
            Sparse,
            Recent,
            TowardsAnywhere  ///< as RRT; not in the paper
        };

        /** A control and how many steps it is held for. */
        struct Segment
        {
            OwnedControl control;
            unsigned steps{1};
        };

        Strategy chooseStrategy();

        /** Sets `towards` if the strategy pulls towards a state. */
        VertexId selectVertex(Group &group, Strategy strategy, const State *&towards);

        void sample(Segment &segment, const State *from);
        void perturb(Segment &segment, const State *from, double scale);

        /** How near `segments` pass to `towards`, obstacles aside. `steps` becomes the step at which they do. */
        double closestApproach(const State *from, const std::vector<Segment> &segments, std::size_t count,
                               const State *towards, unsigned &steps);

        /** Tries `trials` changes to `count` random segments, keeps those that help, and applies the result. */
        void shoot(const State *towards, std::size_t count, unsigned trials);

        const Context &context_;
        Tree &tree_;
        Grower &grower_;
        TargetSampler &targets_;
        GeneratedBranch generated_{context_, grower_};
        ompl::control::ControlSamplerPtr controls_;
        ompl::control::DirectedControlSamplerPtr steerer_;  ///< null unless the propagator can steer
        std::vector<Segment> segments_;
        Segment saved_;
        OwnedState probe_;
    };
}  // namespace ompl_tamp::detail::smap
