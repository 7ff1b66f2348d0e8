#pragma once

#include <ompl_tamp/planners/smap/detail/ArcSteerer.h>
#include <ompl_tamp/planners/smap/detail/Incumbent.h>
#include <ompl_tamp/planners/smap/detail/OptimizingSteerer.h>
#include <ompl_tamp/planners/smap/detail/RandomSteerer.h>
#include <ompl_tamp/task/detail/TravelModel.h>

#include <ompl/base/ProblemDefinition.h>

namespace ompl_tamp::detail::smap
{
    /** Everything that lasts from one clear() to the next. */
    struct GuidedSearch
    {
        explicit GuidedSearch(Context problem);

        /** False if a new start undoes a proof, or the goal no longer takes the solution. */
        bool stillHolds(const ompl::base::ProblemDefinition &problem) const;

        bool hasStart(const State *state) const;
        void addStart(const State *state);

        /** Gives the groups that are new their actions. */
        void admitNewGroups();

        /** Hands the move to each steerer in turn, until one arrives. */
        AttemptOutcome exploreAction(const Choice &choice);

        /** Keeps the tree within its size, and when optimizing, ends a round that has had its share of effort. */
        void tidy();

        /** Starts again, to beat the incumbent: from the starts, or from part of the way along it. */
        void beginRound();

        /** The vertex that has come nearest to the goal, and by how much it misses. */
        std::pair<VertexId, double> closestVertex();

        /** Which move has been failing, and why. */
        std::string explainFailure() const;

        Context context;
        Tree tree{context};
        Advisor advisor{context};
        Grower grower{context, tree};
        TargetSampler targets{context};
        Incumbent incumbent{context, tree, grower};
        std::unique_ptr<Policy> policy;
        std::vector<OwnedState> starts;
        std::size_t resumedAt{0};  ///< the iteration at which the latest solve() ended

    private:
        void resetTree();
        void restart();
        void runUserSteerers(Attempt &attempt);
        void runBuiltinSteerers(Attempt &attempt);
        bool optimizes();

        /** Adds a proven obstruction to a failed attempt, if the world can show that walls rule out its move. */
        void lookForWalls(Attempt &attempt);
        void noteFailure(Move move, const AttemptOutcome &outcome);

        /** The member of `group` that is the best end for a partial path, or NO_VERTEX. */
        VertexId bestMember(const Group &group) const;

        struct Failures
        {
            unsigned count{0};
            std::string cause;
        };

        GeneratorSteerer generators_{context, tree, grower, targets};
        std::optional<ArcSteerer> arcs_;
        OptimizingSteerer optimizer_{context, tree, grower, incumbent};
        RandomSteerer random_{context, tree, grower, targets};
        std::map<Move, Failures> failures_;
        WallProof isWalledOff_;  ///< made when first needed
        std::size_t admitted_{0}, round_{0}, roundIterations_{0}, roundBudget_{0};
        std::size_t fewestLeft_{SIZE_MAX}, stalled_{0},
            restarts_{0};  ///< actions; failures since then; restarts for those
    };
}  // namespace ompl_tamp::detail::smap
